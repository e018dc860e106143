-- When to recharge a phone battery that calls drain.
-- Time is in hours and charge in per cent. The battery also runs down on its own,
-- and a dead phone costs twice as much as a planned recharge.
local battery = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.29},
  damage = dmg.dist.gamma{shape = 0.193, rate = 1.54},
  strength = dmg.strength.exponential{initial = 100, rate = 0.041},
  costs = {preventive = 1, failure = 2},
}

-- A user can count hours and calls, but not the charge that the calls alone took.
local best = battery:optimize{over = {"T", "N"}}
print(best)

print("\nThe same policy by integration, with no simulation:")
print(battery:evaluate{policy = best.policy, method = "direct"})
