-- The best of all policies: found, printed, saved, read back and refused.
local m = dmg.model{
  arrivals = dmg.dist.constant{value = 3},
  damage = dmg.dist.exponential{mean = 4},
  strength = dmg.strength.linear{initial = 50, rate = 1},
  costs = {preventive = 1, failure = 5},
}
local best = m:optimize{over = "any"}
local function simulate(policy) return m:evaluate{policy = policy, cycles = 20000} end
local simulated = simulate(best.policy)
agrees(simulated, best.rate, best.se, "the rule costs what was printed")

local margin = best.simple.margin
agrees(simulate(margin.policy), margin.rate, 0, "so does the margin")
near(margin.excess, margin.rate / best.rate - 1, 1e-12)
assert(margin.excess > 0.05 and best.simple.triggers.excess > 0.05, "regular shocks favour a rule")
contains(tostring(best), "best margin", "% more", "since", "age 0")

dmg.save("policy.json", best.policy)
dmg.save("policy.csv", best.policy)
best:save("best.json")
equal(simulate(dmg.read("policy.json")).rate, simulated.rate)
equal(simulate{rule = dmg.read("policy.csv")}.rate, simulated.rate)
equal(simulate(dmg.read("best.json").policy).rate, simulated.rate)
equal(m:compare{best, {T = 10}, cycles = 20000}.rate[1], simulated.rate)
m:plot_histories{policy = best.policy, file = "rule.svg"}
local picture = assert(io.open("rule.svg"))
contains(picture:read("*a"), "limit at a shock")
picture:close()

-- The next shock is due in 0.5. It is all but sure to leave unit 1 whole, and as likely as not to break unit 2.
local units = dmg.table{unit = {1, 2}, age = {11.5, 11.5}, since = {2.5, 2.5}, total = {5, 35}}
local advice = m:advise{units = units, policy = best.policy, horizon = 1}
equal(advice.unit[1], 2)
near(advice.due[1], 0.5, 1e-4)
assert(advice.due[2] > 3, "unit 1 stays past its next shock")

-- By hand: a new unit waits 2, which is before its first shock.
equal(simulate{rule = {age = {0}, total = {0}, wait = {2}}}.rate, 0.5)
fails(function() simulate{rule = {age = {1, 0}, total = {0, 0}, wait = {2, 2}}} end, "sort by age")
fails(function() simulate{rule = {age = {0}, total = {0}, wait = {-1}}} end, "0 or more, got -1")

local life = dmg.model{lifetime = dmg.dist.weibull{shape = 2.5, scale = 1000}, costs = {preventive = 1, failure = 5}}
near(life:optimize{over = "any"}.policy.T, 493.047, 1e-5)

fails(function() m:with{wear = 1}:optimize{over = "any"} end, "best of all", "it has wear")
fails(function() m:with{costs = {T = 2}}:optimize{over = "any"} end, "one price", "costs.preventive")
fails(function() m:optimize{over = "any", T = 20} end, "no fixed trigger")
fails(function() m:optimize{over = {"any", "T"}} end, "alone")
