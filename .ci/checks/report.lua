-- Writes a report with fits, units and awkward text for report.sh, and again by a user's copy of the module.
local truth = dmg.model{
  arrivals = dmg.dist.weibull{shape = 1.6, scale = 2}, damage = dmg.dist.lognormal{mu = 0.5, sigma = 0.6},
  strength = dmg.strength.linear{initial = 50, rate = 0.5}, costs = {preventive = 1200, failure = 7000},
}
local log = truth:histories{units = 40, T = 15}:filter(function(row) return row.event == "shock" end)
local shocks = dmg.fit.shocks{unit = log.unit, time = log.time, size = log.size, start = 0, stop = 15}
local m = truth:with{arrivals = shocks.arrivals, damage = shocks.damage}

local keys = {
  file = "plan.html", title = "Pumps </title><img src=x> & <i>fans</i>", cycles = 20000, replicates = 40,
  today = {T = 20, name = "</text></svg><i>today</i>"},
  units = {unit = {"<i>P-101</i>", ("W"):rep(200)}, age = {26, 8}, total = {34, 6}},
}
m:report(keys)
keys.file = "copy.html"
require("my_report").write(m, keys)

-- Inspections, repairs and an age limit pay only together: inspect 6.6, repair 13 and T = 103 cost 0.0206.
local B = require("dmg.paper").models.B
local mended = B:with{
  strength = dmg.strength.linear{initial = 50, rate = 0.2}, repairs = {preventive = 0.8},
  costs = {preventive = 1, failure = 6, inspection = 0.02, repair = 0.1},
}:report{file = "repairs.html"}
assert(mended.policy.inspect and mended.rate <= 0.0206 + 2 * mended.se, tostring(mended))

-- Where failures are dear, inspect 1.260 with margin 27.90 costs 0.106811, and the best N 0.154.
local dear = B:with{costs = {preventive = 1, failure = 1e4, inspection = 0.02}}
local careful, said = dmg.quietly(function()
  return dear:report{file = "dear.html", today = {inspect = math.huge, Z = 15}}
end)
assert(#said == 1 and said[1]:find("today: an infinite inspect"), table.concat(said, "\n"))
assert(careful.policy.inspect and dear:evaluate{policy = careful.policy, method = "direct"}.rate < 1.005 * 0.106811,
  tostring(careful))

-- Every model of the cookbook has a whole report, which prices its policy as the cookbook does.
local cookbook = assert(io.open(arg[1])):read("*a")
for block, rate in cookbook:gmatch("```lua\n(.-)%-%-> ([%d.]+)") do
  local model, policy = assert(loadstring((block:gsub("print%(m:evaluate(%b{})%)", "return m, %1"))))()
  local result = dmg.quietly(function()
    return model:report{file = "kind.html", policy = policy, units = {age = {1}}, cycles = 4000}
  end)
  assert(math.abs(result.rate - rate) < 4 * result.se + 1e-3 * rate, block)
  local gap = assert(io.open("kind.html")):read("*a"):match("[^>]*could not[^<]*")
  assert(not gap, tostring(gap) .. "\n" .. block)
end
