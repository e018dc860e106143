-- Table 3: all three triggers, at unequal costs.
-- Each row has the policy and the cost rate that the paper prints. A row of your own
-- needs only a model, by name or as a dmg.model, and the cost of a failure.
local paper = require "dmg.paper"

paper.all_triggers{
  title = "Table 3. All three triggers, which cost 0.5 (T), 1.5 (N) and 1 (Z)",
  name = "table3", folder = arg[1],
  costs = {T = 0.5, N = 1.5, Z = 1},
  options = {method = "direct", search = "surface", restrict_z = false},

  {model = "A", failure = 6, T = 28.66, N = 26, Z = 5.42, rate = 0.018},
  {model = "B", failure = 6, T = 18.73, N = 21, Z = 28.91, rate = 0.033},
  {model = "D", failure = 6, T = 22.72, N = 8, Z = 45.10, rate = 0.024},
  {model = "E", failure = 6, T = 13.41, N = 7, Z = 37.01, rate = 0.055},
}
