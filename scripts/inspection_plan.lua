-- An inspection plan for a pipe wall that corrodes: how often to look, and when to replace.
-- The wall has 15 mm to lose, and loses 1 mm a year on average, in fits and starts.
-- A leak goes unseen until the next inspection. Costs are in thousands.
local pipe = dmg.model{
  strength = dmg.strength.gamma{initial = 15, shape = 1 / 3, scale = 3},
  inspection = {hidden = true},
  costs = {preventive = 50, failure = 100, inspection = 5},
  downtime = {cost = 25}, -- for each year of leaking
}
local cycles = 3000 -- raise it for a finer plan

-- The best fixed interval, and the least wall to accept at an inspection.
local fixed = pipe:optimize{over = {"inspect", "margin"}, cycles = cycles}
print(fixed)

-- A plan that looks again sooner when less wall is left.
local adaptive = pipe:tune{
  bounds = {least = {2, 10}, years_per_mm = {0.2, 1}}, cycles = cycles,
  policy = function(p)
    return {rule = function(_, u)
      if u.strength <= p.least then return "replace" end
      return "inspect", u.age + p.years_per_mm * u.strength
    end}
  end,
}
local plan = adaptive.parameters
print(("\nAdaptive: replace at %g mm or less; else look again in %g years for each mm left.\n")
  :format(plan.least, plan.years_per_mm))

print(pipe:compare{
  {name = "today", inspect = 2, margin = 3},
  {name = "no inspections", over = "T"},
  {name = "best interval", inspect = fixed.policy.inspect, margin = fixed.policy.margin},
  {name = "adaptive", rule = adaptive.policy.rule},
  cycles = 2 * cycles,
})
