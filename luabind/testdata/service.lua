local dist, costs = dmg.dist, {preventive = 1, failure = 5, inspection = 0.1}
-- It fails at its third shock.
local counting = dmg.model{arrivals = dist.exponential{rate = 1}, damage = dist.constant{value = 1}, strength = 3, costs = costs}

local function lasts(life, mean)
  assert(math.abs(life.mean - mean) <= 4 * life.se and life.se < 0.1 * mean, tostring(life) .. "\nis not " .. mean)
end

local function write(name, text)
  local file = assert(io.open(name, "w"))
  file:write(text)
  file:close()
  return dmg.read(name)
end

do -- A lifetime is exact, far into its tail.
  local left = dmg.model{lifetime = dist.weibull{shape = 0.5, scale = 1}, costs = costs}:remaining{age = 400}
  equal(left.cycles, 0)
  assert(math.abs(left.mean - 42) < 1e-5 and math.abs(left:survival(41) - math.exp(-1)) < 1e-9)
  assert(math.abs(left:quantile(1 - math.exp(-1)) - 41) < 1e-6)
end

do -- What a closure remembers is conditioned on the facts.
  -- After 2 shocks in 3 units of time, a gamma(2, 1) rate is gamma(4, 1/4), and a gap has mean 4/3.
  lasts(counting:with{arrivals = dmg.per_unit(function(rng)
    local rate = rng:exponential() + rng:exponential()
    return function(r) return r:exponential() / rate end
  end)}:remaining{age = 3, shocks = 2, cycles = 4000}, 4 / 3)
  lasts(dmg.model{costs = costs, strength = dmg.per_unit(function(rng)
    local initial = 10 * rng:uniform()
    return function(t) return initial - t end
  end)}:remaining{age = 9, cycles = 2000}, 0.5)
  -- Shock i comes i after the last, and the strength reads what the damage has stored.
  local taken
  lasts(counting:with{
    arrivals = function(_, i) if i == 1 then taken = 0 end return i end,
    damage = function(rng) taken = taken + 1 return rng:uniform() / 1000 end,
    strength = function(t) return t > 0 and taken >= 4 and 0 or 3 end,
  }:remaining{age = 4, cycles = 100}, 6)
end

do -- A spreadsheet, with empty cells and a column of its own.
  local units = write("units.csv", "Unit,Age,Total,Site\nA,1,0,north\nB,1,2,south\nC,2,,north\nD,9,1,east\n")
  local advice = counting:advise{units = units, policy = {T = 8, Z = 2}, horizon = 1, cycles = 2000}
  equal(table.concat(advice.unit, " "), "B D C A")
  equal(table.concat(advice.action, " "), "replace replace inspect keep")
  equal(table.concat(advice.site, " "), "south east north north")
  assert(math.abs(advice.risk[1] - (1 - math.exp(-1))) < 4 * 0.5 / math.sqrt(2000))
  equal(advice.due[4], 7)

  local function byAge(_, u) return "replace", 5 - u.total end
  advice = counting:advise{units = units, policy = {rule = byAge}, horizon = 1, cycles = 20}
  equal(advice.unit[1] .. " " .. advice.action[1] .. " " .. advice.action[2], "D replace keep")

  local aging = dmg.model{lifetime = dist.weibull{shape = 2.5, scale = 1000}, costs = costs}   -- best replaced at 493
  advice = aging:advise{units = {age = {490, 500}}}
  equal(table.concat(advice.action, " "), "replace keep")
  equal(advice.horizon[1], 90)
  near(advice.risk[1], 1 - math.exp(0.5 ^ 2.5 - 0.59 ^ 2.5), 1e-9)
end

do -- A bad row is named as its file numbers it.
  local function refused(text, ...)
    fails(function() counting:advise{units = write("bad.csv", text), policy = {}, horizon = 1, cycles = 20} end, ...)
  end
  refused("unit,age,total\nA,1,1\nB,2,3\n", "bad.csv, row 3 (unit B)", "already failed")
  refused("unit,age,shocks\nA,1,1.5\n", "row 2 (unit A)", "shocks")
  refused("unit,age,total\nA,,1\n", "row 2 (unit A)", "age is missing")
  refused("unit,hours\nA,1\n", "no column age")
  fails(function() counting:advise{units = {{age = 1}, {age = "old"}}, policy = {}} end, "units, row 2", "age must be a number")
  warns(function() counting:advise{units = {age = {1}, shock = {1}}, policy = {}, cycles = 20} end, '"shock" is not used')
end

do -- A forecast knows the data that it rests on.
  local life = dmg.fit.dist{data = {310, 440, 520, 610, 670, 700, 760, 830, 910, 1000}, family = "weibull"}
  local m = dmg.model{lifetime = life, costs = costs}
  m:remaining{age = 1050}
  warns(function() m:remaining{age = 2000} end, "the age 2000 lies beyond the data, whose oldest age is 1000")
  warns(function() m:advise{units = {age = {2000, 5}}, policy = {}} end, "the age 2000 lies beyond the data")
  warns(function() m:advise{units = {unit = {"A", "A"}, age = {5, 9}}, policy = {}} end, "row 2 (unit A): an earlier row")

  local wall = dmg.fit.degradation{
    age = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10}, value = {12, 11.5, 10.6, 10.3, 9.4, 9, 8.8, 8.1, 7.2, 6.9, 6.3},
    limit = 5, family = "gamma",
  }
  m = dmg.model{strength = wall, costs = costs}
  m:advise{units = {age = {4}, strength = {4.4}, mm = {9.4}}, policy = {}, cycles = 20}
  warns(function() m:advise{units = {age = {4}, mm = {9.4}}, policy = {}, cycles = 20} end, '"mm" is not used', "limit, 5")
end
