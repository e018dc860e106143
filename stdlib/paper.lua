--- Redoes the paper's tables and figures. The scripts in scripts/paper show its use.
local paper = {}

---@type table<string, dmg.model>
paper.models = require "dmg.paper.models"

--- Keys that replace those of every search, such as {method = "simulate", cycles = 5000} for a quick run.
---@type table<string, any>
paper.options = {}

local TRIGGERS = {"T", "N", "Z"}
local EMPTY = 0 / 0

--- A table of the paper. Its rows are its list.
---@class dmg.paper.Table
---@field title string
---@field name? string of the CSV file, less its ending
---@field folder? string where to save that file; none is saved without it
---@field costs? table all but that of failure; by default {preventive = 1}
---@field options? table keys of `optimize`
---@field [integer] dmg.paper.Row

--- The printed values may be left out, for a row of your own.
---@class dmg.paper.Row
---@field model string|dmg.model a name in paper.models, or any model
---@field name? string what to call the model
---@field failure number the cost of a failure
---@field over? string[] the triggers to optimise; by default T, N and Z
---@field T? number|number[] as printed; for `each_trigger`, {the value, its rate}
---@field N? number|number[]
---@field Z? number|number[]
---@field rate? number as printed

local function merged(...)
  local all = {}
  for k = 1, select("#", ...) do
    for key, value in pairs(select(k, ...) or {}) do all[key] = value end
  end
  return all
end

local function demand(ok, format, ...)
  if not ok then error("dmg.paper: " .. format:format(...), 0) end
end

local function check_keys(what, given, known)
  demand(type(given) == "table", "%s must be a table, got %s", what, tostring(given))
  for key in pairs(given) do
    demand(type(key) == "number" or (" " .. known .. " "):find(" " .. tostring(key) .. " ", 1, true),
      "%s has the unknown key %s; the keys are %s", what, tostring(key), (known:gsub(" ", ", ")))
  end
end

---@param model string|dmg.model
---@return dmg.model
local function model_of(model)
  local found = paper.models[model] or model
  demand(type(found) == "userdata",
    "model must be a dmg.model, or one of A to N, mailbox and battery; got %s", tostring(model))
  return found
end

local function path_in(folder, name)
  dmg.mkdir(folder)
  return folder .. "/" .. name
end

--- Optimises one row, and prices the printed policy, if any, by the same method.
local function redo(spec, row, over, printed, printed_rate)
  local m = model_of(row.model):with{costs = merged(spec.costs or {preventive = 1}, {failure = row.failure})}
  local options = merged(spec.options, paper.options)
  local best = m:optimize(merged(options, {over = over}))
  local check = {rate = EMPTY, se = EMPTY}
  if next(printed) then
    check = m:evaluate(merged(printed, {method = options.method, cycles = options.cycles, seed = options.seed}))
  end
  return {
    model = row.name or type(row.model) == "string" and row.model or "own", failure = m.costs.failure,
    printed_T = printed.T or EMPTY, printed_N = printed.N or EMPTY, printed_Z = printed.Z or EMPTY,
    printed_rate = printed_rate or EMPTY, its_rate = check.rate, its_se = check.se,
    T = best.policy.T or EMPTY, N = best.policy.N or EMPTY, Z = best.policy.Z or EMPTY,
    rate = best.rate, se = best.se, method = best.method, seed = best.seed,
  }
end

