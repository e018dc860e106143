-- Lua functions as parts of a model.
local dist = dmg.dist
local one = dist.constant{value = 1}
local costs = {preventive = 1, failure = 6}
-- A shock of size 1 at each whole age.
local clock = dmg.model{arrivals = one, damage = one, strength = 10, costs = costs}
local base = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5},
  damage = dist.exponential{mean = 2},
  strength = dmg.strength.linear{initial = 50, rate = 1},
  costs = costs,
}
local function life(m) return m:lifetime{cycles = 100}.mean end
local function rate(m) return m:evaluate{T = 30, Z = 25, cycles = 4000} end

-- The arguments are as documented.
near(life(clock:with{damage = function(_, i) return i end}), 4)
near(life(clock:with{damage = function(_, _, t, total) return t + total end}), 3)
near(life(clock:with{arrivals = function(_, i, t) return i == 1 and 1 or t end}), 512)
near(life(clock:with{strength = function(t) return 9 - t end}), 5)
near(life(clock:with{strength = function(t) return t > 2.25 and t < 2.5 and 1 or 10 end}), 2.25, 1e-9)
local calm = clock:with{costs = {preventive = 1, failure = 1}}
near(calm:evaluate{Z = function(t) return 6.5 - t end, cycles = 100}.mean_time, 3.5, 1e-9)
near(calm:evaluate{N = function(t) return t < 2.5 and math.huge or 2 end, cycles = 100}.mean_time, 2.5, 1e-9)

-- Captured values are read afresh at each run.
do
  local size, sizes = 1, {1}
  local m = clock:with{damage = function() return size * sizes[1] end}
  local indexed = clock:with{damage = dmg.damage.indexed(function() return dist.constant{value = size} end)}
  local custom = clock:with{damage = dist.mixture{{1, dist.custom{sample = function() return size end}}}}
  equal(life(m) + life(indexed) + life(custom), 30)
  size, sizes[1] = 2, 2.5
  equal(life(m) + life(indexed) + life(custom), 2 + 5 + 5)
end

-- dmg.per_unit may return whatever the part accepts.
local function each(part) return dmg.per_unit(function() return part end) end
for _, damage in ipairs{
  dist.constant{value = 2}, function() return 2 end, dmg.damage.common{shared = one, own = one},
  dmg.damage.indexed(function() return dist.constant{value = 2} end), each(each(function() return 2 end)),
} do
  equal(life(clock:with{damage = each(damage)}), 5)
end
for _, strength in ipairs{5, function() return 5 end, dmg.strength.linear{initial = 9, rate = 1}, each(5)} do
  equal(life(clock:with{strength = each(strength)}), 5)
end
equal(life(clock:with{arrivals = each(dist.constant{value = 3})}), 30)
equal(life(clock:with{damage = dmg.per_unit(function()
  local size = 2
  return dmg.damage.indexed(function() return dist.constant{value = size} end)
end)}), 5)
do
  local either = clock:with{strength = dmg.per_unit(function(rng)
    if rng:uniform() < 0.5 then return 2 end
    return function() return 4 end
  end)}:lifetime{cycles = 10000}
  assert(math.abs(either.mean - 3) < 4 * either.se)
end

