-- A sweep that a Slurm job array can share out.
-- It finds the best policy for each failure cost and rate of wear. Run it as it
-- is, or see sweep.sbatch.
local m = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5},
  damage = dmg.dist.exponential{mean = 2},
  strength = dmg.strength.linear{initial = 50, rate = 1},
  costs = {preventive = 1, failure = 6},
}

local optima = dmg.sweep{
  grid = {failure = {2, 4, 6, 10, 20}, wear = {0.5, 1, 2}},
  checkpoint = "optima.sweep",
  run = function(p)
    return m:with{
      costs = {failure = p.failure},
      strength = dmg.strength.linear{initial = 50, rate = p.wear},
    }:optimize{over = {"T", "Z"}}
  end,
}

if not optima:partial() then
  print(optima)
  optima:save("optima.csv")
end
