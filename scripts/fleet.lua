-- Which pumps to replace first, from a fleet's spreadsheet.
-- Time is in months. Give your own file, with the columns unit, age, total and since:
--   dmgsh fleet.lua pumps.csv
-- Without one, the script simulates a fleet and writes it to fleet.csv. That is not field data.
local pump = dmg.model{
  arrivals = dmg.dist.weibull{shape = 2, scale = 2.25},   -- the time between pressure surges
  damage = dmg.dist.exponential{mean = 2},
  strength = dmg.strength.linear{initial = 50, rate = 1},
  costs = {preventive = 1, failure = 6},
}

-- Pumps of all ages that still work. One in five has not had its damage measured.
local function simulateFleet(size)
  local rng, rows = dmg.rng(1), {}
  while #rows < size do
    local age, total, last = 1 + 25 * rng:uniform(), 0, 0
    local surge = pump.arrivals:sample(rng)
    while surge <= age do
      total, last = total + pump.damage:sample(rng), surge
      surge = surge + pump.arrivals:sample(rng)
    end
    if total < 50 - age then
      if rng:uniform() >= 0.8 then total = 0 / 0 end
      rows[#rows + 1] = {unit = ("P-%03d"):format(#rows + 1), age = age, total = total, since = age - last}
    end
  end
  return dmg.table(rows)
end

local file = arg and arg[1]
if not file then
  file = "fleet.csv"
  simulateFleet(200):save(file)
  print("A simulated fleet is in " .. file)
end

local policy = pump:optimize{over = "margin"}.policy
local advice = pump:advise{units = dmg.read(file), policy = policy, horizon = 3, cycles = 2000}
advice:save("fleet-advice.csv")

local count, failures = {replace = 0, inspect = 0, keep = 0}, 0
for _, row in advice:rows() do
  count[row.action], failures = count[row.action] + 1, failures + row.risk
end
print(("With %s: replace %d, inspect %d, keep %d. Left alone, about %.0f would fail within 3 months.\n"):format(
  tostring(policy), count.replace, count.inspect, count.keep, failures))

print("unit    action    age  damage  risk  months left")
for i = 1, math.min(#advice, 10) do
  local row = advice[i]
  print(("%-6s  %-7s  %4.1f  %6.1f  %3.0f%%  %11.1f"):format(
    row.unit, row.action, row.age, row.total, 100 * row.risk, row.remaining))
end
print("\nThe whole list is in fleet-advice.csv")
