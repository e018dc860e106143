local function fitted(d, n, seed)
  local rng, values = dmg.rng(seed), {}
  for k = 1, n do values[k] = d:sample(rng) end
  return dmg.fit.dist{data = values, family = "weibull"}
end
local costs = {preventive = 1, failure = 5}

-- The intervals cover the published optimum of the lifetime that made the data.
local life = fitted(dmg.dist.weibull{shape = 2.5, scale = 1000}, 200, 1)
local m = dmg.model{lifetime = life, costs = costs}
local plan = m:bootstrap{replicates = 120}
equal(plan.best.policy.T, m:optimize{}.policy.T)
assert(plan.ci.T.lo < 493.047 and 493.047 < plan.ci.T.hi, tostring(plan))
assert(plan.ci.best_rate.lo < 0.003462 and 0.003462 < plan.ci.best_rate.hi, tostring(plan))
assert(plan.regret > 0 and plan.regret < 0.05 and plan.ci.saving.lo > 0.25, tostring(plan))
equal(plan.absent.T, 0)
equal(#plan.replicates, 120)
contains(plan, "true best T", "120 replicates resampling lifetime")
local function firstAge(seed)
  return warns(function() return m:bootstrap{replicates = 2, seed = seed} end, "less than 95%").replicates.T[1]
end
equal(firstAge(), plan.replicates.T[1])
assert(firstAge(5) ~= plan.replicates.T[1])

-- Where the data hardly show wear, some replicates never replace.
local ages = {}
for k = 1, 30 do ages[k] = dmg.dist.exponential{mean = 10}:quantile((k - 0.5) / 30) end
plan = m:with{lifetime = dmg.fit.dist{data = ages, family = "weibull"}}:bootstrap{replicates = 40}
assert(plan.absent.T > 0.1 and plan.absent.T < 1, tostring(plan))
equal(plan.ci.T.hi, 1 / 0)
contains(plan, "to never; absent in")

-- Fits in sources are resampled, and one that cannot be is named.
local size = fitted(dmg.dist.weibull{shape = 2, scale = 1}, 50, 3)
local shocks = dmg.model{
  sources = {
    {arrivals = dmg.arrivals.poisson{rate = 1}, damage = size},
    {arrivals = dmg.arrivals.poisson{rate = 1}, damage = dmg.dist.scaled{dist = size, by = 2}},
  },
  strength = 8, costs = costs,
}
plan = warns(function() return shocks:bootstrap{over = "N", replicates = 3, cycles = 2000} end,
  "the fit inside sources[2].damage is held fixed")
equal(table.concat(plan.resampled, " "), "sources[1].damage")
assert(plan.ci.rate.lo < plan.ci.rate.hi)

fails(function() m:with{lifetime = dmg.dist.exponential{mean = 1}}:bootstrap{} end,
  "model:bootstrap", "no data to resample")
fails(function() m:bootstrap{replicates = 1} end, "replicates must be")
