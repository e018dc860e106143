--- Plots of the cost rate around its optimum.
local kit = ...

local RATE_LABEL = "cost per unit time"

---@class dmg.kit.axis
---@field trigger string
---@field label string
---@field whole boolean it counts shocks
---@field never number the value at which it does not fire
---@field range number[] the user's if given, or else the one that units reach
---@field given boolean

--- Searches within the ranges that the user gave.
---@param axes dmg.kit.axis[]
---@return dmg.result
local function optimum(m, keys, axes)
  local search = kit.pick(keys, "model:optimize")
  search.over, search.bounds = {}, {}
  for k, axis in ipairs(axes) do
    search.over[k], search[axis.trigger] = axis.trigger, nil
    search.bounds[axis.trigger] = axis.given and axis.range or nil
  end
  return m:optimize(search)
end

--- A range that shows the optimum x well.
---@param axis dmg.kit.axis
---@param x number?
local function around(axis, x)
  if not x then return axis.range end
  local reached, farthest = axis.range[2], math.max(3 * x, axis.whole and 10 or 0)
  return {math.min(0.4 * x, reached / 2), math.min(math.max(reached, 1.4 * x), farthest)}
end

--- Calls m.curve or m.surface, with the ranges that the user left open fitted to the optimum.
---@return dmg.table
local function price(m, method, keys, axes, best)
  local grid = kit.pick(keys, "model:curve")
  -- Where each policy is priced alone, a plot takes fewer of them.
  local alone = best.search == "race" or best.inspections > 0
  grid.points = keys.points or (alone and {61, 25} or {101, 61})[#axes]
  if alone and #axes == 2 then grid.cycles = keys.cycles or 10000 end
  grid.bounds = {}
  for _, axis in ipairs(axes) do
    if not keys[axis.trigger] then
      grid.bounds[axis.trigger] = axis.given and axis.range or around(axis, best.policy[axis.trigger])
    end
  end
  local rates, _, doubts = dmg.quietly(function() return method(m, grid) end)
  local told = {}
  for _, doubt in ipairs(best.doubts) do told[doubt.kind] = true end
  for _, doubt in ipairs(doubts) do -- the optimum has given those about the rate
    if doubt.about == "policy" and not told[doubt.kind] then dmg.warn(doubt) end
  end
  return rates
end

local function best_label(best, axes)
  local parts = {}
  for k, axis in ipairs(axes) do
    local x = best.policy[axis.trigger]
    parts[k] = x and ("%s = %.15g"):format(axis.trigger, x) or "no " .. axis.trigger -- rounding might cross a cliff
  end
  return "best: " .. table.concat(parts, ", ") .. ", rate " .. kit.number(best.rate, math.max(best.se, best.rate / 1e4))
end

--- The highest rate that is worth room: a little above running to failure, but from lo to hi times the least.
local function ceiling(rates, best, lo, hi)
  local least = math.huge
  for _, rate in ipairs(rates) do least = math.min(least, rate) end
  least = math.max(least, best.rate)
  return math.min(math.max(1.15 * (best.run_to_failure or 0), lo * least), hi * least)
end

local function title(fixed) return fixed and "Cost rate with " .. fixed or "Cost rate" end

--- Leaves out the rows at each end whose rates exceed top, unless too few would be left.
local function curve_series(curve, axis, top, simulated)
  local trigger, rates, first, last = axis.trigger, curve.rate, 1, #curve.rate
  while last - first >= 5 and math.max(rates[first], rates[last]) > top do
    if rates[first] > rates[last] then first = first + 1 else last = last - 1 end
  end
  local series = {x = {}, y = {}, label = "computed directly", style = #rates <= 30 and "linepoints" or "line"}
  if axis.whole then series.style = "midsteps" end
  if simulated then series.label, series.low, series.high = "simulated, 95% band", {}, {} end
  for row = first, last do
    if curve[trigger][row] ~= 0 then -- a margin of 0 means never
      local k = #series.x + 1
      series.x[k], series.y[k] = curve[trigger][row], rates[row]
      if simulated then series.low[k], series.high[k] = curve.lo[row], curve.hi[row] end
    end
  end
  return series
end

---@param m dmg.model
---@param keys dmg.model.plot_curve.keys
local function plot_curve(m, keys)
  local axes, fixed = kit.axes(m, {"T"}, kit.pick(keys, "model:curve"))
  if #axes ~= 1 then kit.fail(("a curve varies one trigger, but got %d; for two, use plot_surface"):format(#axes)) end
  local axis, best = axes[1], optimum(m, keys, axes)
  local curve = price(m, m.curve, keys, axes, best)
  local framed = axis.given or keys.ylog or keys.xmin or keys.xmax or keys.ymax
  local top = not framed and best.rate > 0 and ceiling(curve.rate, best, 1.6, 5) or math.huge
  local figure = {
    title = title(fixed), xlabel = axis.label, ylabel = RATE_LABEL,
    curve_series(curve, axis, top, best.method == "simulate"),
  }
  local x, to_failure = best.policy[axis.trigger], best.run_to_failure or 0
  local dearest = 0
  for _, rate in ipairs(figure[1].y) do dearest = math.max(dearest, rate) end
  if to_failure > 0 and to_failure <= math.min(top, 2 * dearest) and (x or best.saving ~= 0) then
    table.insert(figure, {y = to_failure, label = "run to failure"})
  end
  table.insert(figure, {x = x, y = best.rate, label = best_label(best, axes)})
  return kit.plot(kit.pick(keys, "dmg.plot"), figure)
end

--- The finite values in a column of a surface, which first come in rising order, and the place of each.
local function levels(column)
  local values, places = {}, {}
  for _, x in ipairs(column) do
    if x < math.huge and not places[x] then
      table.insert(values, x)
      places[x] = #values
    end
  end
  return values, places
end

---@param m dmg.model
---@param keys dmg.model.plot_surface.keys
local function plot_surface(m, keys)
  local axes, fixed = kit.axes(m, {"T", "Z"}, kit.pick(keys, "model:curve"))
  if #axes ~= 2 then
    kit.fail("a map varies two triggers, but got " .. #axes .. '; write over = {"T", "Z"}, or for one use plot_curve')
  end
  local across, up, best = axes[1], axes[2], optimum(m, keys, axes)
  local surface = price(m, m.surface, keys, axes, best)
  local x, x_places = levels(surface[across.trigger])
  local y, y_places = levels(surface[up.trigger])
  local z, dearest = {}, 0
  for row, rate in ipairs(surface.rate) do
    local i, j = x_places[surface[across.trigger][row]], y_places[surface[up.trigger][row]]
    if i and j then
      z[i] = z[i] or {}
      z[i][j], dearest = rate, math.max(dearest, rate)
    end
  end
  -- A trigger that never fires lies at the end where it fires latest.
  local function place(axis, shown) return {best.policy[axis.trigger] or shown[axis.never == 0 and 1 or #shown]} end
  local top = ceiling(surface.rate, best, 1.1, 1.8)
  return kit.plot(kit.pick(keys, "dmg.plot"), {
    title = title(fixed), xlabel = across.label, ylabel = up.label, zlabel = RATE_LABEL,
    x = x, y = y, z = z, zmax = top > 0 and top < dearest and top or nil,
    {x = place(across, x), y = place(up, y), style = "mark", label = best_label(best, axes)},
  })
end

return {
  ["model:plot_curve"] = {
    summary = "Plots the cost rate against one trigger, with its 95% band and the optimum.",
    doc = "The optimum is that of `optimize`. Unless a range is given, the plot leaves out rates far above it.",
    keys = {"model:curve", {name = "points", doc = "how many values of the trigger; by default up to 101"}, "figure"},
    example = 'm:plot_curve{over = "Z", cycles = 10000}',
    run = plot_curve,
  },
  ["model:plot_surface"] = {
    summary = "Plots a map of the cost rate over two triggers, with the optimum.",
    doc = "The optimum is that of `optimize`. Unless zmax is given, rates far above it share the darkest colour.",
    keys = {
      "model:curve", {name = "over", doc = "the two triggers to vary; by default T and Z"},
      {name = "points", doc = "how many values of each trigger; by default up to 61"}, "colour bar", "figure",
    },
    example = 'm:plot_surface{cycles = 10000, file = "map.png"}',
    run = plot_surface,
  },
}
