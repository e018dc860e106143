-- From a spreadsheet of wall thicknesses to an inspection plan, and the pipes to replace first.
-- The readings are simulated here, so the fit can be held against the process that made them.
local lossPerYear, rng, rows = {shape = 2, scale = 0.2}, dmg.rng(1), {}
for pipe = 1, 30 do
  local age, mm, today = 0, 12, 4 + 12 * rng:uniform()
  while age < today and mm > 6 do
    rows[#rows + 1] = {unit = ("P-%02d"):format(pipe), age = age, mm = math.floor(100 * mm + 0.5) / 100}
    local years = rng:uniform() < 0.5 and 1 or 2
    age, mm = age + years, mm - dmg.dist.gamma{shape = years * lossPerYear.shape, scale = lossPerYear.scale}:sample(rng)
  end
end
dmg.table(rows):save("readings.csv")

-- With your own readings, start here.
local sheet = dmg.read("readings.csv")
local wall = dmg.fit.degradation{unit = sheet.unit, age = sheet.age, value = sheet.mm, limit = 6, family = "gamma"}
print(wall)
wall:plot{file = "readings.png", xlabel = "years", ylabel = "wall, mm"}

local pipe = dmg.model{strength = wall, costs = {inspection = 1, preventive = 40, failure = 400}}
local plan = pipe:optimize{over = {"inspect", "margin"}, method = "direct"}
print(("\nInspect every %g years, and replace at %g mm or less: %.2f a year."):format(
  plan.policy.inspect, wall.limit + plan.policy.margin, plan.rate))

local newest = {}
for _, row in sheet:rows() do newest[row.unit] = math.max(row.age, newest[row.unit] or 0) end
local fleet = sheet:filter(function(row) return row.age == newest[row.unit] end)
local strength = {}
for k, mm in ipairs(fleet.mm) do strength[k] = mm - wall.limit end
fleet.strength = strength
local advice = pipe:advise{units = fleet, policy = plan.policy, horizon = 2, cycles = 2000}
advice:save("advice.csv")

print("\nunit  action     mm  risk  years left")
for k = 1, 5 do
  local row = advice[k]
  print(("%-4s  %-7s  %4.2f  %3.0f%%  %10.1f"):format(row.unit, row.action, row.mm, 100 * row.risk, row.remaining))
end
