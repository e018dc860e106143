--- Works out the figures of a report, and keeps the warnings that they come with.
local table = require "table" -- a script may well have a global of that name
local new_notes = require "dmg.report.notes"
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
---@field doubts dmg.doubt[]
---@field rate number
---@field result dmg.result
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
---@field warnings string[] about the model, the chosen policy and the search for it
---@field side_warnings string[] about the other policies and costs that were tried
---@field in_doubt boolean? a cheaper policy may have been missed
---@field notes dmg.report.notes the doubts behind both lists
local Plan = {}
Plan.__index = Plan

-- Curves and other failure costs are there for their shape, so a smaller sample serves.
local SIDE_CYCLES = 20000

-- A rounded policy may cost this share more, which three digits of its cost would hardly show.
local ROUNDING_TOLERANCE = 5e-4

local function merged(...)
  local all = {}
  for _, source in ipairs{...} do
    for key, value in pairs(source) do all[key] = value end
  end
  return all
end

--- Takes the script's line and the function's name off an error.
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

local function is_about_rate(doubt) return doubt.about == "rate" end

-- These say how a policy may be followed or priced, so they matter only if it is chosen.
local NOT_OF_SEARCH = {no_slack = true, free_watching = true, rule_with_memory = true}

--- Whether a cheaper policy may have been missed. A doubt whose subject is unknown may say so too.
local function doubts_search(doubt) return (doubt.about or "policy") == "policy" and not NOT_OF_SEARCH[doubt.kind] end

local function any(list, test)
  for _, item in ipairs(list) do
    if test(item) then return true end
  end
  return false
end

--- Those of a result's warnings that pricing its policy again does not settle.
---@return dmg.doubt[]
local function lasting_doubts(result)
  local typed, lasting = {}, {}
  for _, doubt in ipairs(field(result, "doubts") or {}) do typed[doubt.text] = doubt end
  for _, text in ipairs(field(result, "warnings") or {}) do
    local doubt = typed[text] or {text = text}
    if not is_about_rate(doubt) then table.insert(lasting, doubt) end
  end
  return lasting
end

--- Adds a warning to plan.warnings or plan.side_warnings, unless it is there.
---@param list string[]
---@param warning dmg.doubt|string
---@param heading string? what it is about
function Plan:keep(list, warning, heading)
  self.notes:add(list, type(warning) == "string" and {text = warning} or warning, heading)
end

--- Calls work, and keeps its warnings.
---@param work function
function Plan:noting(work)
  local result, _, doubts = dmg.quietly(work)
  for _, doubt in ipairs(doubts) do self.notes:add(self.warnings, doubt, nil, true) end
  return result
end

--- Calls work that the page can do without. An error gives nil and the reason.
---@param heading string for its warnings, less those which only say that a smaller sample is small
---@param work function
function Plan:trying(heading, work)
  local ok, result, _, doubts = pcall(dmg.quietly, work)
  if not ok then return nil, bare(result) end
  for _, doubt in ipairs(doubts) do
    if not (doubt.small_sample and is_about_rate(doubt)) then self:keep(self.side_warnings, doubt, heading) end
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

--- Prices policies on common histories, and shows no warning.
---@param m dmg.model
---@param keys table
---@return dmg.table
---@return dmg.doubt[]
local function priced(m, keys)
  local compared, _, doubts = dmg.quietly(function() return m:compare(keys) end)
  return compared, doubts
end

--- Gives each of rows its own among the doubts of their comparison.
---@param rows dmg.report.row[]
---@param doubts dmg.doubt[]
function Plan:share_out(rows, doubts)
  for _, doubt in ipairs(doubts) do
    if doubt.row then table.insert(rows[doubt.row].doubts, doubt) else self:keep(self.warnings, doubt) end
  end
end

--- The keys that compare rows.
---@param rows dmg.report.row[]
---@param more table
function Plan:row_keys(rows, more)
  local keys = self:keys(more)
  for k, row in ipairs(rows) do keys[k] = row.policy end
  return keys
end

