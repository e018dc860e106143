-- A safety margin against the best fixed T, N and Z.
-- A fixed damage level ignores that strength wears away. A margin follows it: replace
-- once strength less total damage is down to the margin. These are four of the paper's models.
local dist, strength = dmg.dist, dmg.strength

local cases = {
  {name = "A", failure = 4, strength = strength.exponential{initial = 100, rate = 0.1},
    gaps = dist.exponential{rate = 0.4}, damage = dist.exponential{rate = 4}},
  {name = "B", failure = 6, strength = strength.linear{initial = 50, rate = 1},
    gaps = dist.exponential{rate = 0.5}, damage = dist.exponential{rate = 0.5}},
  {name = "D", failure = 2, strength = strength.exponential{initial = 150, rate = 0.05},
    gaps = dist.lognormal{mu = 2, sigma = 1}, damage = dist.weibull{shape = 15, scale = 10}},
  {name = "E", failure = 4, strength = strength.linear{initial = 60, rate = 1},
    gaps = dist.lognormal{mu = 1, sigma = 1}, damage = dist.weibull{shape = 5, scale = 10}},
}

print("model  best T, N, Z                  its rate  best margin  its rate    gain")
for _, case in ipairs(cases) do
  local m = dmg.model{
    arrivals = case.gaps, damage = case.damage, strength = case.strength,
    costs = {preventive = 1, failure = case.failure},
  }
  local fixed = m:optimize{over = {"T", "N", "Z"}}
  local moving = m:optimize{over = "margin"}
  print(("%-5s  %-28s  %8.4f  %11.3g  %8.4f  %5.1f%%"):format(case.name, tostring(fixed.policy), fixed.rate,
    moving.policy.margin, moving.rate, 100 * (1 - moving.rate / fixed.rate)))
end
