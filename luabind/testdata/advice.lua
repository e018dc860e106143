local fit, costs = dmg.fit, {preventive = 1, failure = 5}

local function censored(ages, survivors, at)
  local event = {}
  for k = 1, #ages do event[k] = 1 end
  for _ = 1, survivors do ages[#ages + 1], event[#event + 1] = at, 0 end
  return {data = ages, event = event}
end

do -- No unit has passed 1000, and the families part company beyond it.
  local life = fit.dist(censored({30, 150, 380, 520, 640, 730, 800, 860, 910, 940, 970, 990}, 500, 1000))
  local m = dmg.model{lifetime = life, costs = costs}
  local function doubted(call) return warns(call, "lies beyond the data, whose oldest age is 1000", "cannot tell gompertz from") end
  equal(#doubted(function() return m:optimize{} end).warnings, 2)
  doubted(function() m:with{costs = {failure = 6}}:optimize{} end)
  doubted(function() m:compare{} end)
  doubted(function() m:compare{{}, {T = 1600}} end)
  contains(table.concat(doubted(function() return m:bootstrap{replicates = 2} end).warnings), "beyond the data")
  equal(#m:with{lifetime = dmg.dist.gompertz{shape = life.shape, rate = life.rate}}:optimize{}.warnings, 0)
end

do -- A weak few fail, and the rest never do.
  local life = warns(function() return fit.dist(censored({1, 2, 3, 5, 8, 12, 20, 30, 45, 70, 110}, 1000, 2000)) end, "fitted mean")
  warns(function() dmg.model{lifetime = life, costs = costs}:optimize{} end, "99% of units live beyond the data")
end

do -- Wear that was measured early in life, and shocks that were logged then.
  local m = dmg.model{
    arrivals = dmg.arrivals.poisson{rate = 0.5}, damage = dmg.dist.exponential{mean = 2}, costs = costs,
    strength = fit.strength{age = {0, 1, 2, 3, 4}, strength = {50.2, 48.7, 48.1, 47.2, 45.9}, family = "linear"},
  }
  warns(function() m:optimize{over = "Z", cycles = 2000} end, "strength: the policy keeps most units beyond the data")
  m = m:with{strength = fit.strength{age = {0, 10, 20, 30, 40}, strength = {50.2, 39.7, 30.1, 20.2, 9.9}}}
  equal(#m:optimize{over = "Z", cycles = 2000}.warnings, 0)

  local log = m:histories{units = 100, T = 3}:filter(function(row) return row.event == "shock" end)
  local stop = {}
  for unit = 1, 100 do stop[unit] = 3 end
  local shocks = fit.shocks{
    unit = log.unit, time = log.time, size = log.size, start = 0, stop = stop, arrivals = "exponential", damage = "exponential",
  }
  m = m:with{arrivals = shocks.arrivals}
  warns(function() m:optimize{over = "T", cycles = 2000} end, "arrivals: the policy keeps most units beyond")
end

do -- Three units, whose slopes are 1, 2 and 3.
  local paths = {unit = {}, age = {}, strength = {}}
  for slope = 1, 3 do
    for age = 0, 20, 2 do
      local k = #paths.age + 1
      paths.unit[k], paths.age[k], paths.strength[k] = slope, age, 100 - slope * age
    end
  end
  local wear = warns(function() return fit.strength(paths) end, "the units differ")
  near(wear.ci.rate.lo, 2 - 4.302653 / math.sqrt(3), 1e-5)
  near(wear.ci.rate.hi, 2 + 4.302653 / math.sqrt(3), 1e-6)
  paths.unit = nil
  warns(function() fit.strength(paths) end, "steady spread")
end
