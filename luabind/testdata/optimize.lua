-- Model B of the paper. Its true rates come from quadrature or from 10 million cycles.
local m = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5},
  damage = dmg.dist.exponential{mean = 2},
  strength = dmg.strength.linear{initial = 50, rate = 1},
  costs = {preventive = 1, failure = 6},
}
local cycles = 20000
local function exact(policy, model) return (model or m):evaluate{policy = policy, method = "direct"}.rate end

agrees(m:evaluate{margin = 8, cycles = cycles}, 0.048637, 0.000012)
agrees(m:evaluate{margin = 8, method = "direct"}, 0.048637, 0.000012)
local precise = m:evaluate{T = 20, precision = 0.005}
assert(precise.se <= 0.005 * precise.rate)

local best = m:optimize()
near(exact(best.policy), 0.0523, 0.003)
near(best.run_to_failure, 6 / 25.5, 0.005)
near(best.saving, 1 - best.rate / best.run_to_failure)
equal(m:evaluate(best.policy).rate, best.rate)
assert(best.evaluations > 0 and #best.stopped > 0 and #best.on_bound == 0 and #best.warnings == 0)
contains(best, "policy         T = ", "95% interval", "% over running to failure", "cycles end by  T ")

-- A trigger with a value stays fixed, and math.huge keeps one out.
local held = m:optimize{T = 20, N = math.huge, cycles = cycles}
assert(held.policy.T == 20 and held.policy.N == nil and held.policy.Z)
local restricted = m:optimize{over = "Z", T = 35, restrict_z = true, cycles = cycles}
assert(restricted.policy.Z <= 15)
local bounded = warns(function() return m:optimize{over = "T", bounds = {T = {1, 12}}, cycles = cycles} end, "bound")
equal(bounded.policy.T, 12)
equal(bounded.on_bound[1], "T")
contains(bounded.warnings[1], "bound")

local aged = dmg.model{lifetime = dmg.dist.weibull{shape = 2.5, scale = 1000}, costs = {preventive = 1, failure = 5}}
local age = aged:optimize()
equal(age.method, "direct")
near(age.policy.T, 493.047, 1e-5)
near(age.rate, 0.003462042739, 1e-8)
near(aged:compare().rate[2], 0.003462042739, 1e-8)
local ageless = aged:with{lifetime = dmg.dist.exponential{mean = 1000}}:optimize()
equal(ageless.policy.T, nil)
equal(ageless.saving, 0)
near(ageless.run_to_failure, 0.005, 1e-8)

local usual = m:compare{cycles = cycles}
equal(table.concat(usual.policy, "; "), "run to failure; best T; best N; best Z; best T, N, Z; best margin")
equal(usual.excess[6], 0)
near(usual.saving[6], 1 - 0.0486 / (6 / 25.5), 0.01)

-- On common histories, a difference is known far better than either rate.
local pair = m:compare{{name = "now", T = 20}, {T = 20.1}, cycles = cycles}
equal(pair.policy[1], "now")
equal(pair.rate[2], m:evaluate{T = 20.1, cycles = cycles}.rate)
assert(pair.excess_se[2] < pair.se[2] / 2)
agrees({rate = pair.excess[2], se = pair.excess_se[2]}, exact{T = 20.1} - exact{T = 20})
near(m:compare{best, {}, method = "direct"}.rate[1], exact(best.policy), 1e-6)

-- A grid gives what plain counting gives, at any failure cost, by either method.
local dear = m:with{discount = 0.04, downtime = {failure = 2, cost = 0.5}}
for _, method in ipairs{"simulate", "direct"} do
  local grid = warns(function()
    return dear:surface{
      T = {18, 25}, N = {9, math.huge}, margin = {0, 8}, failure_costs = {2, 30}, cycles = 2000, method = method,
    }
  end)
  equal(#grid, 16)
  for k, row in grid:rows() do
    local want = warns(function()
      return dear:with{costs = {failure = row.failure_cost}}
        :evaluate{T = row.T, N = row.N, margin = row.margin, cycles = 2000, method = method, estimator = "plain"}
    end)
    near(row.rate, want.rate, method == "direct" and 1e-5 or 1e-9, method .. " row " .. k)
  end
end
local winners = m:surface{over = "T", failure_costs = {2, 20}, best = true, cycles = cycles}
assert(#winners == 2 and winners.T[2] < winners.T[1])

local curve = m:curve{over = "T", points = 5, cycles = cycles}
agrees(curve[3], exact{T = curve.T[3]})
near(curve.se[3], m:evaluate{T = curve.T[3], cycles = cycles}.se, 0.3)
assert(curve.lo[3] < curve.rate[3] and curve.rate[3] < curve.hi[3])
-- No unit of these fails so young, yet failures make up much of the true rate.
local ruinous = m:with{costs = {failure = 1e5}}
local young = warns(function() return ruinous:curve{T = {5}, cycles = 1000} end, "cheapest row", "T = 5", "too few failures")
assert(young.se[1] < 1e-6 and young.hi[1] > ruinous:evaluate{T = 5, method = "direct"}.rate)
warns(function() m:surface{over = "T", failure_costs = {2, 1e5}, best = true, cycles = 1000} end,
  "failure cost of 100000", "too few failures")
local lulls = m:with{arrivals = dmg.dist.pareto{shape = 1.2, scale = 1}, strength = 20}
warns(function() lulls:curve{Z = {12, 16}} end, "the tail is heavy")
