-- With n = 4 the best x is midway between 2.5 and 2.8.
local function bowl(v) return (v.x - 2.5) ^ 2 + (v.n - v.x - 1.2) ^ 2 end

for _, search in ipairs{"grid", "anneal"} do
  local calls = 0
  local best = dmg.minimize{
    objective = function(v) calls = calls + 1 return bowl(v) end,
    bounds = {x = {0, 10}, n = {1, 20}}, integer = "n", search = search,
  }
  equal(best.at.n, 4)
  near(best.at.x, 2.65, 1e-5)
  near(best.value, 0.045, 1e-8)
  equal(best.evaluations, calls)
  contains(best, "minimum  0.04500000", "n = 4, x = 2.65", search, best.stopped)
end

local wide = dmg.minimize{objective = function(v) return 1e-6 / v.x + v.x end, bounds = {x = {1e-12, 1e12}}, log = {"x"}}
near(wide.at.x, 1e-3, 1e-5)

-- A point is a policy, if the variables are named for triggers.
local m = dmg.model{lifetime = dmg.dist.weibull{shape = 2.5, scale = 1000}, costs = {preventive = 1, failure = 5}}
near(dmg.minimize{objective = function(policy) return m:evaluate(policy).rate end, bounds = {T = {1, 3000}}}.at.T, 493.047, 1e-5)

local function minimize(changes)
  local spec = {objective = function(v) return v.x end, bounds = {x = {0, 1}}}
  for key, value in pairs(changes) do spec[key] = value end
  return function() return dmg.minimize(spec) end
end

near(minimize{objective = function(v) return v.x < 0.25 and 0 / 0 or v.x end}().value, 0.25, 1e-6)
equal(warns(minimize{evaluations = 5, objective = function(v) return (v.x - 0.3) ^ 2 end}, "cut short").evaluations, 5)
equal(minimize{objective = function(v) return v.x == 0.123 and 0 or 1 end, start = {x = 0.123}}().value, 0)

-- Only the best point's warnings are shown.
local function warned_at(x)
  return minimize{tolerance = 0.1, objective = function(v)
    if v.x == x then m:with{costs = {preventive = 5, failure = 1}} end
    return v.x
  end}
end
warns(warned_at(0), "failure")
equal(warned_at(1)().value, 0)

fails(minimize{objective = function() end}, "must return a number", "gave nil at x = 0")
fails(minimize{objective = function() error("my own") end}, "my own")
fails(minimize{objective = function() return math.huge end, evaluations = 300}, "NaN or infinite at every point")
fails(minimize{bounds = {}}, "bounds is empty")
fails(minimize{bounds = {0, 1}}, "must name each variable")
fails(minimize{bounds = {x = {0, math.huge}}}, "bounds.x must be {lo, hi}")
fails(minimize{bounds = {x = {1, 0}}}, "x: the bounds", "lower one first")
fails(minimize{integer = "y"}, 'integer has the string "y"')
fails(minimize{log = "x"}, "x: a log scale")
fails(minimize{start = {x = 2}}, "x cannot start at 2")
fails(minimize{start = {}}, "start.x must be")
fails(minimize{search = "anneal", points = 9}, "points is for")
