-- Table 6: each trigger alone, dependent damage.
-- Each trigger has the value and the cost rate that the paper prints. A row of your own
-- needs only a model, by name or as a dmg.model, and the cost of a failure.
local paper = require "dmg.paper"

paper.each_trigger{
  title = "Table 6. Each trigger alone; dependent damages",
  name = "table6", folder = arg[1],
  costs = {preventive = 1},
  options = {method = "simulate", cycles = 200000, search = "surface"},

  {model = "K", failure = 2, T = {10.79, 0.118}, N = {2, 0.123}, Z = {18.91, 0.122}},
  {model = "L", failure = 4, T = {9.59, 0.157}, N = {2, 0.112}, Z = {24.31, 0.104}},
  {model = "M", failure = 2, T = {28.98, 0.042}, N = {3, 0.041}, Z = {24.76, 0.041}},
  {model = "N", failure = 2, T = {27.61, 0.043}, N = {3, 0.049}, Z = {12.91, 0.050}},
}
