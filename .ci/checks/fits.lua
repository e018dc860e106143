-- Holds fits to the data sets in the folder arg[1] against published values.
local function read(name) return dmg.read(arg[1] .. "/" .. name .. ".csv") end

local function check(what, got, want, tolerance)
  print(("%-38s %-14.9g published %.9g"):format(what, got, want))
  assert(math.abs(got / want - 1) < (tolerance or 1e-4), what .. " is wrong")
end

local function times(list, unit)
  local scaled = {}
  for k, x in ipairs(list) do scaled[k] = x * unit end
  return scaled
end

local absorbers, breakers, fires = read "shock_absorbers", read "circuit_breaker", read "danish_fire_losses"

for _, unit in ipairs{1, 1e-6, 1e9} do
  print("in units of " .. 1 / unit)
  local function fit(family, data, event, entry)
    entry = entry and times(entry, unit)
    local d = dmg.fit.dist{family = family, data = times(data, unit), event = event, entry = entry}
    return d, d.aic - 2 * d.events * math.log(unit)
  end

  local d, aic = fit("weibull", absorbers.distance, absorbers.status)
  check("shock absorbers, Weibull shape", d.shape, 3.16047)
  check("shock absorbers, Weibull scale", d.scale / unit, 27718.7)
  check("shock absorbers, log-likelihood", 2 - aic / 2, -123.9954)
  d = fit("lognormal", absorbers.distance, absorbers.status)
  check("shock absorbers, lognormal mu", d.mu - math.log(unit), 10.144771)
  check("shock absorbers, lognormal sigma", d.sigma, 0.530068)

  d, aic = fit("weibull", breakers.time, breakers.event, breakers.entry)
  check("circuit breakers, Weibull shape", d.shape, 3.726745)
  check("circuit breakers, Weibull scale", d.scale / unit, 81.1473)
  check("circuit breakers, Weibull AIC", aic, 2493.72)
  d, aic = fit("gompertz", breakers.time, breakers.event, breakers.entry)
  check("circuit breakers, Gompertz shape", d.shape, 0.0039078)
  check("circuit breakers, Gompertz rate", d.rate * unit, 0.0757955)
  check("circuit breakers, Gompertz AIC", aic, 2485.57)
  local m = dmg.model{lifetime = d, costs = {preventive = 10, failure = 500}, discount = 0.04 / unit}
  check("circuit breakers, best age", m:optimize{over = "T"}.policy.T / unit, 25.54939, 1e-5)

  d, aic = fit("lognormal", fires.loss)
  check("fire losses, lognormal mu", d.mu - math.log(unit), 0.786950)
  check("fire losses, lognormal sigma", d.sigma, 0.716555)
  check("fire losses, lognormal AIC", aic, 8119.8)
end

do -- Life data, from the files as they are.
  local function weibull(what, keys, shape, scale, loglik)
    keys.family = "weibull"
    local life = dmg.fit.dist(keys)
    check(what .. ", Weibull shape", life.shape, shape)
    check(what .. ", Weibull scale", life.scale, scale)
    check(what .. ", log-likelihood", life.loglik, loglik, 1e-6)
    return life
  end
  local t = read "cracks"
  weibull("cracks", {lower = t.lower, upper = t.upper, count = t.count}, 1.484768, 2182.004, -309.63118)
  t = read "device_g"
  weibull("device G", {data = t.kilocycles, event = t.mode, failed = "Wearout"}, 4.337282, 340.3842, -47.16221)

  t = read "capacitor"
  local covariates = {temperature = t.temperature, voltage = t.voltage}
  local life = weibull("capacitors", {data = t.time, event = t.status, covariates = covariates},
    2.748694, math.exp(13.407017), -244.24234)
  check("capacitors, intercept", life.intercept, 13.407017)
  check("capacitors, temperature", life.coefficients.temperature, -0.02890466)
  check("capacitors, voltage", life.coefficients.voltage, -0.00591082)

  t = read "insulator_string"
  covariates = {pHCl = t.pHCl, pH2SO4 = t.pH2SO4, HNO3 = t.HNO3}
  life = weibull("insulators", {data = t.time, event = t.event, entry = t.entry, covariates = covariates},
    2.174278, 50.70629, -12108.4613)
  for name, want in pairs{pHCl = 4.410647, pH2SO4 = -2.991316, HNO3 = 3.845880} do
    check("insulators, log hazard ratio " .. name, -life.shape * life.coefficients[name], want)
  end
