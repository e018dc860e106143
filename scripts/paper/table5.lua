-- Table 5: all three triggers, damage that changes by shock.
-- Each row has the policy and the cost rate that the paper prints. A row of your own
-- needs only a model, by name or as a dmg.model, and the cost of a failure.
local paper = require "dmg.paper"

paper.all_triggers{
  title = "Table 5. All three triggers; each shock has its own distribution",
  name = "table5", folder = arg[1],
  costs = {preventive = 1},
  options = {method = "simulate", cycles = 200000, search = "surface", restrict_z = false},

  {model = "G", failure = 4, T = 4.91, N = 7, Z = 33.97, rate = 0.412},
  {model = "H", failure = 4, T = 24.02, N = 3, Z = 14.83, rate = 0.178},
  {model = "I", failure = 2, T = 21.98, N = 4, Z = 16.75, rate = 0.054},
  {model = "J", failure = 4, T = 35.20, N = 3, Z = 13.97, rate = 0.049},
}