--- Compares rows on common histories, and gives each its own warnings.
---@param rows dmg.report.row[]
---@param replicates integer?
---@return dmg.table
function Plan:compare(rows, replicates)
  local compared, doubts = priced(self.m, self:row_keys(rows, {method = self.method, replicates = replicates}))
  self:share_out(rows, doubts)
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
      for _, text in ipairs(origin:warnings()) do
        self:keep(self.warnings, {kind = "fit", about = "data", text = "fit of " .. place .. ": " .. text})
      end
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
  local trial = dmg.quietly(function() return self.m:evaluate(self:keys{policy = triggers, cycles = 100}) end)
  local doubts = lasting_doubts(policy)
  for _, doubt in ipairs(trial.doubts) do -- these may be about a trigger that never fires, which the row lacks
    if doubt.about == "policy" then table.insert(doubts, doubt) end
  end
  return {name = name, policy = firing(triggers), doubts = doubts}
end

local function to_digits(policy, digits)
  local short = merged(policy)
  for key, x in pairs(policy) do
    if type(x) == "number" and key ~= "N" then short[key] = tonumber(("%." .. digits .. "g"):format(x)) end
  end
  return short
end

--- Rounds a policy that was found to three or four digits, if that is shown to cost no more. It does cost more
--- at a cliff, which a simulation may miss where failures are rare.
---@param m dmg.model
---@param policy table
---@return table
function Plan:rounded(m, policy)
  if same(to_digits(policy, 4), policy) then return policy end
  local keys = self:side_keys{policy, to_digits(policy, 3), to_digits(policy, 4)}
  for _, method in ipairs{"direct", "simulate"} do
    keys.method = method
    local ok, t, doubts = pcall(priced, m, keys)
    if ok and not any(doubts, is_about_rate) then
      for k = 2, 3 do
        local most = t.rate[k] - t.rate[1] + 2 * (t.excess_se[k] + t.excess_se[1])
        if most <= ROUNDING_TOLERANCE * t.rate[1] then return keys[k] end
      end
      break
    end
  end
  return policy
end

--- Makes a row from the result of a search, or of running to failure.
---@param result dmg.result
---@return dmg.report.row
function Plan:searched(result)
  local nouns = {}
  for _, trigger in ipairs(words.triggers) do
    if any(result.over or {}, function(key) return key == trigger.key end) then table.insert(nouns, trigger.noun) end
  end
  return {
    name = result.over and "by " .. words.list(nouns, "and") or "run to failure", over = result.over,
    policy = self:rounded(self.m, firing(result.policy)), doubts = lasting_doubts(result),
  }
end

--- The best policy of each usual kind. If they cannot all be found, there is still running to failure.
---@return dmg.report.row[]
function Plan:usual_rows()
  local rows, m = {}, self.m
  local ok, usual, doubts = pcall(priced, m, self:keys())
  if ok then
    for k, result in ipairs(usual:results()) do rows[k], self.method = self:searched(result), result.method end
    for _, doubt in ipairs(doubts) do
      if not doubt.row then
        self:keep(self.warnings, doubt)
        self.in_doubt = self.in_doubt or doubt.about == "policy"
      end
    end
    return rows
  end
  self.in_doubt = true
  self:keep(self.warnings, {
    kind = "untried_policies", about = "policy", text = "the usual policies could not all be compared: " .. bare(usual),
    summary = "The usual kinds of policy could not all be compared, so a cheaper one may exist.",
  })
  if pcall(dmg.quietly, function() return m:evaluate(self:side_keys()) end) then
    rows[1] = {name = "run to failure", policy = {}, doubts = {}}
  end
  if not self.options.policy then
    local best = dmg.quietly(function() return m:optimize(self:keys()) end)
    table.insert(rows, {name = "the best found", policy = firing(best.policy), doubts = lasting_doubts(best)})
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
    for _, doubt in ipairs(twin and row.doubts or {}) do table.insert(twin.doubts, doubt) end
  end
end

