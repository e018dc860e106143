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
---@field warnings string[]
---@field rate number
---@field result dmg.result?
---@field saving number over the first row
---@field p_failure number

---@class dmg.report.plan
---@field m dmg.model
---@field options dmg.report.options
---@field seed integer
---@field method string by which every row is priced
---@field rows dmg.report.row[]
---@field tried integer how many policies were looked at, of which some may be the same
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

-- Curves and other failure costs are there for their shape, so a smaller sample serves.
-- So it does for a search that has to simulate each policy that it tries.
local SIDE_CYCLES, SLOW_SEARCH_CYCLES = 20000, 8000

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

local function is_about_sample(warning) return warning:find("raise cycles", 1, true) end

local function kind_of(warning) return (warning:gsub("%d[%d.,e+-]*", "0")) end

--- Of warnings that differ in their figures alone, leaves the last.
local function latest(warnings)
  local left, places = {}, {}
  for _, warning in ipairs(warnings) do
    local kind = kind_of(warning)
    places[kind] = places[kind] or #left + 1
    left[places[kind]] = warning
  end
  return left
end

--- Keeps a warning once. One on the side is dropped too if it differs from another in its figures alone.
---@param list string[]
---@param text string
---@param heading string? what it is about
function Plan:keep(list, text, heading)
  local kind = kind_of(text)
  if self.seen[list][text] or list == self.side_warnings and self.seen.kinds[kind] then return end
  table.insert(list, heading and heading .. ": " .. text or text)
  self.seen[list][text], self.seen.kinds[kind] = true, true
end

--- Calls work, and keeps its warnings.
---@param work function
function Plan:noting(work)
  local result, warnings = dmg.quietly(work)
  for _, warning in ipairs(warnings) do self:keep(self.warnings, bare(warning)) end
  return result
end

--- Calls work that the page can do without. An error gives nil and the reason.
---@param heading string for its warnings, less those which only say that a smaller sample is small
---@param work function
function Plan:trying(heading, work)
  local ok, result, warnings = pcall(dmg.quietly, work)
  if not ok then return nil, bare(result) end
  for _, warning in ipairs(warnings) do
    if not is_about_sample(warning) then self:keep(self.side_warnings, bare(warning), heading) end
  end
  return result
end

--- The keys of a run, with these added.
function Plan:keys(...)
  return merged({cycles = self.options.cycles, seed = self.seed, max_shocks = self.options.max_shocks}, ...)
end

--- As keys, for a smaller sample: the more so where a cycle has many inspections or repairs.
function Plan:side_keys(...)
  local events = self.result and self.result.inspections + self.result.repairs or 0
  local cycles = math.min(self.options.cycles or SIDE_CYCLES, math.floor(SIDE_CYCLES / math.max(1, events / 5)))
  return self:keys({cycles = math.max(cycles, 100)}, ...)
end

--- Whether the model keeps a search from pricing many policies in one pass.
local function searches_slowly(m)
  for _, cost in pairs(m.costs) do
    if type(cost) ~= "number" then return true end
  end
  return m.costs.inspection or m.costs.running or m.inspection or m.repairs or m.fails or m.wear or m.healing
end

--- Such a unit is slow to simulate, and often quick to compute.
local function only_wears(m) return not (m.arrivals or m.sources or m:parts().lifetime) end