-- Shared state means what it says, also where one part reads what another writes.
do
  local units, shocks = 0, 0
  clock:with{damage = dmg.per_unit(function()
    units = units + 1
    return function() shocks = shocks + 1 return 1 end
  end)}:evaluate{cycles = 5000}
  equal(units, 5000)
  equal(shocks, 50000)

  local gap
  local m = clock:with{
    arrivals = function(_, i) gap = i return gap end,
    damage = dist.custom{sample = function() return gap end},
  }
  equal(life(m), 10)
  contains(m:explain(), "one thread", "scripted.lua:", "assigns to gap")

  local asked = {}
  life(clock:with{damage = dmg.damage.indexed(function(i) asked[#asked + 1] = i return one end)})
  equal(table.concat(asked, " "), "1 2 3 4 5 6 7 8 9 10")

  local talkative = clock:with{damage = function(_, i) print(i) return 5 end}
  equal(printed(function() contains(talkative:explain(), "one thread", "it prints") end), "")
  equal(printed(function() talkative:lifetime{cycles = 2} end), "1\n2\n1\n2\n")
end

-- A curve sees each change that another function makes during the run.
do
  local wear, state, list = 0, setmetatable({}, {__index = {wear = 0}}), {}
  local function worn() return 0 end
  for _, case in ipairs{
    {function(i) wear = i end, function() return 10 - wear end},
    {function(i) state.wear = i > 0 and i or nil end, function() return 10 - state.wear end},
    {function(i) worn = function() return i end end, function() return 10 - worn() end},
    {function(i) if i == 0 then list = {} else list[i] = 1 end end, function() return 10 - #list end},
  } do
    local note = case[1]
    equal(life(clock:with{strength = case[2], damage = dmg.per_unit(function()
      note(0)
      return function(_, i) note(i) return 1 end
    end)}), 5)
  end
end

-- A dip is found though few units have it, or though the life would else be far longer.
do
  local rare = clock:with{strength = dmg.per_unit(function(rng)
    local flawed = rng:uniform() < 0.02
    return function(t) return flawed and t > 4.2 and t < 4.7 and 0 or 99 end
  end)}
  for seed = 1, 4 do
    local function failures(m) return warns(function() return m:evaluate{T = 8, cycles = 200, seed = seed} end).p.failure end
    equal(failures(rare), failures(rare:with{resolution = 0.25}))
  end
  near(life(clock:with{strength = function(t) return t > 2.25 and t < 2.26 and 0 or 3000 end}), 2.25, 1e-9)
end

-- A strength may be infinite for a time.
near(life(clock:with{strength = function(t) return 18 / t end}), 4.5, 1e-9)
near(life(clock:with{strength = function(t) return t < 20.5 and math.huge or 1 end}), 20.5, 1e-9)

-- math.random is the unit's stream, and leaves the script's alone.
do
  local calls = 0
  math.randomseed(7)
  local want = math.random()
  math.randomseed(7)
  local drawn = rate(base:with{damage = function(rng) return 4 * rng:uniform() end}).rate
  equal(rate(base:with{damage = function() return 4 * math.random() end}).rate, drawn)
  equal(rate(base:with{damage = function() calls = calls + 1 return 4 * math.random() end}).rate, drawn)
  equal(math.random(), want)
end

-- A callback may run a model of its own.
equal(life(clock:with{damage = function()
  return clock:with{damage = function() return 2 end}:lifetime{cycles = 2}.mean
end}), 2)

-- Distributions defined in Lua: the exponential with mean 2, given in three ways.
do
  local function cdf(x) return 1 - math.exp(-x / 2) end
  local want = base:evaluate{T = 30, Z = 25, cycles = 200000}
  for _, functions in ipairs{
    {sample = function(rng) return 2 * rng:exponential() end},
    {quantile = function(p) return -2 * math.log(1 - p) end},
    {cdf = cdf},
  } do
    agrees(rate(base:with{damage = dist.custom(functions)}), want.rate, want.se)
  end
  local d = dist.custom{cdf = cdf}
  local policy = {T = 24, N = 13, Z = 21, method = "direct"}
  near(base:with{damage = d}:evaluate(policy).rate, base:evaluate(policy).rate, 1e-4)
  near(d:mean(), 2, 1e-6)
  near(d:quantile(0.5), 2 * math.log(2), 1e-9)
  local function draw(rng) return rng:exponential() end
  warns(function() dist.custom{cdf = cdf, sample = draw} end, "of the draws are below")
  warns(function() dist.custom{cdf = cdf, pdf = function(x) return math.exp(-x / 2) end} end, "slope of cdf")
  warns(function()
    dist.custom{cdf = cdf, sample = function(rng) return 2 * draw(rng) end, quantile = function(p) return p end}
  end, "quantile(")
  dist.custom{ -- no warning for a die
    sample = function() return math.random(6) end,
    cdf = function(x) return math.min(math.max(math.floor(x) / 6, 0), 1) end,
  }
  fails(function() return dist.custom{} end, "sample is missing")
  fails(function() return dist.custom{sample = math.random}:mean() end, "cdf")
end

-- Parts that never end, or that have no one answer, get an error.
do
  local d, part
  d = dist.custom{sample = function(rng) return d:sample(rng) end}
  fails(function() life(clock:with{damage = d}) end, "calls itself without end")
  part = dmg.per_unit(function() return part end)
  fails(function() life(clock:with{damage = part}) end, "returns another without end")

  fails(function()
    life(clock:with{strength = dmg.per_unit(function(rng) return function() return 9 + rng:uniform() end end)})
  end, "one strength for each age")
  fails(function()
    life(clock:with{strength = dmg.per_unit(function()
      local strength = 10
      return function(t)
        if t > 2.5 then strength = 1 end
        return strength
      end
    end)})
  end, "one strength for each age")
end

-- The methods that translated code calls directly cannot be replaced.
equal(getmetatable(dmg.rng(1)), "dmg.rng")
equal(getmetatable(one), "dmg.dist")

-- explain names the route, the line and the resolution.
contains(base:explain(), "built in")
contains(base:with{damage = function() return os.time() end}:explain(), "Lua VM", "scripted.lua:", "it calls os.time")
contains(base:with{damage = function(_, i) if i > 1e3 then print(i) end return 1 end}:explain(),
  "translated, on all workers", "if it reaches", "it prints")
contains(base:with{strength = function(t) return 50 - t end}:explain(), "translated", "not seen to rise")
contains(base:with{strength = function(t) return 50 - t + 6 * math.sin(t) end, resolution = 0.125}:explain(),
  "rises", "0.125")

-- explain says which methods apply, on every route.
contains(base:explain{T = 20}, "simulate  takes this model and policy, and is the default", "direct    takes", "in one pass")
contains(base:with{wear = 1, costs = {inspection = 0.1}}:explain{inspect = 5},
  "direct    does not apply: it has wear", "surface   does not apply: the policy has inspect")
contains(base:with{damage = function() return os.time() end}:explain(), "does not apply: its damage is not")
contains(dmg.model{lifetime = dmg.dist.weibull{shape = 2, scale = 9}, costs = {preventive = 1, failure = 6}}:explain(),
  "direct    takes this model and policy, and is the default")

-- explain ends even if each shock takes longer than the last.
do
  local slowing = base:with{strength = 1e6, damage = dmg.per_unit(function()
    local ages = {}
    return function(_, _, t)
      ages[#ages + 1] = t
      assert(#ages < 50000, "explain ran on")
      local sum = 0
      for _, age in ipairs(ages) do sum = sum + math.exp(age - t) end
      return sum
    end
  end)}
  contains(slowing:explain(), "translated")
  contains(slowing:with{strength = function(t) return 1e6 - t end}:explain(), "not measured here")
end