--- Prices all the rows by one method, so that every figure on the page agrees with the others. That is the
--- method of the usual comparison, if that serves. Where a simulation leaves a rate in doubt, computing may settle it.
--- It is better too where failures are rare, as a simulated curve counts only those that it meets.
function Plan:price()
  local function computed()
    local ok, compared, doubts = pcall(priced, self.m, self:row_keys(self.rows, {method = "direct"}))
    if ok and not any(doubts, is_about_rate) then return {compared, doubts} end
  end
  local pricing = self.method == "direct" and computed() or {priced(self.m, self:row_keys(self.rows, {}))}
  local rare = any(pricing[1]:results(), function(result) return result.estimator == "importance" end)
  if self.method ~= "direct" and (rare or any(pricing[2], is_about_rate)) then pricing = computed() or pricing end
  local compared, doubts = unpack(pricing)
  self:share_out(self.rows, doubts)
  for k, result in ipairs(compared:results()) do
    local row = self.rows[k]
    row.result, row.rate, row.saving, row.p_failure = result, result.rate, compared.saving[k], result.p.failure
    row.unwatched = result.free_watching and row ~= self.today or nil -- what is done today can be done
    self.method = result.method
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

--- The full result of a row, for reports that were copied from release 0.2.0.
---@param row dmg.report.row
---@return dmg.result
function Plan.evaluate(_, row) return row.result end

--- Finds the error of the saving on common histories, and what the data behind the fits leave open.
function Plan:measure_doubt()
  local rows, pair = self.baseline and {self.baseline, self.chosen} or {self.chosen}, nil
  if #self.fits > 0 then
    local ok, compared = pcall(self.compare, self, rows, self.replicates)
    if ok then
      pair, self.resampled = compared, compared[#rows]
    else
      self:keep(self.warnings, {
        kind = "not_resampled", about = "data", text = "the uncertainty of the fits is left out: " .. bare(compared),
        summary = "The stated uncertainty leaves out that of the data, which could not be resampled.",
      })
    end
  end
  if not self.baseline or self.baseline.rate == 0 then return end
  pair = pair or self:compare(rows)
  -- The delta method for a ratio, with the covariance taken from the error of the difference.
  local a, b, ratio = pair.se[1] ^ 2, pair.se[2] ^ 2, pair.rate[2] / pair.rate[1]
  local covariance = (a + b - math.max(pair.excess_se[1], pair.excess_se[2]) ^ 2) / 2
  self.saving_se = math.sqrt(math.max(b - 2 * ratio * covariance + ratio ^ 2 * a, 0)) / pair.rate[1]
end

--- Puts among the main warnings all that bears on the recommendation: the doubts about the two rows of the saving,
--- and about the search for any policy that could have been chosen, as it may have missed a cheaper one.
function Plan:sort_warnings()
  local function sort(row, heading)
    for _, doubt in ipairs(row.doubts) do
      local missed = doubts_search(doubt) and (row == self.chosen or not row.unwatched)
      self.in_doubt = self.in_doubt or missed
      local main = missed or row == self.chosen or row == self.baseline or doubt.about == "data"
      self:keep(main and self.warnings or self.side_warnings, doubt, heading)
    end
  end
  sort(self.chosen)
  for _, row in ipairs(self.rows) do
    if row ~= self.chosen then sort(row, row.name) end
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
---@return boolean? unsure whether its least rate is in doubt
function Plan:curve(key)
  local keys, x = self:side_keys(self.chosen.policy, {over = key, method = self.method}), self.chosen.policy[key]
  keys[key] = x and around(x, key == "N")
  local unsure
  local curve, reason = self:trying("curve of " .. key, function()
    local rates, _, doubts = dmg.quietly(function() return self.m:curve(keys) end)
    for _, doubt in ipairs(doubts) do dmg.warn(doubt) end
    unsure = any(doubts, is_about_rate)
    return rates
  end)
  return curve, reason, unsure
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
  local search = self:side_keys(chosen.policy, {over = over[1] and over})
  for _, key in ipairs(over) do search[key] = nil end
  local best = self:rounded(m, firing(m:optimize(search).policy))
  local compared = priced(m, self:side_keys{best, chosen.policy, method = self.method})
  if compared.saving[2] >= 0 then return {policy = chosen.policy, excess = 0} end
  return {policy = best, excess = -compared.saving[2]}
end

--- The rate of the chosen policy and its saving, were a failure to cost so many times as much.
---@param factor number
---@return number rate
---@return number? saving over the baseline
function Plan:rate_at(factor)
  local function rate(row) return row.rate + (factor - 1) * row.result.breakdown.failure end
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
    fits = {}, notes = new_notes(),
  }, Plan)
  self.warnings, self.side_warnings = self.notes.main, self.notes.side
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
  self.result = self.chosen.result
  self:measure_doubt()
  self:sort_warnings()
  return self
end
