-- The usual slips, each beside its message.
local dist = dmg.dist
local m = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5},
  damage = dist.exponential{mean = 2},
  strength = 10,
  costs = {preventive = 1, failure = 6},
}

fails(function() dist.weibull{shape = 2, scal = 1} end,
  'slips.lua:10: dmg.dist.weibull: unknown key "scal"; did you mean "scale"?')
fails(function() dist.weibull{shpae = 2, scale = 1} end, 'did you mean "shape"?')
fails(function() dist.weibull{k = 2, lambda = 1} end, 'unknown key "k"; choose from shape, scale, mean and sd')
fails(function() dist.weibull(2, 10) end, "parameters go by name", "dmg.dist.weibull{shape = ..., scale = ...}")
fails(function() dist.weibull{2, 10} end, "not by position", "{shape = ..., scale = ...}")
fails(function() dist.weibull{shape = 2} end, "scale is missing")
fails(function() dist.weibull{shape = 0 / 0, scale = 1} end, "shape must be a finite number above 0, got nan")
fails(function() dist.weibull{shape = "2", scale = 1} end, 'got the string "2"; convert it with tonumber')
fails(function() dist:weibull{shape = 2, scale = 1} end, "with a dot, not a colon")
fails(function() dmg.weibull{shape = 2, scale = 1} end, "did you mean dmg.dist.weibull?")
fails(function() dist.weibul{shape = 2, scale = 1} end, 'did you mean "weibull"?')
fails(function() dist.gamma{shape = 2, rate = 1, scale = 3} end, "got both rate = 1 and scale = 3")
fails(function() dist.exponential{} end, "rate or mean is missing")
fails(function() dist.uniform{min = 3, max = 1} end, "dmg.dist.uniform", "max")
fails(function() dist.mixture{{0.5, m.damage}, {m.damage, 0.5}} end, "components[2] must be a pair")
fails(function() dist.mixture{{0.5, m.damage}} end, "sum to")
fails(function() dist.empirical{data = {1, "x"}} end, 'data[2] must be a finite number, got the string "x"')
fails(function()
  local d = m.damage
  for _ = 1, 100 do d = dist.mixture{{0.5, d}, {0.5, d}} end
end, "nest them less deeply")
fails(function() m.damage:quantile(2) end, "dist:quantile: p must be a number from 0 to 1, got 2")
fails(function() m.damage:mean(1) end, "an argument too many")
fails(function() m.damage:sample() end, "rng is missing")
fails(function() dmg.rng(1).uniform() end, "with a colon, not a dot")
fails(function() dmg.rng(1):uniform(0, 5) end, "an argument too many")

fails(function() m.evaluate{T = 1} end, "call it on a model with a colon, not a dot")
fails(function() m:evalute{T = 1} end, 'did you mean "evaluate"?')
fails(function() return m.cost end, 'did you mean "costs"?')
fails(function() m.strength = 5 end, "model:with{strength = ...}")
fails(function() m:evaluate{t = 1} end, 'did you mean "T"?')
fails(function() m:evaluate{N = 2.5} end, "model:evaluate: N must be a whole number", "got 2.5")
for _, trigger in ipairs{"T", "N", "Z"} do
  fails(function() m:evaluate{[trigger] = 0} end, trigger .. " must be", "got 0", "math.huge")
end
fails(function() m:evaluate{cycles = 100, precision = 0.1} end, "got both cycles = 100 and precision = 0.1")
fails(function() m:evaluate{method = "simulation"} end, 'did you mean "simulate"?')
fails(function() m:evaluate{policy = {T = 1}, N = 2} end, "got both policy")
fails(function() m:optimize{over = {"T", "z"}} end, "over[2]", 'did you mean "Z"?')
fails(function() m:optimize{over = "T", T = 5} end, "no trigger is left to vary")
fails(function() m:optimize{over = {}} end, "over is empty")
fails(function() m:optimize{bounds = {T = {5, 1}}} end, "bounds.T must be {lo, hi}", "got {5, 1}")
fails(function() m:curve{over = {"T", "Z"}} end, "use surface")

local r = m:evaluate{cycles = 1000}
fails(function() return r.rat end, 'did you mean "rate"?')
fails(function() m:evaluate(r) end, "got a result", ".policy")
equal(r.saving, nil)
equal(r.policy.N, nil)

fails(function() dmg.model{lifetime = m.damage} end, "costs is missing")
fails(function() dmg.model{lifetime = m.damage, costs = {preventive = 1}} end, "costs.failure is missing")
fails(function() dmg.model{lifetime = m.damage, costs = {failure = 1}} end, "costs.preventive is missing")
fails(function() dmg.model{damage = m.damage, strength = 1, costs = m.costs} end, "arrivals is missing")
fails(function() m:with{costs = {1, 6}} end, "costs = {")
fails(function() m:with{costs = {failur = 6}} end, 'costs: unknown key "failur"; did you mean "failure"?')
fails(function() m:with{damage = 2} end, "dmg.dist.constant{value = 2}")
fails(function() m:with{damage = dist.exponential} end, "damage", "dmg.dist.exponential{")
fails(function() m:with{damage = dist.normal{mean = 1, sd = 1}} end, "damage", "dmg.dist.truncated")
fails(function() m:with{strength = -1} end, "strength must be", "got -1")
fails(function() m:with{sources = {{arrivals = m.arrivals}}} end, "sources[1].damage is missing")
fails(function() m:with{lifetime = m.damage}:evaluate{N = 3} end, "T is its only trigger")
fails(function() m:with{lifetime = m.damage}:histories() end, "no shocks or damage")
warns(function() m:with{costs = {preventive = 6, failure = 1}} end, "slips.lua:", "failure cost, 1, is below")

fails(function() help "optimise" end, 'did you mean "optimize"?')
contains(printed(help), "weibull", "optimize")
contains(printed(function() help(dist.weibull) end), "shape", "exp(", "Example")
contains(printed(function() help(m.evaluate) end), "model:evaluate", "precision")
contains(printed(function() help "m:optimize" end), "restrict_z")
contains(printed(function() help(dist) end), "dmg.dist.gamma")
contains(printed(function() help(r) end), "mtbf")
contains(printed(function() help "downtime" end), "dmg.model", "downtime.cost")
