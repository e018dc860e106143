local dist = dmg.dist
local exp, log, sqrt = math.exp, math.log, math.sqrt

-- Each parameter reaches the engine in its stated role: {distribution, mean, sd}.
local unit = dist.uniform{min = 0, max = 1}
for k, case in ipairs{
  {dist.exponential{rate = 4}, 0.25, 0.25},
  {dist.exponential{mean = 4}, 4, 4},
  {dist.gamma{shape = 9, scale = 2}, 18, 6},
  {dist.gamma{shape = 9, rate = 2}, 4.5, 1.5},
  {dist.weibull{shape = 2, scale = 10}, 5 * sqrt(math.pi), 10 * sqrt(1 - math.pi / 4)},
  {dist.lognormal{mu = 2, sigma = 1}, exp(2.5), exp(2.5) * sqrt(exp(1) - 1)},
  {dist.normal{mean = 10, sd = 2}, 10, 2},
  {dist.uniform{min = 1, max = 7}, 4, sqrt(3)},
  {dist.constant{value = 3}, 3, 0},
  {dist.pareto{shape = 3, scale = 2}, 3, sqrt(3)},
  {dist.inverse_gaussian{mean = 4, shape = 16}, 4, 2},
  {dist.mixture{{0.5, dist.constant{value = 1}}, {0.5, dist.constant{value = 5}}}, 3, 2},
  {dist.shifted{dist = unit, by = 2}, 2.5, sqrt(1 / 12)},
  {dist.scaled{dist = unit, by = 6}, 3, sqrt(3)},
  {dist.truncated{dist = dist.normal{mean = 0, sd = 1}, min = 0}, sqrt(2 / math.pi), sqrt(1 - 2 / math.pi)},
  {dist.empirical{data = {5, 1}}, 3, 2},
} do
  near(case[1]:mean(), case[2], 1e-8, "mean " .. k)
  near(case[1]:sd(), case[3], 1e-8, "sd " .. k)
end
near(dist.gompertz{shape = 0.5, rate = 2}:survival(1), exp(-0.5 * (exp(2) - 1)))
near(dist.loglogistic{shape = 3, scale = 10}:survival(20), 1 / 9)

local d = dist.exponential{rate = 2}
near(d:pdf(1), 2 * exp(-2))
near(d:cdf(1), 1 - exp(-2))
near(d:survival(100), exp(-200))
near(d:quantile(0.5), log(2) / 2)
equal(d:cdf(math.huge), 1)
equal(d:cdf(-1), 0)

-- Parameters are fields, in both spellings. A method keeps its name.
local gamma = dist.gamma{shape = 2, rate = 4}
equal(gamma.shape, 2)
equal(gamma.rate, 4)
equal(gamma.scale, 0.25)
equal(gamma.name, "gamma")
equal(dist.exponential{mean = 4}.rate, 0.25)
equal(dist.normal{mean = 10, sd = 2}.parameters.mean, 10)
equal(dmg.arrivals.poisson{mean = 4}.rate, 0.25)
equal(dmg.strength.linear{initial = 50, rate = 2}:at(10), 30)

-- An object keeps its own copy of a table.
local data = {1, 2}
local empirical = dist.empirical{data = data}
data[1], empirical.data[2] = 7, 7
equal(empirical.data[1] + empirical.data[2], 3)

equal(tostring(gamma), "gamma{shape = 2, rate = 4}, mean 0.5")
equal(tostring(dist.mixture{{0.5, d}, {0.5, gamma}}),
  "mixture{{0.5, exponential{rate = 2}}, {0.5, gamma{shape = 2, rate = 4}}}, mean 0.5")

-- Streams repeat by seed, and a draw uses the stream that it is given.
local a, b = dmg.rng(7), dmg.rng(7)
equal(a:uniform(), b:uniform())
equal(a:normal(), b:normal())
equal(gamma:sample(a), gamma:sample(b))
assert(a:exponential() ~= dmg.rng(8):exponential())
equal(require "dmg", dmg)
