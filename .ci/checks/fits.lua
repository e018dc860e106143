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