local function policy_text(result, prefix, otherwise)
  local parts = {}
  for _, name in ipairs(TRIGGERS) do
    local value = result[prefix .. name]
    if value == value then parts[#parts + 1] = ("%s %.5g"):format(name, value) end
  end
  return parts[1] and table.concat(parts, "  ") or otherwise
end

local function rate_text(rate) return rate == rate and ("%#.4g"):format(rate) or "-" end

--- The paper prints rates to three decimals or more.
local function decimals(printed_rate)
  return math.max(#(("%.12f"):format(printed_rate):match("%.(%d-)0*$") or ""), 3)
end

local function printed_text(rate) return rate == rate and ("%." .. decimals(rate) .. "f"):format(rate) or "-" end

--- Names a difference from the paper that is beyond its rounding and noise, and beyond our noise.
local function remark(result)
  local rounding = 0.5 * 10 ^ -decimals(result.printed_rate)
  local shortfall = result.rate - result.printed_rate
  if shortfall - rounding > 0.02 * result.rate + 4 * result.se then
    return ("printed %.0f%% too low"):format(100 * shortfall / result.rate)
  end
  local excess = result.its_rate - result.rate
  if excess > 0.01 * result.rate + 4 * result.se then
    return ("ours saves %.0f%%"):format(100 * excess / result.its_rate)
  end
  return ""
end

local function report(spec, results)
  local shown = {}
  for k, result in ipairs(results) do
    shown[k] = {
      model = result.model, failure = result.failure,
      ["printed policy"] = policy_text(result, "printed_", "-"),
      printed = printed_text(result.printed_rate),
      ["its rate"] = rate_text(result.its_rate),
      ["our policy"] = policy_text(result, "", "run to failure"),
      ["our rate"] = rate_text(result.rate), remark = remark(result),
    }
  end
  print(("%s\n\n%s\n"):format(spec.title or "", tostring(dmg.table(shown))))
  local full = dmg.table(results)
  if spec.folder then full:save(path_in(spec.folder, (spec.name or "table") .. ".csv")) end
  return full
end

local function rows_of(spec)
  check_keys("the table", spec, "title name folder costs options")
  demand(#spec > 0, 'the table has no rows; add one such as {model = "B", failure = 6}')
  for k, row in ipairs(spec) do
    check_keys("row " .. k, row, "model name failure over T N Z rate")
    demand(row.failure, "row %d needs failure, the cost of a failure", k)
  end
  return ipairs(spec)
end

--- Prints the best T alone, N alone and Z alone for each row, beside the printed ones.
---@param spec dmg.paper.Table
---@return dmg.table
function paper.each_trigger(spec)
  local results = {}
  for k, row in rows_of(spec) do
    for _, name in ipairs(row.over or TRIGGERS) do
      local printed = row[name] or {}
      demand(type(printed) == "table", "%s of row %d must be {value, rate}, got %s", name, k, tostring(printed))
      results[#results + 1] = redo(spec, row, name, {[name] = printed[1]}, printed[2])
    end
  end
  return report(spec, results)
end

--- Prints the best of the triggers together for each row, beside the printed policy.
---@param spec dmg.paper.Table
---@return dmg.table
function paper.all_triggers(spec)
  local results = {}
  for k, row in rows_of(spec) do
    results[k] = redo(spec, row, row.over or TRIGGERS, {T = row.T, N = row.N, Z = row.Z}, row.rate)
  end
  return report(spec, results)
end

---@class dmg.paper.Figures
---@field name string of the case, for the titles and the files
---@field model string|dmg.model
---@field failure_costs number[]
---@field first? integer the number of the first figure; by default 1
---@field folder? string where to save the figures and their numbers; without it they are printed
---@field format? "png"|"svg"|"pdf" by default "png"
---@field options? table keys of `surface`
---@field [integer] dmg.paper.Trigger

---@class dmg.paper.Trigger
---@field over "T"|"N"|"Z"|"margin"
---@field bounds number[] the range to search, {lo, hi}
---@field label? string of the axis

--- The best value of a trigger and its rate, for every failure cost from one pass.
---@param spec dmg.paper.Figures
---@param trigger dmg.paper.Trigger
---@return number[] values, number[] rates
local function best_by_cost(spec, trigger)
  check_keys("a trigger", trigger, "over bounds label")
  demand(trigger.over and trigger.bounds, 'a trigger needs over and bounds, as in {over = "T", bounds = {1, 100}}')
  local over, bounds = trigger.over, trigger.bounds
  local best = model_of(spec.model):surface(merged({points = 400}, spec.options, paper.options, {
    over = over, bounds = {[over] = bounds}, failure_costs = spec.failure_costs, best = true,
  }))
  for k, value in ipairs(best[over]) do
    if value >= bounds[2] or value <= bounds[1] and not (over == "N" and value == 1) then
      io.stderr:write(("warning: at a failure cost of %g the best %s lies on a bound, %g; widen the bounds\n")
        :format(spec.failure_costs[k], over, value))
      break
    end
  end
  return best[over], best.rate
end

local function draw(spec, k, subject, title, plot)
  local number = (spec.first or 1) + k - 1
  plot.title = ("Figure %d. The %s: %s"):format(number, spec.name, title)
  plot.x, plot.xlabel = spec.failure_costs, "cost of a failure"
  if spec.folder then
    plot.file = path_in(spec.folder, ("figure%d-%s-%s.%s"):format(number, spec.name, subject, spec.format or "png"))
  end
  dmg.plot(plot)
  print(plot.file and plot.title .. ", in " .. plot.file or "")
end

--- Draws the best value of each trigger alone against the cost of a failure, and then their cost rates.
---@param spec dmg.paper.Figures
---@return dmg.table
function paper.figures(spec)
  check_keys("the figures", spec, "name model failure_costs first folder format options")
  demand(spec.name and spec.failure_costs and #spec > 0, "the figures need a name, failure_costs and triggers")
  local numbers, rates = dmg.table{failure = spec.failure_costs}, {ylabel = "cost per unit time"}
  for k, trigger in ipairs(spec) do
    local values, least = best_by_cost(spec, trigger)
    local over = trigger.over
    draw(spec, k, over, "best " .. over, {y = values, ylabel = trigger.label or over, style = "linepoints"})
    numbers[over] = values
    numbers["rate_" .. over] = least
    rates[k] = {y = least, label = "best " .. over .. " alone"}
  end
  draw(spec, #spec + 1, "rates", "least cost rates", rates)
  if spec.folder then
    numbers:save(path_in(spec.folder, spec.name .. "-figures.csv"))
    print()
  end
  return numbers
end

return paper
