-- A policy that is typed in as printed costs what is printed, wherever that is.
local m = dmg.model{arrivals = dmg.dist.constant{value = 7}, damage = dmg.dist.gamma{shape = 2, scale = 1},
  strength = 30, costs = {preventive = 1, failure = 20}}
local function typedRate(text) return m:evaluate{T = tonumber(text), method = "direct"}.rate end

local best = warns(function() return m:optimize{over = "T", method = "direct"} end, "no slack", "higher T")
near(typedRate(tostring(best):match("T = (%S+)")), best.rate, 1e-9)
assert(best.rate < 0.9 * typedRate("70"))

local rows = warns(function() return m:compare{{over = "T"}, method = "direct"} end, "no slack")
near(typedRate(tostring(rows):match("best T +(%S+)")), rows.rate[1], 1e-9)

for _, curve in ipairs{m:curve{T = {69.9999999, 70}, method = "direct"}, m:curve{bounds = {T = {60, 70}}, points = 7, method = "direct"}} do
  local row = 0
  for age in tostring(curve):gmatch("\n *(%S+)") do
    row = row + 1
    near(typedRate(age), curve.rate[row], 1e-9)
  end
  equal(row, #curve)
end
contains(m:evaluate{T = 69.99999999999, method = "direct"}, "T = 69.99999999999")

-- Any margin above 0 catches the failures by wear, in the fitted model and in each redrawn one.
local wear = dmg.fit.strength{age = {0, 10, 20, 30, 40, 50, 60, 70},
  strength = {100.4, 89.6, 80.3, 69.8, 60.5, 49.7, 39.6, 30.2}, family = "linear"}
local worn = dmg.model{arrivals = dmg.arrivals.poisson{rate = 1e-3}, damage = dmg.dist.exponential{mean = 30},
  strength = wear, costs = {preventive = 1, failure = 5}}
local plan = warns(function() return worn:bootstrap{over = "margin", replicates = 39, cycles = 4000} end, "no slack")
assert(plan.regret < 0.02, tostring(plan))
near(worn:evaluate{policy = plan.best.policy, method = "direct"}.rate, 0.0114, 0.01)
