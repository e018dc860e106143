-- Inspections and repairs in the searches and studies.
local life = dmg.dist.weibull{shape = 2.5, scale = 10}
local shocked = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5},
  damage = dmg.dist.exponential{mean = 2},
  strength = dmg.strength.linear{initial = 50, rate = 1},
  costs = {preventive = 1, failure = 2},
}
local hidden = dmg.model{
  lifetime = life, inspection = {hidden = true}, downtime = {cost = 10},
  costs = {preventive = 1, failure = 5, inspection = 0.05},
}
local repaired = dmg.model{lifetime = life, repairs = {failure = 0}, costs = {preventive = 1, failure = 5}}

local function rows(m) return table.concat(m:compare{cycles = 500}.policy, "; ") end
assert(rows(hidden) == "best T; best inspect; best T, inspect")
assert(rows(repaired) == "best T")
assert(rows(dmg.model{strength = dmg.strength.gamma{initial = 15, shape = 1 / 3, scale = 3}, costs = shocked.costs})
  == "run to failure; best T; best margin")
assert(rows(dmg.model{arrivals = shocked.arrivals, damage = shocked.damage, costs = shocked.costs,
  fails = function(_, u) return u.size > 4 end}) == "run to failure; best T; best N; best Z; best T, N, Z")
local small = shocked:with{strength = 8, repairs = {preventive = 0.8}, costs = {inspection = 0.02, repair = 0.1}}
equal(dmg.quietly(function() return table.concat(small:compare{cycles = 100}.policy, "; ", 7) end),
  "best margin, inspect; best margin, repair; best T, N; best T, margin, inspect; "
  .. "best T, inspect, repair; best margin, inspect, repair")
equal(dmg.quietly(function()
  return dmg.model{
    arrivals = small.arrivals, damage = small.damage, strength = 8, repairs = small.repairs,
    costs = {preventive = 1, failure = 2, repair = 0.6},
  }:compare{cycles = 100}.policy[8]
end), "best T, repair")

-- Neither can run to failure, so there is no saving; and each gets a range.
for _, m in ipairs{hidden, repaired} do
  local best, curve = m:optimize{over = "T"}, m:curve{points = 9}
  assert(best.saving == nil and best.run_to_failure == nil)
  assert(curve.T[1] < best.policy.T and best.policy.T < curve.T[9])
end

-- Tuned parameters, typed in as printed, cost what is printed.
local function family(p)
  return {T = p.age, rule = function(_, u) if u.total >= p.level then return "replace" end end}
end
local tuned = shocked:tune{bounds = {age = {0, 50}, level = {0, 50}}, policy = family, cycles = 2000}
local typed = {}
for name, x in tostring(tuned):match("parameters +([^\n]*)"):gmatch("(%a+) = ([%d.]+)") do typed[name] = tonumber(x) end
assert(shocked:evaluate{policy = family(typed), cycles = 2000}.rate == tuned.rate)
local exact = shocked:evaluate{T = typed.age, Z = typed.level, method = "direct"}.rate
assert(exact < shocked:optimize{over = {"T", "Z"}, method = "direct"}.rate + 2 * tuned.se)

local ok, message = pcall(shocked.tune, shocked, {bounds = {a = {1, 2}}, policy = function(p) return {t = p.a} end})
assert(not ok and message:find('did you mean "T"', 1, true), message)

assert(hidden:explain():find("weibull") and repaired:explain():find("weibull"))
-- A policy that replaces a new unit at once does not spoil a curve.
local curve = shocked:curve{margin = {2, 60}, rule = function() end, cycles = 500}
assert(curve.rate[1] < 1 and curve.rate[2] == math.huge)
