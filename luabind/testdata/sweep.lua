-- dmg.sweep within one process.
local products = dmg.sweep{grid = {a = {1, 2}, b = {10, 20, 30}}, run = function(p) return p.a * p.b end}
equal(table.concat(products:columns(), " "), "a b value")
equal(table.concat(products.value, " "), "10 20 30 20 40 60")
equal(products:partial(), false)

local listed = dmg.sweep{
  grid = {{d = dmg.dist.constant{value = 3}}, {d = dmg.dist.uniform{min = 0, max = 2}}},
  run = function(p) return {mean = p.d:mean(), wide = p.d:sd() > 0} end,
}
equal(listed.d[1], "constant{value = 3}")
equal(listed.mean[2], 1)
equal(listed.wide[1], false)

-- A point is what the call gives by itself, on the sweep's seed.
local function model(rate, factor)
  return dmg.model{
    arrivals = dmg.arrivals.poisson{rate = rate}, damage = dmg.dist.exponential{mean = 2},
    strength = dmg.per_unit(function(rng) return 20 + factor * rng:uniform() end),
    costs = {preventive = 1, failure = 6},
  }
end
local rates = warns(function()
  return dmg.sweep{grid = {rate = {0.5, 1}, T = {15}}, seed = 4,
    run = function(p) return model(p.rate, 1):evaluate{T = p.T, cycles = 1000} end}
end, "is in result_rate")
equal(table.concat(rates:columns(), " "), "rate T N Z result_rate se p_failure mean_time availability")
equal(rates.result_rate[2], model(1, 1):evaluate{T = 15, cycles = 1000, seed = 4}.rate)
equal(model(1, 1):evaluate{T = 15, cycles = 1000}.seed, 0)

-- math.random at a point owes nothing to earlier points, nor the script's to the sweep.
local function draws(first)
  return dmg.sweep{grid = {n = {first, 1}}, run = function(p)
    for _ = 2, p.n do math.random() end
    return math.random()
  end}.value
end
math.randomseed(1)
local expected = math.random()
math.randomseed(1)
equal(draws(1)[2], draws(5)[2])
assert(draws(1)[1] ~= draws(1)[2])
equal(math.random(), expected)

-- A checkpoint resumes the same sweep, and no other.
local m, settings = model(1, 1), {scale = 2}
local function scaled(x) return x * settings.scale end
local function run(p)
  assert(p.x < 3 or io.open("mended"), "broken")
  io.write(p.x)
  return scaled(p.x) + m.costs.failure
end
local function sweep(changes)
  return function()
    local keys = {grid = {x = {1, 2, 3}}, run = run, checkpoint = "a.sweep"}
    for key, value in pairs(changes) do keys[key] = value end
    return dmg.sweep(keys)
  end
end
equal(printed(function() fails(sweep{}, "dmg.sweep: at x = 3: ", "broken") end), "12")
fails(function() dmg.merge("a.sweep") end, "lacks point 3 of 3")
io.open("mended", "w"):close()
equal(printed(sweep{}), "3")
equal(table.concat(dmg.merge("a.sweep").value, " "), "8 10 12")
fails(sweep{seed = 1}, "a.sweep is of another sweep", "the seed (0 and 1)")
fails(sweep{grid = {x = {1, 2, 4}}}, "differ in the grid")
fails(sweep{run = function(p) return p.x end}, "differ in the code of run")
settings.scale = 3
fails(sweep{}, "differ in the variable scaled")
settings.scale, m = 2, model(1, 5)
fails(sweep{}, "differ in the variable m")
m = model(1, 1)
equal(printed(sweep{}), "")

equal(printed(sweep{checkpoint = "b.sweep", id = "one"}), "123")
equal(sweep{checkpoint = "b.sweep", id = "one", run = error}().value[3], 12)
fails(sweep{checkpoint = "b.sweep", id = "two"}, "differ in the id")

local shared = dmg.rng(1)
warns(sweep{checkpoint = "c.sweep", run = function() return shared:uniform() end}, "run changes the variable shared")

local function with(grid, result)
  return function() dmg.sweep{grid = grid, run = function() return result end} end
end
local thousand = {}
for k = 1, 1000 do thousand[k] = k end
fails(with({x = {1}}, nil), "at x = 1: run must return", "got nil")
fails(with({x = 1}, 0), "grid.x must be a list")
fails(with({x = {}}, 0), "grid.x must be a list of one value or more")
fails(with({x = {0 / 0}}, 0), "grid.x holds nan")
fails(with({}, 0), "grid is empty")
fails(with({1, 2}, 0), "grid needs a name")
fails(with({a = thousand, b = thousand, c = thousand}, 0), "limit of 1000000 points")
fails(function() dmg.merge("absent.sweep") end, "found neither")
