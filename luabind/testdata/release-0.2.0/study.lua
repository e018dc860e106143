-- Release 0.2.0 wrote the files beside this script. They must always open whole.
-- It ran with STOP=3 for results.sweep, and with "save" for the rules.
-- luacheck: globals arg
local m = dmg.model{
  arrivals = dmg.dist.constant{value = 3}, damage = dmg.dist.exponential{mean = 4},
  strength = dmg.strength.linear{initial = 20, rate = 1}, costs = {preventive = 1, failure = 5},
}
if arg[1] == "save" then
  local best = m:optimize{over = "any"}
  dmg.save("rule.csv", best.policy)
  dmg.save("rule.json", best.policy)
  print(("%d rows, rate %.9g"):format(#best.policy.rule.age, best.rate))
  return
end
local life = dmg.model{lifetime = dmg.dist.constant{value = 10}, costs = {preventive = 12, failure = 50}}
local t = dmg.sweep{
  grid = {T = {1, 2, 3, 4}}, checkpoint = "results.sweep",
  run = function(p)
    assert(p.T < tonumber(os.getenv("STOP") or 5), "stopped")
    io.write(p.T, " ")
    return life:evaluate{T = p.T}
  end,
}
print(("gave" .. (" %.6g"):rep(4)):format(unpack(t.rate)))