--- Compares rows on common histories, and gives each its own warnings.
---@param rows dmg.report.row[]
---@param replicates integer?
---@return dmg.table
function Plan:compare(rows, replicates)
  local keys = self:keys{method = self.method, replicates = replicates}
  for k, row in ipairs(rows) do keys[k] = merged(row.policy, {name = "#" .. k}) end
  local compared, warnings = dmg.quietly(function() return self.m:compare(keys) end)
  for _, warning in ipairs(warnings) do
    local k, text = bare(warning):match("^#(%d+): (.*)")
    if k then table.insert(rows[tonumber(k)].warnings, text) else self:keep(self.warnings, bare(warning)) end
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
function Plan:given(policy, name)
  local triggers = merged(field(policy, "policy") or policy)
  name, triggers.name = tostring(triggers.name or name), nil
  dmg.quietly(function() return self.m:evaluate(self:keys{policy = triggers, cycles = 100}) end)
  return {name = name, policy = firing(triggers), warnings = merged(field(policy, "warnings") or {})}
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
  local keys = self:side_keys{policy, short, method = only_wears(m) and "direct" or nil}
  local ok, compared = pcall(dmg.quietly, function() return m:compare(keys) end)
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
  local rows, m, keys = {}, self.m, self:keys()
  keys.cycles = keys.cycles or searches_slowly(m) and SLOW_SEARCH_CYCLES or nil
  local function compare(method)
    return pcall(dmg.quietly, function() return m:compare(merged(keys, {method = method})) end)
  end
  local ok, usual, warnings
  if only_wears(m) then ok, usual, warnings = compare("direct") end
  if not ok then ok, usual, warnings = compare() end
  if ok then
    for k, cells in usual:rows() do
      rows[k] = self:searched(cells.policy, cells)
      for _, warning in ipairs(warnings) do
        local heading, text = cells.policy .. ": ", bare(warning)
        if text:sub(1, #heading) == heading and not is_about_sample(text) then -- the row is priced again
          table.insert(rows[k].warnings, text:sub(#heading + 1))
        end
      end
    end
    return rows
  end
  self:keep(self.warnings, "the usual policies could not all be compared: " .. bare(usual))
  if pcall(dmg.quietly, function() return m:evaluate(self:side_keys()) end) then
    rows[1] = {name = "run to failure", policy = {}, warnings = {}}
  end
  if not self.options.policy then
    local best = dmg.quietly(function() return m:optimize(keys) end)
    table.insert(rows, {name = "the best found", policy = firing(best.policy), warnings = best.warnings})
  end
  return rows
end

local function count(policy)
  local n = 0
  for _ in pairs(policy) do n = n + 1 end
  return n
end

--- Lists each policy once, with that of today first.
function Plan:gather_rows()
  local options = self.options
  self.chosen = options.policy and self:given(options.policy, "this plan")
  self.today = options.today and self:given(options.today, "today")
  local all = self:usual_rows()
  if self.chosen then table.insert(all, self.chosen) end
  self.rows, self.tried = {self.today}, #all
  for _, row in ipairs(all) do
    local twin
    for _, earlier in ipairs(self.rows) do
      if same(earlier.policy, row.policy) then twin = earlier end
    end
    if not twin then table.insert(self.rows, row) end
    if row == self.chosen then self.chosen = twin or row end
    for _, warning in ipairs(twin and row.warnings or {}) do table.insert(twin.warnings, warning) end
  end
end

--- Prices all the rows by one method, so that every figure on the page agrees with the others.
function Plan:price()
  self.method = "direct"
  for _, row in ipairs(self.rows) do
    local keys = self:keys{policy = row.policy, cycles = 100, method = only_wears(self.m) and "direct" or nil}
    local ok, trial = pcall(dmg.quietly, function() return self.m:evaluate(keys) end)
    if not ok or trial.method ~= "direct" then self.method = "simulate" end
  end
  local compared = self:compare(self.rows)
  for k, row in ipairs(self.rows) do
    row.rate, row.saving, row.p_failure = compared.rate[k], compared.saving[k], compared.p_failure[k]
  end
end

--- The cheapest row that can be carried out, or one with fewer triggers that costs next to nothing more.
---@return dmg.report.row
function Plan:cheapest()
  local function weighed(row) return row.unwatched and math.huge or row.rate * (1 + 0.002 * count(row.policy)) end
  local best = self.rows[1]
  for _, row in ipairs(self.rows) do
    if weighed(row) < weighed(best) then best = row end
  end
  return best
end

--- The full result of a row. Its warnings are those of the comparison, which the row has.
---@param row dmg.report.row
---@return dmg.result
function Plan:evaluate(row)
  local keys = self:keys{policy = row.policy, method = self.method}
  row.result = row.result or dmg.quietly(function() return self.m:evaluate(keys) end)
  return row.result
end

--- Finds the error of the saving on common histories, and what the data behind the fits leave open.
function Plan:measure_doubt()
  local rows, pair = self.baseline and {self.baseline, self.chosen} or {self.chosen}, nil
  if #self.fits > 0 then
    local ok, compared = pcall(self.compare, self, rows, self.replicates)
    if ok then
      pair, self.resampled = compared, compared[#rows]
    else
      self:keep(self.warnings, "the uncertainty of the fits is left out: " .. bare(compared))
    end
  end
  if not self.baseline or self.baseline.rate == 0 then return end
  pair = pair or self:compare(rows)
  -- The delta method for a ratio, with the covariance taken from the error of the difference.
  local a, b, ratio = pair.se[1] ^ 2, pair.se[2] ^ 2, pair.rate[2] / pair.rate[1]
  local covariance = (a + b - math.max(pair.excess_se[1], pair.excess_se[2]) ^ 2) / 2
  self.saving_se = math.sqrt(math.max(b - 2 * ratio * covariance + ratio ^ 2 * a, 0)) / pair.rate[1]
end

--- The saving rests on two rows, so their warnings come first.
function Plan:sort_warnings()
  for _, warning in ipairs(latest(self.chosen.warnings)) do self:keep(self.warnings, warning) end
  for _, row in ipairs(self.rows) do
    for _, warning in ipairs(row ~= self.chosen and latest(row.warnings) or {}) do
      self:keep(row == self.baseline and self.warnings or self.side_warnings, warning, row.name)
    end
  end
end

--- Values on either side of x, which is among them.
local function around(x, whole)
  local values, steps = {x}, 24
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
  local keys, x = self:side_keys(self.chosen.policy, {over = key, method = self.method}), self.chosen.policy[key]
  keys[key] = x and around(x, key == "N")
  return self:trying("curve of " .. key, function() return self.m:curve(keys) end)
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

--- The best policy of the chosen kind, were a failure to cost so many times as much.
---@return {policy: table, excess: number}? with the share by which the chosen one costs more
function Plan:best_at(factor)
  local chosen, cost = self.chosen, self.m.costs.failure
  if factor == 1 and chosen.over then return {policy = chosen.policy, excess = 0} end
  local over = chosen.over or self:numbers()
  if #over == 0 and next(chosen.policy) or type(cost) == "userdata" then return nil end
  local failure = type(cost) == "number" and factor * cost or function(u) return factor * cost(u) end
  local m = dmg.quietly(function() return self.m:with{costs = {failure = failure}} end) -- it may look swapped
  local search = self:side_keys(chosen.policy, {over = over[1] and over, method = self.method})
  for _, key in ipairs(over) do search[key] = nil end
  if #over > 1 then search.method = nil end -- computing each of so many policies takes longer
  if searches_slowly(m) or chosen.policy.rule then search.cycles = math.ceil(search.cycles / 5) + 100 end
  local best = self:rounded(m, firing(m:optimize(search).policy))
  local keys = self:side_keys{best, chosen.policy, method = self.method}
  local compared = dmg.quietly(function() return m:compare(keys) end)
  if compared.saving[2] >= 0 then return {policy = chosen.policy, excess = 0} end
  return {policy = best, excess = -compared.saving[2]}
end

--- The rate of the chosen policy and its saving, were a failure to cost so many times as much.
---@param factor number
---@return number rate
---@return number? saving over the baseline
function Plan:rate_at(factor)
  local function rate(row) return row.rate + (factor - 1) * self:evaluate(row).breakdown.failure end
  return rate(self.chosen), self.baseline and 1 - rate(self.chosen) / rate(self.baseline)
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
  local ok, advice = pcall(self.noting, self, function() return advise(self.options.units, cycles) end)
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
  self:noting(function() return m:with{costs = m.costs} end) -- those of the model itself
  self:find_fits()
  self:gather_rows()
  self:price()
  self.chosen = self.chosen or self:cheapest()
  self.baseline = self.rows[1] ~= self.chosen and self.rows[1] or nil
  self.result = self:evaluate(self.chosen)
  self:measure_doubt()
  self:sort_warnings()
  return self
end
