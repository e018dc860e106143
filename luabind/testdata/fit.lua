local fit = dmg.fit

local function draws(d, n, seed)
  local rng, values = dmg.rng(seed), {}
  for k = 1, n do values[k] = d:sample(rng) end
  return values
end

-- Heavy censoring, in any units, with events as numbers or booleans.
for _, unit in ipairs{1e-6, 1, 1e9} do
  local data, event = {}, {}
  for _, group in ipairs{{2, 1, 1}, {8, 9, true}, {9, 5, 1}, {20, 10, 1}, {20, 70, 0}, {20, 5, false}} do
    for _ = 1, group[2] do data[#data + 1], event[#event + 1] = group[1] * unit, group[3] end
  end
  local d = fit.dist{data = data, event = event, family = "weibull"}
  near(d.shape, 1.809364, 1e-6)
  near(d.scale, 40.07245 * unit, 1e-6)
  near(d.aic, 4 - 2 * d.loglik)
  near(d.ci.shape.hi, d.shape * math.exp(1.959964 * d.se.shape / d.shape), 1e-6)
  near(d:survival(d.scale), math.exp(-1))
  equal(d.n - d.events, 75)
  equal(d.ranking, nil)
  contains(d, "weibull{shape = 1.80936", "95% interval", "100 values, 75 censored")
end

-- With no family, the result is the best distribution and holds the ranking.
local lives = draws(dmg.dist.gamma{shape = 4, rate = 2}, 3000, 1)
local best = fit.dist{data = lives}
equal(best.family, "gamma")
near(best.rate * best.scale, 1)
equal(best.ranking[1].family, "gamma")
equal(#best.ranking, 7)
local worst = warns(function() return fit.dist{data = lives, family = "exponential"} end, "fits these data poorly")
near(best.ranking.delta[7], worst.aic - best.aic)
contains(best, "by AIC", "loglogistic")
near(dmg.model{lifetime = best, costs = {preventive = 1, failure = 5}}:evaluate{}.rate, 5 / best:mean(), 1e-6)

local heavy = fit.dist{data = draws(dmg.dist.lognormal{mu = 0, sigma = 2}, 200, 2)}
contains(heavy.rejected.gompertz, "no clear maximum")
contains(heavy, "no fit")
warns(function() fit.dist{data = {1, 2, 4}, family = "weibull"} end, "fewer than 10")
warns(function() fit.dist{data = {0, 1, 1, 2, 2, 3, 4, 6, 8, 13}} end, "value of 0 rules out")
local nearZero = dmg.dist.truncated{dist = dmg.dist.normal{mean = 4, sd = 1}, min = 0}
local taken = warns(function() return fit.dist{data = draws(nearZero, 3000, 3)} end, "a model refuses")
equal(taken.family, taken.ranking.family[2])
taken = fit.dist{data = {50, 600, 700, 780, 830, 880, 920, 990, 1080, 1200, 1800}}
equal(taken.ranking.family[1], "normal")
assert(dmg.model{lifetime = taken, costs = {preventive = 1, failure = 5}}:optimize{}.saving > 0)
warns(function() fit.kaplan_meier{data = {-30, 200, 300}} end, "-30 is negative")

fails(function() fit.dist{data = {1, 2}, event = {0, 0}} end, "fit.lua:", "dmg.fit.dist", "every value is censored")
fails(function() fit.dist{data = {3, 3, 3}} end, "spread cannot be estimated")
fails(function() fit.dist{data = {}} end, "no data")
fails(function() fit.dist{data = {1, 0 / 0}} end, "data[2]", "nan")
fails(function() fit.dist{data = {1, 2}, event = {1, 2}} end, "event[2]", "got 2")
fails(function() fit.dist{data = {1, 2}, entry = {0}} end, "data has 2 values but entry has 1")
fails(function() fit.dist{data = {1, 2}, entry = {0, 3}} end, "row 2: entry 3 is after")
fails(function() fit.dist{data = {1, 2}, family = "weibul"} end, 'did you mean "weibull"')

-- Kaplan-Meier, and the plots.
local late = {data = {3, 4, 5, 6, 6, 7, 8, 9, 11, 14}, entry = {2, 2, 2, 2, 2, 2, 2, 2, 7.5, 7.5}}
local km = fit.kaplan_meier(late)
near(km.survival[4], 3 / 8)
equal(km.at_risk[6], 4)
contains(printed(function() fit.dist(late):plot{top = 2} end), "Kaplan-Meier", "given age 2")
contains(printed(function() heavy:plot{xlog = true, ylog = true} end), "lognormal")
contains(printed(function() dmg.dist.constant{value = 2}:plot{} end), "survival")

-- Strength.
local wear = fit.strength{age = {0, 1, 2, 3}, strength = {10, 8.5, 5.5, 4}, family = "linear"}
near(wear.initial, 10.15)
near(wear.rate, 2.1)
near(wear.scatter, math.sqrt(0.45 / 2))
near(wear.ci.rate.hi, 2.1 + 4.302653 * math.sqrt(0.225 / 5), 1e-6)
near(wear:at(2), 5.95)
contains(printed(function() wear:plot{} end), "measured")
local decay = fit.strength{age = {0, 1, 2, 3}, strength = {8, 4, 2, 1}}
equal(decay.family, "exponential")
near(decay.rate, math.log(2))
warns(function() fit.strength{age = {0, 1, 2, 3}, strength = {9, 11, 9.5, 10.5}} end, "no wear")
fails(function() fit.strength{age = {0, 1, 2}, strength = {3, 2}} end, "age has 3 values but strength has 2")
fails(function() dmg.strength.linear{initial = 1, rate = 1}:plot{} end, "did not come from dmg.fit.strength")

-- Shock logs: each way of giving the ends of observation.
local function log(keys)
  keys.unit = keys.unit or {"b", "a", "b", "a", "a", "a", "b", "b", "a", "a", "b", "b"}
  keys.time = {7, 3, 2, 9, 1, 4, 11, 12, 15, 19, 18, 16}
  keys.size = {4, 1, 5, 3, 2, 6, 2, 4, 3, 1, 3, 2}
  keys.arrivals, keys.damage = "exponential", "exponential"
  return fit.shocks(keys)
end
near(log{start = 0, stop = 20}.arrivals:mean(), 40 / 12)
near(log{stop = 20}.arrivals:mean(), 37 / 10)
near(log{start = 0, stop = {a = 20, b = 30, idle = 10}}.arrivals:mean(), 60 / 12)
near(log{start = 0, stop = {30, 20, 30, 20, 20, 20, 30, 30, 20, 20, 30, 30}}.arrivals:mean(), 50 / 12)
near(log{unit = {2, 1, 2, 1, 1, 1, 2, 2, 1, 1, 2, 2}, start = {0, 1}, stop = 20}.arrivals:mean(), 39 / 12)
near(log{stop = 20}.damage:mean(), 3)
contains(log{stop = 20}, "12 shocks on 2 units", "trend p =")
warns(function() log{} end, "no stop of observation")
fails(function() log{stop = {a = 20}} end, 'stop has no time for unit "b"')
fails(function() log{stop = {a = 20, b = "x"}} end, 'stop["b"] must be a finite number')
fails(function() log{stop = {30, 20, 31, 20, 20, 20, 30, 30, 20, 20, 30, 30}} end, "both 30 and 31")
fails(function() log{stop = 18} end, "unit a: the shock at time 19 is after stop 18")

local days, speeding, sizes, t = {}, {}, draws(dmg.dist.exponential{mean = 1}, 300, 6), 0
for k, gap in ipairs(draws(dmg.dist.exponential{mean = 2}, 300, 5)) do
  t = t + gap
  days[k], speeding[k] = 45000 + math.floor(t), math.sqrt(t)
end
local daily = fit.shocks{time = days, size = sizes, arrivals = "exponential"}
near(daily.arrivals:mean(), (days[300] - days[1]) / 299, 0.002)
contains(daily, daily.ties .. " ties, spread within ticks of 1")
equal(fit.shocks{time = days, size = sizes, ties = "merge"}.damage.n, 300 - daily.ties)
local rising = warns(function() return fit.shocks{time = speeding, size = sizes} end, "not a renewal process")
assert(rising.trend.z < -3 and rising.trend.p < 0.003)

do -- Families as books spell them.
  local ages = {31, 44, 52, 61, 67, 70, 76, 83, 91, 98}
  for _, name in ipairs{"log-logistic", "Log_Logistic"} do
    equal(dmg.fit.dist{data = ages, family = name}.family, "loglogistic")
  end
end

do -- Hourly readings, as dates.
  local time, size = {}, {}
  for k = 1, 20 do time[k], size[k] = 45300 + k / 24, 1 end
  local hourly = dmg.fit.shocks{time = time, size = size}
  equal(hourly.arrivals.family, "constant")
  near(hourly.arrivals.value, 1 / 24, 1e-9)
  warns(function() dmg.fit.shocks{time = time, size = size, start = 0} end, "start is on the same clock")
end

do -- Dates are not ages.
  local file = assert(io.open("tests.csv", "w"))
  file:write("date,strength\n2024-01-01,10\n2024-02-01,9.1\n2024-03-01,8\n")
  file:close()
  local tests = dmg.read("tests.csv")
  warns(function() dmg.fit.strength{age = tests.date, strength = tests.strength} end, "age is a column of dates")
  warns(function() dmg.fit.kaplan_meier{data = tests.date} end, "data is a column of dates")

  local curve = dmg.fit.strength{age = {0, 31, 60}, strength = tests.strength}
  dmg.save("wear.csv", curve)
  equal(dmg.read("wear.csv").ci_rate_hi[1], curve.ci.rate.hi)
end
