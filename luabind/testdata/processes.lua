-- The ready-made processes, through the simulator.
local dist, arrivals, strength = dmg.dist, dmg.arrivals, dmg.strength

local base = dmg.model{
  arrivals = arrivals.poisson{rate = 0.5},
  damage = dist.exponential{mean = 2},
  strength = strength.linear{initial = 50, rate = 1},
  costs = {preventive = 1, failure = 6},
}

local function evaluate(changes, T, Z) return base:with(changes):evaluate{T = T, Z = Z, cycles = 50000} end

local function mean_life(changes, want, label)
  local life = base:with(changes):lifetime{cycles = 20000}
  near(life.mean, want, 4 * life.se / want, label)
end

-- Rates from an independent simulator of the same processes, with their standard errors.
agrees(evaluate({arrivals = arrivals.power_law{shape = 2, scale = math.sqrt(40)}}, 22, 20), 0.052363, 8e-6, "power law")
agrees(evaluate({arrivals = arrivals.hawkes{base = 0.25, jump = 0.5, decay = 1}}, 25, 20), 0.051356, 12e-6, "Hawkes")
agrees(evaluate({strength = strength.linear{initial = dist.uniform{min = 40, max = 60}, rate = 1}}, 20, 18),
  0.061483, 12e-6, "random start")
local wavy = {}
for t = 0, 25, 0.02 do wavy[#wavy + 1] = {t, 50 - t + 6 * math.sin(t)} end
agrees(evaluate({strength = strength.table(wavy)}, 24, 22), 0.082616, 41e-6, "a table that rises")

do -- Any intensity. Its captured values are read afresh at each run.
  local pace = 1
  local function intensity(t) return t / pace end
  local tabulated = arrivals.nonhomogeneous{intensity = intensity}
  local fast = base:with{arrivals = tabulated}:lifetime{cycles = 1000}
  pace = 20
  agrees(evaluate({arrivals = tabulated}, 22, 20), 0.052363, 8e-6, "tabulated")
  assert(fast.mean < 10)
  local thinned = arrivals.nonhomogeneous{intensity = function(t) return math.min(t / 20, 2) end, max = 2}
  agrees(evaluate({arrivals = thinned}, 22, 20), 0.052363, 8e-6, "thinned")

  -- The first shock is fatal, and may never come: e^(−1) of units wear out at 50.
  local fading = arrivals.nonhomogeneous{intensity = function(t) return t < 1 and 0.5 / math.sqrt(t) or 0 end}
  mean_life({arrivals = fading, damage = dist.constant{value = 50}}, 2 - 4 / math.exp(1) + 49 / math.exp(1), "dying out")
end

-- The first shock is fatal. From calm it takes 1/0.1 + x, and from storm x = 1/2.5 + (0.5/2.5)·calm.
local weather = {rates = {0, 2}, switching = {{0, 0.1}, {0.5, 0}}}
mean_life({arrivals = arrivals.markov(weather), damage = dist.constant{value = 1}, strength = 1}, 13, "from calm")
weather.start = 2
mean_life({arrivals = arrivals.markov(weather), damage = dist.constant{value = 1}, strength = 1}, 3, "from storm")

do -- Wiener wear and exponential shocks. By Wald, life·(1 + 0.5·2) = 10 + 2·P(a shock ends it).
  local beta = math.sqrt(0.5) -- where 1 + 2·beta + 0.5/(0.5 − beta) = 0
  local by_shock = (1 - 0.5 / beta) * (1 - math.exp(-10 * beta))
  mean_life({strength = strength.wiener{initial = 10, rate = 1, sigma = 2}}, (10 + 2 * by_shock) / 2, "Wiener")
end

do -- Gamma wear and exponential shocks of one scale add up to a gamma.
  local survival, chance = 0, math.exp(-10)
  for shocks = 0, 60 do
    survival = survival + chance * dist.gamma{shape = 0.5 * 20 + shocks, scale = 2}:cdf(50)
    chance = chance * 10 / (shocks + 1)
  end
  local result = evaluate({strength = strength.gamma{initial = 50, shape = 0.5, scale = 2}}, 20)
  near(result.p.T, survival, 4 * math.sqrt((1 - survival) / survival / result.cycles), "gamma")
end

-- Two Poisson sources are one whose damage is a mixture: that model's rate.
agrees(evaluate({sources = {
  {arrivals = arrivals.poisson{rate = 0.45}, damage = dist.exponential{mean = 1}},
  {arrivals = arrivals.poisson{rate = 0.05}, damage = dist.weibull{shape = 2, scale = 12}},
}}, 22, 20), 0.062651, 24e-6, "sources")

local columns = strength.table{age = {0, 10, 10}, strength = {50, 40, 45}}
equal(columns:at(5), 45)
equal(columns:at(99), 45)
contains(strength.table{{0, 50}, {10, 40}}, "table{age = {0, 10}, strength = {50, 40}}")

fails(function() strength.table{{0, 50}, {10}} end, "dmg.strength.table", "point 2 must be {age, strength}, got {10}")
fails(function() strength.table{{5, 50}, {1, 40}} end, "point 2", "in order of age")
fails(function() strength.table{age = {0, 1}, strength = {5}} end, "one strength for each age")
fails(function() strength.table{{0, 1}, age = {0}} end, "both pairs and age")
fails(function() strength.table{} end, "no points")
fails(function() strength.wiener{initial = 50, rate = 1, sigma = 1}:at(1) end, "differs from unit to unit")
fails(function() strength.linear{initial = 50, rate = dist.normal{mean = 1, sd = 1}} end, "rate", "dmg.dist.truncated")
fails(function() arrivals.markov{rates = {1}, switching = {{0}}, start = 2} end, "start must be a state from 1 to 1")
fails(function() evaluate{arrivals = arrivals.nonhomogeneous{intensity = function() return -1 end}} end,
  "intensity", "processes.lua:", "-1")
fails(function()
  evaluate{arrivals = dmg.per_unit(function() return arrivals.nonhomogeneous{intensity = math.exp} end)}
end, "max is missing")
