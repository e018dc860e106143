-- Shocks that speed up with age, and shocks that cluster.
local steady = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5},
  damage = dmg.dist.exponential{mean = 2},
  strength = dmg.strength.linear{initial = 50, rate = 1},
  costs = {preventive = 1, failure = 6},
}

-- A power law: t² / 40 shocks are expected by age t.
local function ageing(rng, _, t)
  return math.sqrt(t * t + 40 * rng:exponential()) - t
end

-- A Hawkes process, by thinning: each shock raises the rate of more for a while.
local clustered = dmg.per_unit(function()
  local base, jump, decay = 0.25, 0.5, 1
  local excess = 0 -- this unit's rate above the base
  return function(rng)
    local gap = 0
    while true do
      local bound = base + excess
      local step = rng:exponential() / bound
      gap, excess = gap + step, excess * math.exp(-decay * step)
      if rng:uniform() * bound < base + excess then
        excess = excess + jump
        return gap
      end
    end
  end
end)

print("Shocks that speed up")
print(steady:with{arrivals = ageing}:optimize{over = {"T", "Z"}})
print("\nShocks that cluster")
print(steady:with{arrivals = clustered}:optimize{over = {"T", "Z"}})
