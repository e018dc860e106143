--- Works out the figures of a report, and keeps the warnings that they come with.
local table = require "table" -- a script may well have a global of that name
local words = require "dmg.report.words"

---@class dmg.report.options
---@field file string
---@field title string?
---@field policy table? a result, or triggers and perhaps a name
---@field today table? likewise
---@field units table?
---@field horizon number?
---@field replicates integer?
---@field cycles integer?
---@field seed integer?
---@field max_shocks integer?

---@class dmg.report.row a policy that is compared
---@field name string
---@field policy table its triggers that can fire
---@field over string[]? those that were searched
---@field unwatched boolean? it needs damage to be known without inspections, though the model prices them
---@field warnings string[] of its search
---@field rate number
---@field se number
---@field saving number over the first row
---@field p_failure number

---@class dmg.report.plan
---@field m dmg.model
---@field options dmg.report.options
---@field seed integer
---@field rows dmg.report.row[]
---@field chosen dmg.report.row
---@field baseline dmg.report.row? the first row, unless that is the chosen one
---@field result dmg.result of the chosen policy
---@field saving_se number? on common histories
---@field resampled dmg.row? rate_lo, rate_hi, saving_lo and saving_hi
---@field replicates integer
---@field fits {place: string, part: any}[]
---@field warnings string[] about the model and the chosen policy
---@field side_warnings string[] about the other policies and costs that were tried
---@field seen table<any, table<string, boolean>> the texts in each list, and the kinds in both
local Plan = {}
Plan.__index = Plan

local Z95 = 1.96

-- Curves and other failure costs are there for their shape, so a smaller sample serves.
local SIDE_CYCLES = 20000

local function merged(...)
  local all = {}
  for _, source in ipairs{...} do
    for key, value in pairs(source) do all[key] = value end
  end
  return all
end

--- Takes the script's line and the function's name off a warning or an error.
local function bare(message) return (tostring(message):gsub("^.-:%d+: ", "", 1):gsub("^%a+[.:][%w_.]+: ", "", 1)) end

--- The triggers of a policy that can fire.
local function firing(policy)
  local triggers = {}
  for key, value in pairs(policy) do
    if value ~= (key == "margin" and 0 or math.huge) then triggers[key] = value end
  end
  return triggers
end

local function same(a, b)
  for key in pairs(merged(a, b)) do
    if a[key] ~= b[key] then return false end
  end
  return true
end

--- Reads a field that v may lack. A part refuses such a name, and a result may warn of it.
local function field(v, name)
  if type(v) == "table" then return rawget(v, name) end
  local ok, value = pcall(function() return v[name] end)
  return ok and value or nil
end

--- Keeps a warning once. One on the side is dropped too if it differs from another in its figures alone.
---@param list string[]
---@param text string
---@param heading string? what it is about
function Plan:keep(list, text, heading)
  local kind = text:gsub("%d[%d.,e+-]*", "0")
  if self.seen[list][text] or list == self.side_warnings and self.seen.kinds[kind] then return end
  table.insert(list, heading and heading .. ": " .. text or text)
  self.seen[list][text], self.seen.kinds[kind] = true, true
end

--- Calls work, and keeps its warnings.
---@param list string[] where they go
---@param work function
---@param heading string?
function Plan:noting(list, work, heading)
  local result, warnings = dmg.quietly(work)
  for _, warning in ipairs(warnings) do self:keep(list, bare(warning), heading) end
  return result
end

--- As noting, but an error gives nil and the reason.
function Plan:trying(list, work, heading)
  local ok, result = pcall(self.noting, self, list, work, heading)
  if ok then return result end
  return nil, bare(result)
end

--- The keys of a run, with these added.
function Plan:keys(...)
  return merged({cycles = self.options.cycles, seed = self.seed, max_shocks = self.options.max_shocks}, ...)
end

function Plan:side_keys(...)
  return self:keys({cycles = math.max(math.min(self.options.cycles or SIDE_CYCLES, SIDE_CYCLES), 100)}, ...)
end

