-- What a new user expects to work.
local dist = dmg.dist
local m = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5},
  damage = dist.exponential{mean = 2},
  strength = 10,
  costs = {preventive = 1, failure = 6},
}

-- A result's triggers are fields. Other misses stay nil, and warn once where something seems meant.
local r = m:evaluate{T = 8, N = 4, cycles = 2000}
equal(r.T, 8) equal(r.N, 4) equal(r.Z, nil) equal(r.my_note, nil)
equal(rawget(r, "T"), nil)
warns(function() for _ = 1, 3 do equal(r.cost, nil) end end, "newcomer.lua:14: a result has no field \"cost\"")
warns(function() return r.failure end, "p.failure")
warns(function() return r.lo end, "did you mean ci.lo?")
warns(function() return r.t end, "did you mean policy.T")
local least = dmg.minimize{objective = function(v) return (v.x - 1) ^ 2 end, bounds = {x = {0, 2}}}
warns(function() return least.x end, "did you mean at.x?")

-- Families by their mean and sd, against closed forms.
near(dist.lognormal{mean = 10, sd = 5}.sigma, math.sqrt(math.log(1.25)))
near(dist.lognormal{mean = 10, sd = 5}.mu, math.log(10 / math.sqrt(1.25)))
near(dist.lognormal{mean = 1, sigma = 2}.mu, -2)
equal(dist.gamma{mean = 10, sd = 2}.shape, 25)
near(dist.gamma{mean = 10, sd = 2}.rate, 2.5)
near(dist.weibull{mean = 1, sd = math.sqrt(4 / math.pi - 1)}.shape, 2, 1e-10)
near(dist.weibull{mean = 1, shape = 2}.scale, 2 / math.sqrt(math.pi))
near(dist.pareto{mean = 1.5, sd = math.sqrt(0.75)}.shape, 3, 1e-10)
near(dist.loglogistic{mean = 1, sd = math.sqrt(4 / math.pi - 1)}.shape, 4, 1e-10)
near(dist.inverse_gaussian{mean = 2, sd = 1}.shape, 8)
near(dist.uniform{mean = -1, sd = 1 / math.sqrt(3)}.min, -2)
for _, name in ipairs{"lognormal", "gamma", "weibull", "pareto", "loglogistic", "inverse_gaussian", "uniform"} do
  for _, case in ipairs{{1e-9, 1e-12}, {3, 1}, {1e9, 2e10}} do
    local d = dist[name]{mean = case[1], sd = case[2]}
    near(d:mean(), case[1], 1e-9, name)
    near(d:sd(), case[2], 1e-6, name)
  end
  fails(function() dist[name]{sd = 1} end, "mean is missing")
  fails(function() dist[name]{mean = 1} end, "is missing")
end
fails(function() dist.lognormal{mean = 1, mu = 0, sigma = 1} end, "got both mean = 1 and mu = 0")
fails(function() dist.gamma{mean = 1, sd = 1, shape = 1} end, "got both shape = 1 and sd = 1")
fails(function() dist.pareto{mean = 1, shape = 0.5} end, "no distribution of this family has mean = 1 with shape = 0.5")
fails(function() dist.uniform{mean = 1, min = 2} end, "no distribution")
local function rate(damage) return m:with{damage = damage}:evaluate{N = 4, cycles = 500}.rate end
local outside = dist.lognormal{mean = 2, sd = 1}
equal(rate(function(rng, i) return dist.lognormal{mean = 2 + 0 * i, sd = 1}:sample(rng) end),
  rate(function(rng) return outside:sample(rng) end))

-- A simulated life is a lifetime: age replacement on it costs what it does on the model.
local life = m:lifetime{cycles = 20000, seed = 1}
local simple = m:with{lifetime = life}
near(simple:lifetime{}.mean, life.mean, 1e-9)
local exact = m:evaluate{T = 6, method = "direct"}
local p = exact.p.failure
near(simple:evaluate{T = 6}.rate, exact.rate, 4 * 5 * math.sqrt(p * (1 - p) / 20000) / (1 + 5 * p))
warns(function() return m:with{lifetime = m:lifetime{cycles = 500}} end, "only 500 simulated lives")
local stated = dmg.model{lifetime = outside, costs = m.costs}
equal(m:with{lifetime = stated:lifetime{}}:evaluate{T = 1}.rate, stated:evaluate{T = 1}.rate)

-- A saving prints as a percentage in tables too, and stays a fraction. Money stays money.
local rows = m:compare{{}, {N = 3}, cycles = 2000}
contains(rows, ("%.1f%%"):format(100 * rows.saving[2]))
contains(dmg.table{rate = {1, 2}, saving = {0.5, 1200}}, "1200")

-- explain names the curve that rises.
local function wave(t) return 5 + math.sin(t) end
local function falling() return function(t) return 10 - t / 10 end end
for _, strength in ipairs{10, falling(), dmg.per_unit(falling)} do
  local text = m:with{strength = strength}:explain{Z = wave}
  contains(text, "Z rises")
  equal(text:find("strength rises"), nil)
end
contains(m:with{strength = wave}:explain(), "the strength rises")

-- dmg.per_unit is advised only where it is taken.
local function random() return 5 + math.random() end
fails(function() m:with{strength = random}:evaluate{cycles = 10} end, "dmg.per_unit")
for _, slip in ipairs{
  function() m:evaluate{Z = random, cycles = 10} end,
  function() m:evaluate{N = random, cycles = 10} end,
  function() m:with{damage = dist.custom{sample = function() return random end}}:evaluate{cycles = 10} end,
} do
  equal(fails(slip, "function"):find("per_unit"), nil)
end
