-- The rules that release 0.2.0 saved open whole, and cost what it said.
local m = dmg.model{
  arrivals = dmg.dist.constant{value = 3}, damage = dmg.dist.exponential{mean = 4},
  strength = dmg.strength.linear{initial = 20, rate = 1}, costs = {preventive = 1, failure = 5},
}
local csv, json = fixture("release-0.2.0/rule.csv"), fixture("release-0.2.0/rule.json")

local written = {age = {}, total = {}, wait = {}}
for line in io.lines(csv) do
  local age, total, wait = line:match("^([%d.]+),([^,]+),([^,]+),")
  if age then
    table.insert(written.age, tonumber(age))
    table.insert(written.total, tonumber(total))
    table.insert(written.wait, wait == "inf" and math.huge or tonumber(wait))
  end
end
equal(#written.age, 42)

for _, policy in ipairs{{rule = dmg.read(csv)}, dmg.read(json)} do
  local result = m:evaluate{policy = policy, cycles = 20000}
  agrees(result, 0.152216092)
  for name, column in pairs(written) do
    equal(#result.policy.rule[name], #column, name)
    for row, x in ipairs(column) do equal(result.policy.rule[name][row], x, name) end
  end
end