--- Compares rows on common histories, and keeps each warning under the row that it is about.
---@param m dmg.model
---@param rows dmg.report.row[]
---@param keys table
---@param heading string? for a model that is only tried
---@return dmg.table
function Plan:compare(m, rows, keys, heading)
  for k, row in ipairs(rows) do keys[k] = merged(row.policy, {name = "#" .. k}) end
  local compared, warnings = dmg.quietly(function() return m:compare(keys) end)
  for _, warning in ipairs(warnings) do
    local k, text = bare(warning):match("^#(%d+): (.*)")
    local row = k and rows[tonumber(k)]
    if heading then
      self:keep(self.side_warnings, text or bare(warning), row and heading .. ", " .. row.name or heading)
    elseif not row or row == self.chosen then
      self:keep(self.warnings, text or bare(warning))
    else
      self:keep(row == self.baseline and self.warnings or self.side_warnings, text, row.name)
    end
  end
  return compared
end

--- Finds the fits in the model, also inside other parts.
function Plan:find_fits()
  local found = {}
  local function visit(place, v, depth)
    if type(v) ~= "userdata" and type(v) ~= "table" or depth == 0 or found[v] then return end
    found[v] = true
    local origin = field(v, "origin")
    if origin then
      table.insert(self.fits, {place = place, part = v})
      for _, warning in ipairs(origin:warnings()) do self:keep(self.warnings, warning, "fit of " .. place) end
      return
    end
    local is_part = type(v) == "userdata"
    for key, inner in pairs(is_part and (field(v, "parameters") or {}) or v) do
      visit(depth == 4 and not is_part and place .. " " .. key or place, inner, depth - 1)
    end
  end
  local parts = self.m:parts()
  for _, key in ipairs{"lifetime", "arrivals", "damage", "sources", "strength", "downtime", "inspection"} do
    visit(key, parts[key], 4)
  end
end

--- A row for a policy that the user gave, which is checked here so that a slip fails early.
---@return dmg.report.row
function Plan:given(policy, name, list)
  local triggers = merged(field(policy, "policy") or policy)
  name, triggers.name = tostring(triggers.name or name), nil
  dmg.quietly(function() return self.m:evaluate(self:keys{policy = triggers, cycles = 100}) end)
  for _, warning in ipairs(field(policy, "warnings") or {}) do self:keep(list, warning) end
  return {name = name, policy = firing(triggers), warnings = {}}
end

--- Rounds a policy that was found to three digits, unless that costs more, as it does at a cliff.
---@param m dmg.model
---@param policy table
---@return table
function Plan:rounded(m, policy)
  local short, long = merged(policy), false
  for key, x in pairs(policy) do
    if type(x) == "number" and key ~= "N" then
      short[key], long = tonumber(("%.3g"):format(x)), long or tonumber(("%.4g"):format(x)) ~= x
    end
  end
  if not long then return policy end
  local ok, compared = pcall(dmg.quietly, function() return m:compare(self:side_keys{policy, short}) end)
  return ok and compared.saving[2] > -1e-4 and short or policy
end

--- Makes a row from one of m:compare{}, whose name is "run to failure" or such as "best T, N".
---@return dmg.report.row
function Plan:searched(name, cells)
  local row, nouns, searched = {policy = {}, warnings = {}}, {}, {}
  for key in (name:match("^best (.*)") or ""):gmatch("%a+") do searched[key] = true end
  for _, trigger in ipairs(words.triggers) do
    local x = rawget(cells, trigger.key)
    if x == x then row.policy[trigger.key] = x end
    if searched[trigger.key] then
      row.over = row.over or {}
      table.insert(row.over, trigger.key)
      table.insert(nouns, trigger.noun)
    end
  end
  row.policy = self:rounded(self.m, row.policy)
  local p = row.policy
  row.name = row.over and "by " .. words.list(nouns, "and") or name
  row.unwatched = self.m.costs.inspection and not p.inspect and (p.Z or p.margin or p.repair) and true
  return row
end

