-- Table 4: each trigger alone, damage that changes by shock.
-- Each trigger has the value and the cost rate that the paper prints. A row of your own
-- needs only a model, by name or as a dmg.model, and the cost of a failure.
local paper = require "dmg.paper"

paper.each_trigger{
  title = "Table 4. Each trigger alone; each shock has its own distribution",
  name = "table4", folder = arg[1],
  costs = {preventive = 1},
  options = {method = "simulate", cycles = 200000, search = "surface"},

  {model = "G", failure = 4, T = {1.92, 0.725}, N = {4, 0.571}, Z = {32.66, 0.442}},
  {model = "H", failure = 4, T = {5.26, 0.359}, N = {2, 0.207}, Z = {17.37, 0.213}},
  {model = "I", failure = 2, T = {17.96, 0.059}, N = {2, 0.065}, Z = {11.70, 0.065}},
  {model = "J", failure = 4, T = {15.13, 0.083}, N = {2, 0.069}, Z = {13.77, 0.069}},
}
