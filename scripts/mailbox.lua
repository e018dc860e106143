-- When to empty a 5 MB mailbox before it overflows.
-- Time is in hours and size in MB.
-- Each e-mail is a shock; an overflow costs twice as much as a planned clean-up.
local mailbox = dmg.model{
  arrivals = dmg.arrivals.poisson{mean = 3.45},
  damage = dmg.dist.lognormal{mu = -7.32, sigma = 3.16},
  strength = 5,
  costs = {preventive = 1, failure = 2},
}

print(mailbox:optimize{over = {"T", "N", "Z"}})
