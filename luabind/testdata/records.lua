-- Fits to readings, repair logs and bare failures, of data from our own simulator.
local function holds(part, name, truth)
  assert(math.abs(part[name] - truth) < 3.5 * part.se[name], ("%s is %g, not %g"):format(name, part[name], truth))
end

local function varies(plan) assert(plan.ci.rate[2] > 1.01 * plan.ci.rate[1], tostring(plan)) end

local costs, quick = {preventive = 1, failure = 2}, {over = "T", replicates = 40, cycles = 1000}

do -- Falling paths make a unit that only wears.
  local rng, unit, age, value = dmg.rng(1), {}, {}, {}
  for k = 1, 10 do
    local level = 30
    for t = 0, 8 do
      unit[#unit + 1], age[#age + 1], value[#value + 1] = k, t, level
      level = level - dmg.dist.gamma{shape = 2, scale = 0.5}:sample(rng)
    end
  end
  local function paths(limit) return dmg.fit.degradation{unit = unit, age = age, value = value, limit = limit, family = "gamma"} end
  local wear = paths(22)
  holds(wear, "shape", 2)
  holds(wear, "scale", 0.5)
  assert(wear.initial == 8 and not wear.rising)
  varies(dmg.model{strength = wear, costs = costs}:bootstrap(quick))
  warns(function() dmg.model{strength = paths(0), costs = costs}:optimize{over = "T", cycles = 4000} end, "beyond the data")
end

do -- A log of repairs gives back its lifetime and share.
  local truth = dmg.model{lifetime = dmg.dist.weibull{shape = 3, scale = 10}, repairs = {failure = 0.3},
    costs = {preventive = 5, failure = 2}}
  local log = truth:histories{units = 12, T = 40}
  local repaired = dmg.fit.repairs{unit = log.unit, time = log.time, event = log.event, failed = "failure"}
  holds(repaired, "shape", 3)
  holds(repaired, "scale", 10)
  holds(repaired, "share", 0.3)
  assert(repaired.lifetime.shape == repaired.shape and math.abs(repaired.mcf.mean[#repaired.mcf] - repaired.n / 12) < 1e-9)
  local m = truth:with{lifetime = repaired.lifetime, repairs = {failure = repaired.share}}
  near(m:evaluate{T = 40, cycles = 4000}.rate, (5 + 2 * repaired.n / 12) / 40, 0.05)
  local plan = warns(function() return m:bootstrap(quick) end, "replacement may never pay")   -- as where repairs renew
  varies(plan)
  equal(plan.resampled[2], "repairs.failure")
end

local shocked = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5}, damage = dmg.dist.exponential{mean = 2},
  strength = dmg.strength.linear{initial = 50, rate = 1}, costs = costs,
}

do -- A power law, with no sizes.
  local m = shocked:with{arrivals = dmg.arrivals.power_law{shape = 2, scale = 8}, strength = 1e3}
  local log = m:histories{units = 10, T = 30}:filter(function(row) return row.event == "shock" end)
  local shocks = dmg.fit.shocks{unit = log.unit, time = log.time, stop = 30, arrivals = "power_law"}
  holds(shocks.arrivals, "shape", 2)
  holds(shocks.arrivals, "scale", 8)
  assert(shocks.damage == nil and #shocks.warnings == 0)
  varies(shocked:with{arrivals = shocks.arrivals}:bootstrap(quick))
end

do -- Ages and counts alone give all three parts.
  local log, time, shocks = shocked:histories{units = 60}, {}, {}
  for k, unit in ipairs(log.unit) do
    time[unit], shocks[unit] = log.time[k], (shocks[unit] or 0) + (log.event[k] == "shock" and 1 or 0)
  end
  local function fit(strength) return dmg.fit.failures{time = time, shocks = shocks, damage = "exponential", strength = strength} end
  local units = fit{family = "linear", initial = 50}
  holds(units.arrivals, "rate", 0.5)
  holds(units.damage, "rate", 0.5)
  holds(units.strength, "rate", 1)
  local plan = shocked:with{arrivals = units.arrivals, damage = units.damage, strength = units.strength}:bootstrap(quick)
  varies(plan)
  assert(#plan.resampled == 3)
  assert(math.abs(fit(function(t) return 50 - units.strength.rate * t end).loglik - units.loglik) < 1e-5)
  fails(function() fit{family = "linear"} end, "only the ratio")
  fails(function() fit(dmg.strength.gamma{initial = 50, shape = 1, scale = 1}) end, "the same for all units")

  local function withUnit(age, event)
    return dmg.fit.failures{
      time = {age, unpack(time)}, shocks = {3, unpack(shocks)}, event = event, damage = "exponential", strength = shocked.strength,
    }
  end
  local event = {"S"}
  for k = 1, #time do event[k + 1] = "F" end
  equal(withUnit("9+").loglik, withUnit(9, event).loglik)
end

equal(dmg.fit.repairs{time = {3, 5, 6, 8, 11, 12, 14, 15, 17, 18, 20}, share = 0,
  event = {"Repair", "Repair", "Repair", "Repair", "Repair", "Repair", "Repair", "Repair", "Repair", "Repair", "End"}}.n, 10)

do -- Errors name the file's row.
  local name = "rows.csv"
  local file = assert(io.open(name, "w"))
  file:write("id,age,value,status,count\na,0,0,0,0\n\na,1,2,1,1\na,2,1,1,0\na,3,5,1,4\n")
  file:close()
  local t = dmg.read(name)
  fails(function() dmg.fit.degradation{unit = t.id, age = t.age, value = t.value, limit = 9, family = "gamma"} end, "row 5")
  fails(function() dmg.fit.repairs{unit = t.id, time = t.age, event = t.status} end, "row 4")
  fails(function() dmg.fit.failures{time = t.age, shocks = t.count, event = t.status, strength = 9} end, "row 5")
  fails(function() dmg.fit.shocks{time = t.age, stop = 2.5} end, "row 6")
end
