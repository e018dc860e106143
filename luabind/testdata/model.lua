-- A clockwork model, whose answers can be worked out by hand: a shock of 1 at
-- each whole time, against a strength of 10.
local constant = function(x) return dmg.dist.constant{value = x} end
local costs = {preventive = 1, N = 2, Z = 3, failure = 20}
local m = dmg.model{arrivals = constant(1), damage = constant(1), strength = 10, costs = costs}

local function evaluate(model, keys)
  keys.cycles = 100
  return warns(function() return model:evaluate(keys) end)
end

near(evaluate(m, {}).rate, 20 / 10)
near(evaluate(m, {T = 2.5}).rate, 1 / 2.5)
near(evaluate(m, {N = 4}).rate, 2 / 4)
near(evaluate(m, {Z = 4.5}).rate, 3 / 5)
near(evaluate(m, {margin = 2}).rate, 3 / 8)
near(evaluate(m, {policy = {N = 4}}).rate, 2 / 4)
near(evaluate(m, {Z = function(t) return 9 - 2 * t end}).rate, 3 / 3, 1e-6)
near(evaluate(m, {N = function(t) return t < 5.5 and 100 or 1 end}).rate, 2 / 5.5, 1e-6)

local never = evaluate(m, {T = math.huge, N = math.huge, Z = math.huge, seed = 3})
equal(next(never.policy), nil)
equal(never.p.failure, 1)
equal(never.mean_time, 10)
equal(never.mtbf, 10)
equal(never.ci.lo, never.ci[1])
equal(never.ci.hi, never.ci[2])
equal(never.cycles, 100)
equal(never.seed, 3)
equal(tostring(never), [[
policy         run to failure
cost rate      2
cycles end by  failure 100%
mean cycle     10.0
method         100 simulated cycles, seed 3]])

local slow = evaluate(m:with{downtime = {preventive = 1, failure = constant(5), cost = 2}}, {N = 4})
near(slow.rate, (2 + 2) / 5)
near(slow.availability, 4 / 5)
near(evaluate(m:with{discount = 0.1}, {N = 4}).rate, 0.1 * 2 / (math.exp(0.4) - 1))

local two = m:with{sources = {
  {arrivals = constant(1), damage = constant(1)},
  {arrivals = constant(2.5), damage = constant(4)},
}}
equal(two.arrivals, nil)
equal(evaluate(two, {}).mean_time, 5)
contains(two, "source 2  arrivals = constant{value = 2.5}, damage = constant{value = 4}")
equal(evaluate(m:with{damage = dmg.damage.common{shared = constant(1), own = constant(4)}}, {}).mean_time, 2)

-- Complete costs replace the old ones, and partial costs amend them.
equal(m:with{costs = {preventive = 1, failure = 9}}.costs.N, nil)
equal(m:with{costs = {failure = 9}}.costs.N, 2)
costs.failure, m.costs.failure = 0, 0
equal(m.costs.failure, 20)

fails(function() m:with{damage = constant(0)}:evaluate{max_shocks = 50} end, "50 shocks")

local life = m:lifetime{cycles = 100}
equal(life.mean, 10)
equal(life.se, 0)
near(life:quantile(0.5), 10, 1e-3)
equal(life:survival(9), 1)
near(m:with{lifetime = dmg.dist.exponential{mean = 4}}:lifetime():survival(4), math.exp(-1))

local histories = m:histories{units = 2, T = 2.5}
equal(table.concat(histories.event, " "), "shock shock T shock shock T")
equal(table.concat(histories.time, " "), "1 2 2.5 1 2 2.5")
equal(table.concat(histories.total, " "), "1 2 2 1 2 2")
equal(#m:histories{units = 1}, 11)

warns(function() m:with{damage = dmg.dist.uniform{min = 0, max = 1}}:project{horizon = 20, N = 4, cycles = 10} end,
  "saw 0 failures")
local plan = m:project{horizon = 20, periods = 2, fleet = 3, N = 4, cycles = 10}
equal(table.concat(plan.replacements, " "), "6 9")
equal(table.concat(plan.cost, " "), "12 18")
-- After a replacement at 1.5 the calendar's next shock comes at 2, and a fresh start's at 2.5.
local brittle = m:with{strength = 2}
equal(brittle:project{horizon = 3, periods = 1, T = 1.5}.failures[1], 0)
equal(brittle:project{horizon = 3, periods = 1, T = 1.5, arrivals = "calendar"}.failures[1], 1)

local curve = m:curve{N = {8, 2, math.huge}, cycles = 1000}
equal(table.concat(curve.N, " "), "2 8 inf")
equal(table.concat(curve.rate, " "), "1 0.25 2")
equal(table.concat(curve.mean_time, " "), "2 8 10")
equal(table.concat(curve.p_failure, " "), "0 0 1")
local margins = m:curve{over = "margin", bounds = {margin = {0, 4}}, points = 3, cycles = 1000}
equal(table.concat(margins.rate, " "), "2 0.375 0.5")
