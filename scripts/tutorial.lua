-- From a log of shocks to a replacement policy. The log is simulated here, so
-- the fits can be held against the model that made it.
local truth = dmg.model{
  arrivals = dmg.dist.weibull{shape = 1.6, scale = 2},
  damage = dmg.dist.lognormal{mu = 0.5, sigma = 0.6},
  strength = dmg.strength.linear{initial = 50, rate = 0.5},
  costs = {preventive = 1, failure = 6},
}
local lives = truth:histories{units = 100, T = 15, seed = 1}
lives:filter(function(row) return row.event == "shock" end):save("shocks.csv")

-- With your own log, start here.
local log = dmg.read("shocks.csv")
local shocks = dmg.fit.shocks{unit = log.unit, time = log.time, size = log.size, start = 0, stop = 15}
local wear = dmg.fit.strength{age = {0, 10, 20, 30, 40, 50}, strength = {50.3, 44.6, 40.2, 35.3, 29.5, 25.2}}
print(shocks)

local m = dmg.model{
  arrivals = shocks.arrivals, damage = shocks.damage, strength = wear,
  costs = {preventive = 1, failure = 6},
}
local plan = m:bootstrap{over = "Z", replicates = 40, cycles = 10000}
print("\n" .. tostring(plan))
m:plot_curve{over = "Z", cycles = 10000, file = "cost.png"}
