-- The peers' workloads in dmgsh:  dmgsh workloads.lua NAME AMOUNT [ESTIMATOR]
-- AMOUNT is the cycles, or a precision if below 1. A number for NAME runs cycles of that many
-- shocks. Prints the cost rate, its standard error and the mean number of shocks in a cycle.
local name, amount, estimator = arg[1], tonumber(arg[2]), arg[3]
local dist, strength = dmg.dist, dmg.strength

local spec = {
  arrivals = dist.exponential{mean = 2},
  damage = dist.exponential{mean = 2},
  strength = strength.linear{initial = 50, rate = 1},
  costs = {preventive = 1, failure = 6},
}
local policy = {T = 24.2, N = 13, Z = 21.5}

if name == "weibull" then
  spec.arrivals = dist.lognormal{mu = 1, sigma = 1}
  spec.damage = dist.weibull{shape = 5, scale = 10}
  spec.strength = strength.linear{initial = 60, rate = 1}
  spec.costs.failure, policy = 4, {T = 20.96, N = 5, Z = 31.34}
elseif name == "battery" then
  spec.arrivals = dist.exponential{rate = 0.29}
  spec.damage = dist.gamma{shape = 0.193, rate = 1.54}
  spec.strength = strength.exponential{initial = 100, rate = 0.041}
  spec.costs.failure, policy = 2, {T = 73.41, N = 28}
elseif name == "mixture" then
  function spec.damage(rng)
    if rng:uniform() < 0.9 then return rng:exponential() end
    return 12 * math.sqrt(rng:exponential())
  end
  policy = {T = 22, Z = 20}
elseif name == "limits" then
  policy = {T = 22, Z = 20}
elseif name == "rule" then
  policy = {rule = function(_, u)
    if u.total >= 20 then return "replace" end
    return "replace", 22
  end}
elseif name == "inspect" then
  spec.costs.inspection = 0.05
elseif tonumber(name) then
  spec.strength, policy = strength.linear{initial = 4 * tonumber(name), rate = 1}, {}
end

local model = dmg.model(spec)
policy[amount < 1 and "precision" or "cycles"], policy.estimator = amount, estimator
local over = ({search = {"T", "N", "Z"}, inspect = {"inspect", "margin"}})[name]
local result = over and model:optimize{over = over, cycles = amount, estimator = estimator} or model:evaluate(policy)
print(result.rate, result.se, result.mean_time / spec.arrivals:mean())
