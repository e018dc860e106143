-- Mostly light shocks with a few heavy ones, written in Lua.
local scripted = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5},
  damage = function(rng)
    if rng:uniform() < 0.9 then return rng:exponential() end
    return 12 * math.sqrt(rng:exponential()) -- Weibull, shape 2 and scale 12
  end,
  strength = dmg.strength.linear{initial = 50, rate = 1},
  costs = {preventive = 1, failure = 6},
}
print(scripted:explain())
print()

local best = scripted:optimize{over = {"T", "Z"}}
print(best)
print()

-- The same mixture from ready-made parts costs the same, within the error.
local light, heavy = dmg.dist.exponential{mean = 1}, dmg.dist.weibull{shape = 2, scale = 12}
print(scripted:with{damage = dmg.dist.mixture{{0.9, light}, {0.1, heavy}}}:evaluate(best.policy))
