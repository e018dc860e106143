--- Plots of how units age and fail.
local kit = ...

local GAP = 0 / 0

---@alias dmg.kit.path {x: number[], y: number[]}
---@alias dmg.kit.step {event: string, age: number, total: number, reading: number}
---@alias dmg.kit.unit {steps: dmg.kit.step[], strength: dmg.kit.path, age: number, cause: string}

local function new_series(label, style, faint) return {x = {}, y = {}, label = label, style = style, faint = faint} end

local function add_point(series, x, y)
  local k = #series.x + 1
  series.x[k], series.y[k] = x, y
end

local function add_path(series, path, shift)
  for k, x in ipairs(path.x) do add_point(series, x, path.y[k] + (shift or 0)) end
end

--- The greatest finite value, or 0 if that is greater.
local function highest(values)
  local top = 0
  for _, x in ipairs(values) do
    if x > top and x < math.huge then top = x end
  end
  return top
end

--- Turns into a gap a point that a log axis cannot show.
local function visible(keys, x, y)
  return (keys.xlog and x <= 0 or keys.ylog and y <= 0) and GAP or y
end

--- Returns the paths of damage, and the marks on them. A failure is marked where the path meets the strength.
---@param units dmg.kit.unit[]
---@param count_failures boolean for a lifetime, which has no damage to draw
local function damage_series(units, count_failures)
  local damage = new_series(count_failures and "failures so far" or "damage", "line", true)
  local marks = {
    inspection = new_series("inspection", "points", true), repair = new_series("repair", "points"),
    replaced = new_series("replaced", "points"), failure = new_series("failure", "mark", true),
  }
  for _, unit in ipairs(units) do
    local total, down = 0, false
    local function mark_failure(age)
      local curve = unit.strength.y
      local strength = count_failures and total or curve[math.ceil(age / unit.age * (#curve - 1)) + 1]
      add_point(marks.failure, age, math.max(math.min(total, strength or total), 0))
    end
    add_point(damage, 0, 0)
    for _, step in ipairs(unit.steps) do
      if step.event ~= "wear" then add_point(damage, step.age, total) end
      if step.event == "repair" then add_point(marks.repair, step.age, total) end
      total = count_failures and total + (step.event == "failure" and 1 or 0) or step.total
      add_point(damage, step.age, total)
      if step.event == "inspection" then
        add_point(marks.inspection, step.age, count_failures and total or step.reading)
      end
      if step.event == "failure" or step.event == "down" then mark_failure(step.age) end
      down = down or step.event == "down"
    end
    add_point(damage, unit.age, total)
    add_point(damage, GAP, GAP)
    if unit.cause == "failure" and not down then
      mark_failure(unit.age)
    else
      add_point(marks.replaced, unit.age, total)
    end
  end
  return damage, {marks.inspection, marks.repair, marks.replaced, marks.failure}
end

--- Draws only the oldest unit's curve if all share it.
---@param units dmg.kit.unit[]
local function strength_series(units, shared)
  local strength, oldest = new_series("strength", "line", not shared), units[1]
  for _, unit in ipairs(units) do
    if unit.age > oldest.age then oldest = unit end
  end
  for _, unit in ipairs(shared and {oldest} or units) do
    add_path(strength, unit.strength)
    add_point(strength, GAP, GAP)
  end
  return strength
end

--- Draws the triggers that lie within reach of the strength curves.
local function add_triggers(m, figure, keys, strength)
  local policy, oldest = keys.policy or keys, highest(strength.x)
  local T, Z, margin = policy.T or math.huge, policy.Z or math.huge, policy.margin or 0
  if T <= 2 * oldest then table.insert(figure, {x = T, label = "T = " .. kit.number(T)}) end
  if type(Z) == "function" then
    table.insert(figure, {from = 0, to = oldest, y = function(t) return visible(keys, t, Z(t)) end, label = "Z(t)"})
  elseif Z <= highest(strength.y) then
    table.insert(figure, {y = Z, label = "Z = " .. kit.number(Z)})
  end
  if (policy.repair or math.huge) <= highest(strength.y) then
    table.insert(figure, {y = policy.repair, label = "repair = " .. kit.number(policy.repair)})
  end
  for _, limit in ipairs(type(policy.rule) == "table" and kit.limits(m, policy.rule, oldest) or {}) do
    local when = limit.since == 0 and "limit at a shock" or "limit, " .. kit.number(limit.since) .. " since a shock"
    table.insert(figure, {x = limit.x, y = limit.y, label = when})
  end
  if margin > 0 and not strength.faint then
    table.insert(figure, new_series("strength − " .. kit.number(margin)))
    add_path(figure[#figure], strength, -margin)
  end
end

---@param m dmg.model
---@param keys dmg.model.plot_histories.keys
local function plot_histories(m, keys)
  local of_lifetime = kit.is_lifetime(m)
  if of_lifetime and not m.repairs then
    kit.fail("a lifetime model has no damage or strength to show; use plot_survival")
  end
  local units, shared = kit.units(m, kit.pick(keys, "model:histories"))
  local strength, damage, marks = strength_series(units, shared), damage_series(units, of_lifetime)
  local figure = {title = "Damage histories", xlabel = "age", ylabel = "damage", xmin = 0, ymin = 0, damage}
  if of_lifetime then figure.title, figure.ylabel = "Failure histories", "failures" end
  if m.strength then table.insert(figure, strength) end
  local top = m.strength and 1.15 * highest(strength.y) or 0
  if top > 0 and highest(damage.y) > top and not keys.ylog then
    figure.ymax = top -- one huge last shock would flatten the rest
  end
  for _, series in ipairs(marks) do
    if #series.x > 0 then table.insert(figure, series) end
  end
  add_triggers(m, figure, keys, strength)
  for _, series in ipairs(figure) do
    for k, y in ipairs(type(series.y) == "table" and series.y or {}) do series.y[k] = visible(keys, series.x[k], y) end
  end
  return kit.plot(kit.pick(keys, "dmg.plot"), figure)
end

---@param m dmg.model
---@param keys dmg.model.plot_survival.keys
local function plot_survival(m, keys)
  local life = m:lifetime(kit.pick(keys, "model:lifetime"))
  local function quantile(p) return (dmg.quietly(function() return life:quantile(p) end)) end -- a rough one will do
  -- The ages run until nearly all units have failed, but not far into a heavy tail.
  local first, last = 0, 1.05 * math.min(quantile(0.999), 2 * quantile(0.95))
  if keys.xlog then first, last = quantile(0.001), quantile(0.999) end
  first, last = keys.xmin ~= 0 and keys.xmin or first, keys.xmax or last > 0 and last or 1
  local survival = {y = function(age) return visible(keys, age, life:survival(age)) end, label = "survival"}
  if life.cycles > 0 then
    survival.label = "simulated, 95% band"
    survival.low = function(age) return kit.interval(life, age).lo end
    survival.high = function(age) return kit.interval(life, age).hi end
  end
  local figure = {
    title = "Survival with no preventive replacement", xlabel = "age", ylabel = "share surviving",
    from = first, to = last, xlog = keys.xlog, ymin = 0, ymax = 1, survival,
  }
  if life.mean > first and life.mean < last then
    figure[2] = {x = life.mean, label = "mean life " .. kit.number(life.mean, math.max(life.se, life.mean / 1e3))}
  end
  return kit.plot(kit.pick(keys, "dmg.plot"), figure)
end

return {
  ["model:plot_histories"] = {
    summary = "Plots the damage of a few units under their strength, and how each life ends.",
    keys = {"model:histories", "figure"},
    example = "m:plot_histories{T = 24, Z = 22}",
    run = plot_histories,
  },
  ["model:plot_survival"] = {
    summary = "Plots the share of units that outlive each age, with no preventive replacement.",
    keys = {"model:lifetime", "figure"},
    example = "m:plot_survival{cycles = 1000}",
    run = plot_survival,
  },
}