--- The best policy of each usual kind. If they cannot all be found, there is still running to failure.
---@return dmg.report.row[]
function Plan:usual_rows()
  local rows, m = {}, self.m
  local ok, usual, warnings = pcall(dmg.quietly, function() return m:compare(self:keys()) end)
  if ok then
    for k, cells in usual:rows() do
      rows[k] = self:searched(cells.policy, cells)
      for _, warning in ipairs(warnings) do
        local heading, text = cells.policy .. ": ", bare(warning)
        if text:sub(1, #heading) == heading then table.insert(rows[k].warnings, text:sub(#heading + 1)) end
      end
    end
    return rows
  end
  self:keep(self.warnings, "the usual policies could not all be compared: " .. bare(usual))
  if pcall(dmg.quietly, function() return m:evaluate(self:side_keys()) end) then
    rows[1] = {name = "run to failure", policy = {}, warnings = {}}
  end
  if not self.options.policy then
    local best = dmg.quietly(function() return m:optimize(self:keys()) end)
    table.insert(rows, {name = "the best found", policy = firing(best.policy), warnings = best.warnings})
  end
  return rows
end

local function count(policy)
  local n = 0
  for _ in pairs(policy) do n = n + 1 end
  return n
end

--- The cheapest row that can be carried out, or one with fewer triggers that cannot be told from it.
---@param rows dmg.report.row[]
function Plan:cheapest(rows)
  local usable, keys = {}, self:keys()
  for _, row in ipairs(rows) do
    if not row.unwatched or row == self.today then
      table.insert(usable, row)
      keys[#usable] = row.policy
    end
  end
  local compared, best = dmg.quietly(function() return self.m:compare(keys) end), nil
  for k, row in ipairs(usable) do
    local tied = compared.excess[k] <= Z95 * compared.excess_se[k]
    if tied and (not best or count(row.policy) < count(best.policy)) then best = row end
  end
  return best
end

--- Lists each policy once, with that of today first.
function Plan:gather_rows()
  local options = self.options
  self.chosen = options.policy and self:given(options.policy, "this plan", self.warnings)
  self.today = options.today and self:given(options.today, "today", self.side_warnings)
  local all, rows = self:usual_rows(), {self.today}
  if self.chosen then table.insert(all, self.chosen) end
  for _, row in ipairs(all) do
    local twin
    for _, earlier in ipairs(rows) do
      if same(earlier.policy, row.policy) then twin = earlier end
    end
    if not twin then table.insert(rows, row) end
    if row == self.chosen then self.chosen = twin or row end
    for _, warning in ipairs(twin and row.warnings or {}) do table.insert(twin.warnings, warning) end
  end
  self.rows, self.chosen = rows, self.chosen or self:cheapest(rows)
  self.baseline = rows[1] ~= self.chosen and rows[1] or nil
  for _, warning in ipairs(self.chosen.warnings) do self:keep(self.warnings, warning) end
end

--- Prices all the rows by one method, so that every figure on the page agrees with the others.
function Plan:price()
  local function by(method)
    local keys = self:keys{policy = self.chosen.policy, method = method}
    self.result = self:noting(self.warnings, function() return self.m:evaluate(keys) end)
    return self:compare(self.m, self.rows, self:keys{method = self.result.method})
  end
  local ok, compared = pcall(by)
  if not ok then compared = by("simulate") end
  for k, row in ipairs(self.rows) do
    row.rate, row.se, row.saving = compared.rate[k], compared.se[k], compared.saving[k]
    row.p_failure = compared.p_failure[k]
    for _, warning in ipairs(row.warnings) do self:keep(self.side_warnings, warning, row.name) end
  end
end

--- The baseline, if there is one, and the chosen row.
function Plan:pair() return self.baseline and {self.baseline, self.chosen} or {self.chosen} end

--- Finds the error of the saving on common histories, and what the data behind the fits leave open.
function Plan:measure_doubt()
  local function compare(replicates)
    return self:compare(self.m, self:pair(), self:keys{method = self.result.method, replicates = replicates})
  end
  local ok, pair = false, nil
  if #self.fits > 0 then
    ok, pair = pcall(compare, self.replicates)
    if ok then
      self.resampled = pair[#pair]
    else
      self:keep(self.warnings, "the uncertainty of the fits is left out: " .. bare(pair))
    end
  end
  if not ok then pair = compare() end
  if self.baseline and pair.rate[1] > 0 then
    -- The delta method for a ratio, with the covariance taken from the error of the difference.
    local a, b, ratio = pair.se[1] ^ 2, pair.se[2] ^ 2, pair.rate[2] / pair.rate[1]
    local covariance = (a + b - math.max(pair.excess_se[1], pair.excess_se[2]) ^ 2) / 2
    self.saving_se = math.sqrt(math.max(b - 2 * ratio * covariance + ratio ^ 2 * a, 0)) / pair.rate[1]
  end
end

--- Values on either side of x, which is among them.
local function around(x, whole)
  local values, steps = {x}, 30
  local last = whole and math.max(2 * x, 6) or 2 * x
  for k = 0, steps do
    local value = 0.4 * x + (last - 0.4 * x) * k / steps
    table.insert(values, whole and math.ceil(value) or tonumber(("%.3g"):format(value)))
  end
  return values
end

--- The cost rate as one trigger moves and the rest of the chosen policy stays.
---@param key string a trigger that the policy has as a number, or lacks
---@return dmg.table? curve
---@return string? reason why there is none
function Plan:curve(key)
  local keys, x = self:side_keys(self.chosen.policy, {over = key, method = self.result.method}), self.chosen.policy[key]
  keys[key] = x and around(x, key == "N")
  return self:trying(self.side_warnings, function() return self.m:curve(keys) end, "curve of " .. key)
end

--- The triggers of the chosen policy that are numbers.
---@return string[]
function Plan:numbers()
  local keys = {}
  for _, trigger in ipairs(words.triggers) do
    if type(self.chosen.policy[trigger.key]) == "number" then table.insert(keys, trigger.key) end
  end
  return keys
end

--- The model with its failure cost multiplied.
local function scaled(m, factor)
  local cost = m.costs.failure
  local failure = type(cost) == "number" and factor * cost or function(u) return factor * cost(u) end
  return (dmg.quietly(function() return m:with{costs = {failure = failure}} end)) -- it may well be below the preventive
end

---@class dmg.report.case
---@field rate number of the chosen policy
---@field saving number? over the baseline
---@field best table? the policy of the same kind that would be best
---@field excess number? the share by which the chosen one costs more than that

--- What the chosen policy would come to, were a failure to cost so many times as much.
---@param factor number
---@return dmg.report.case? case
---@return string? reason why there is none
function Plan:with_failure_cost(factor)
  local chosen, heading = self.chosen, "failure cost × " .. factor
  if factor == 1 and chosen.over then
    return {rate = chosen.rate, saving = self.baseline and chosen.saving, best = chosen.policy, excess = 0}
  end
  return self:trying(self.side_warnings, function()
    local m, rows, over = scaled(self.m, factor), self:pair(), chosen.over or self:numbers()
    local case, at = {}, #rows
    if #over > 0 or not next(chosen.policy) then
      local search = self:side_keys(chosen.policy, {over = over[1] and over})
      for _, key in ipairs(over) do search[key] = nil end
      case.best = self:rounded(m, firing(m:optimize(search).policy))
      table.insert(rows, {name = "its best policy", policy = case.best})
    end
    local compared = self:compare(m, rows, self:keys{method = self.result.method}, heading)
    case.rate, case.saving = compared.rate[at], self.baseline and compared.saving[at]
    if case.best and compared.rate[at + 1] >= case.rate then
      case.best, case.excess = chosen.policy, 0
    elseif case.best then
      case.excess = case.rate / compared.rate[at + 1] - 1
    end
    return case
  end, heading)
end

--- The advice for the units in service. A fault in their table is an error.
---@return dmg.table? advice
---@return string? reason why this model can give none
function Plan:advice()
  local function advise(units, cycles)
    local keys = {units = units, policy = self.chosen.policy, horizon = self.options.horizon, cycles = cycles}
    return self.m:advise(self:keys(keys))
  end
  local cycles = self.options.cycles and math.min(self.options.cycles, 5000) -- it is for each unit
  local ok, advice = pcall(self.noting, self, self.warnings, function() return advise(self.options.units, cycles) end)
  if ok then return advice end
  local can, reason = pcall(dmg.quietly, function() return advise({age = {0}}, 100) end)
  if can then error(advice, 0) end
  return nil, bare(reason)
end

--- Chooses a policy, unless the options give one, and prices it.
---@param m dmg.model
---@param options dmg.report.options
---@return dmg.report.plan
return function(m, options)
  local self = setmetatable({
    m = m, options = options, replicates = options.replicates or 200,
    fits = {}, warnings = {}, side_warnings = {},
  }, Plan)
  self.seen = {[self.warnings] = {}, [self.side_warnings] = {}, kinds = {}}
  self.seed = options.seed or dmg.quietly(function() -- a simulation tells the session's seed
    return dmg.model{lifetime = dmg.dist.constant{value = 1}, costs = {preventive = 1, failure = 1}}
      :evaluate{method = "simulate", cycles = 2}.seed
  end)
  self:noting(self.warnings, function() return m:with{costs = m.costs} end) -- those of the model itself
  self:find_fits()
  self:gather_rows()
  self:price()
  self:measure_doubt()
  return self
end
