-- What it costs that units differ in strength.
local alike = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5},
  damage = dmg.dist.exponential{mean = 2},
  strength = dmg.strength.linear{initial = 50, rate = 1},
  costs = {preventive = 1, failure = 6},
}

-- Each new unit starts anywhere from 30 to 70, and a weak one also wears faster.
local varied = alike:with{strength = dmg.per_unit(function(rng)
  local initial = 30 + 40 * rng:uniform()
  return dmg.strength.linear{initial = initial, rate = 50 / initial}
end)}

print("Units that are all alike")
print(alike:optimize{over = {"T", "Z"}})
print("\nUnits that differ")
print(varied:optimize{over = {"T", "Z"}})
print("\nUnits that differ, if each one's strength can be measured")
print(varied:optimize{over = "margin"})
