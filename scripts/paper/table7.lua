-- Table 7: all three triggers, dependent damage.
-- Each row has the policy and the cost rate that the paper prints. A row of your own
-- needs only a model, by name or as a dmg.model, and the cost of a failure.
local paper = require "dmg.paper"

paper.all_triggers{
  title = "Table 7. All three triggers; dependent damages",
  name = "table7", folder = arg[1],
  costs = {preventive = 1},
  options = {method = "simulate", cycles = 200000, search = "surface", restrict_z = false},

  {model = "K", failure = 2, T = 13.62, N = 4, Z = 24.88, rate = 0.099},
  {model = "L", failure = 4, T = 25.40, N = 3, Z = 22.49, rate = 0.088},
  {model = "M", failure = 2, T = 40.19, N = 4, Z = 29.71, rate = 0.035},
  {model = "N", failure = 2, T = 33.89, N = 4, Z = 16.10, rate = 0.037},
}
