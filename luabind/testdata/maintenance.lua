-- Inspections, repairs and rules, as a script meets them.
local cases = {}
for _, case in ipairs(dofile(fixture("scripted/rules.lua"))) do
  local name, m, policy, rate, se = unpack(case)
  cases[name] = case
  local r = m:evaluate{policy = policy, cycles = 20000}
  agrees(r, rate, se, name)
  assert(not m:explain(policy):find("Lua"), name .. " is not translated")
  local b = r.breakdown
  near(b.preventive + b.failure + b.inspection + b.repair + b.running + b.downtime, r.rate, 1e-9, name)
  near(r.p.T + r.p.N + r.p.Z + r.p.rule + r.p.failure, 1, 1e-9, name)
  -- Over a long horizon the cost comes to the rate, less the part of a cycle that is not yet paid.
  near(m:project{policy = policy, horizon = 200 * r.mean_time, periods = 1, cycles = 100}.cost[1] / (200 * r.mean_time), rate, 0.04, name)
end

local clockwork = dmg.model{
  arrivals = dmg.dist.constant{value = 1}, damage = dmg.dist.constant{value = 2}, strength = 10,
  repairs = {preventive = 0.5}, costs = {preventive = 100, failure = 1000, inspection = 1, repair = 10},
}
local plan = {inspect = 2.5, repair = 4, T = 5}
local r = clockwork:evaluate(plan)
near(r.rate, 111 / 5)
equal(r.inspections, 1)
equal(r.repairs, 1)
contains(r, "T = 5, inspect = 2.5, repair = 4", "1.00 inspections, 1.00 repairs", "preventive 90.1%")

local rows = clockwork:histories{policy = plan, units = 1}
equal(table.concat(rows.event, " "), "shock shock inspection repair shock shock shock T")
equal(rows.reading[3], 4)
equal(rows.size[4], -2)
equal(rows.total[8], 8)
local hidden = clockwork:with{inspection = {hidden = true}}
equal(table.concat(hidden:histories{inspect = 8, units = 1}.event, " ", 5), "shock down inspection failure")

local budget = clockwork:project{policy = plan, horizon = 10, periods = 4, cycles = 2}
equal(table.concat(budget.cost, " "), "11 100 11 100")
equal(table.concat(budget.inspections, " "), "1 0 1 0")

local bare = clockwork:with{costs = {preventive = 1, failure = 6}}
fails(function() bare:evaluate{inspect = 2} end, "costs.inspection is missing")
fails(function() bare:evaluate{repair = 2} end, "costs.repair is missing")
fails(function() bare:evaluate{rule = function() return "inspect", 3 end} end, "costs.inspection is missing")
fails(function() clockwork:with{repairs = {}}:evaluate{repair = 2} end, "repairs = {preventive = share} is missing")
fails(function() clockwork:with{repairs = {failure = 0}} end, "only a lifetime")
fails(function() hidden:evaluate{Z = 20} end, "hidden", "set inspect or T")
fails(function() clockwork:evaluate{rule = function() return "inspect" end} end, "in a loop")
fails(function() clockwork:evaluate{rule = function(_, u) return "replace", u.age - 1 end} end, "age")
fails(function() clockwork:evaluate{repair = 2, method = "direct"} end, "repair")
fails(function() clockwork:with{healing = 1}:evaluate{T = 2, method = "direct"} end, "healing")

-- A curve has the rates of evaluate, whether one pass serves it or not.
for _, name in ipairs{"damage heals", "each shock speeds up wear", "soft and hard failure", "costs that follow the damage"} do
  local m = cases[name][2]
  local curve = m:curve{Z = name == "damage heals" and {15, 17} or {36, 38}, T = 30, cycles = 2000}
  for k = 1, 2 do near(curve.rate[k], m:evaluate{Z = curve.Z[k], T = 30, cycles = 2000}.rate, 1e-9, name) end
end