end

-- Fires grew more frequent over the years, so this warns.
local log = dmg.fit.shocks{time = fires.date, size = fires.loss, damage = "lognormal"}
print(log)
check("fire log, ties", log.ties, 522)
check("fire log, lognormal sigma", log.damage.sigma, 0.716555)
assert(log.trend.z < 0 and log.trend.p < 0.01, "the trend was missed")

local lasers, valves = read "gaas_laser", read "valve_seats"
local systems, batteries = read "mettas_zhao", read "battery_counts_synthetic"

for _, unit in ipairs{1, 1e-6, 1e9} do
  print("in units of " .. 1 / unit)
  local function paths(family)
    local ages = times(lasers.hours, unit)
    return dmg.fit.degradation{unit = lasers.unit, age = ages, value = lasers.increase, limit = 10, family = family}
  end
  local wear = paths "gamma"
  check("lasers, gamma shape", wear.shape * unit, 0.02878358)
  check("lasers, gamma scale", wear.scale, 0.07080102)
  check("lasers, gamma log-likelihood", wear.loglik, 69.63518)
  wear = paths "wiener"
  check("lasers, Wiener rate", wear.rate * unit, 0.002037907)
  check("lasers, Wiener sigma", wear.sigma * math.sqrt(unit), 0.01265967)
  check("lasers, Wiener log-likelihood", wear.loglik, 45.51955)
  wear = paths "linear"
  check("lasers, linear rate", wear.rate * unit, 0.002046652)
  check("lasers, linear rate_sd", wear.rate_sd * unit, 0.000446436)
  check("lasers, linear scatter", wear.scatter, 0.205433)
  check("lasers, linear log-likelihood", wear.loglik, -6.40730)

  local seats = dmg.fit.repairs{unit = valves.id, time = times(valves.time, unit), event = valves.status, share = 0}
  check("valve seats, shape", seats.shape, 1.399579)
  check("valve seats, scale", seats.scale / unit, 553.6430)
  check("valve seats, log-likelihood", seats.loglik + seats.n * math.log(unit), -346.49030)
  local early = seats.mcf:filter(function(row) return row.time <= 400 * unit end)
  check("valve seats, mean count at day 400", early.mean[#early], 0.658537)
  check("valve seats, its standard error", early.se[#early], 0.131842)

  local repaired = dmg.fit.repairs{unit = systems.id, time = times(systems.time, unit), event = systems.status}
  check("Mettas and Zhao, shape", repaired.shape, 1.357982)
  check("Mettas and Zhao, scale", repaired.scale / unit, 1165.977)
  check("Mettas and Zhao, share", repaired.share, 0.448349)
  check("Mettas and Zhao, log-likelihood", repaired.loglik + repaired.n * math.log(unit), -209.95711)

  local cells = dmg.fit.failures{
    time = times(batteries.time, unit), shocks = batteries.shocks, damage = "gamma",
    strength = {family = "exponential", initial = 100},
  }
  check("batteries, rate of shocks", cells.arrivals.rate * unit, 0.290851)
  check("batteries, damage shape", cells.damage.shape, 0.225694)
  check("batteries, damage scale", cells.damage.scale, 1.722387)
  check("batteries, rate of wear", cells.strength.rate * unit, 0.0365948)
  check("batteries, log-likelihood", cells.loglik + #batteries * math.log(unit), -3300.8188)
end

-- The same valve seats, as a log of shocks.
local stops = {}
for k, id in ipairs(valves.id) do stops[id] = valves.time[k] end
local changed = valves:filter(function(row) return row.status == 1 end)
local law = dmg.fit.shocks{unit = changed.id, time = changed.time, stop = stops, arrivals = "power_law"}.arrivals
check("valve seats, power law shape", law.shape, 1.399579)
check("valve seats, power law scale", law.scale, 553.6430)
check("valve seats, its log-likelihood", law.loglik, -346.49030)
