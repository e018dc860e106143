-- Table 2: the best T, N and Z together.
-- Each row has the policy and the cost rate that the paper prints. A row of your own
-- needs only a model, by name or as a dmg.model, and the cost of a failure.
local paper = require "dmg.paper"

paper.all_triggers{
  title = "Table 2. All three triggers; damages independent and alike",
  name = "table2", folder = arg[1],
  costs = {preventive = 1},
  options = {method = "direct", search = "surface", restrict_z = false},

  {model = "A", failure = 4, T = 31.20, N = 19, Z = 4.20, rate = 0.034},
  {model = "B", failure = 6, T = 24.20, N = 13, Z = 21.50, rate = 0.052},
  {model = "D", failure = 2, T = 35.02, N = 4, Z = 25.87, rate = 0.036},
  {model = "E", failure = 4, T = 30.41, N = 4, Z = 23.74, rate = 0.067},
}
