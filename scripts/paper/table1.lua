-- Table 1: the best T, N or Z alone.
-- Each trigger has the value and the cost rate that the paper prints. A row of your own
-- needs only a model, by name or as a dmg.model, and the cost of a failure.
local paper = require "dmg.paper"

paper.each_trigger{
  title = "Table 1. Each trigger alone; damages independent and alike",
  name = "table1", folder = arg[1],
  costs = {preventive = 1},
  options = {method = "direct", search = "surface"},

  {model = "A", failure = 2, T = {29.34, 0.035}, N = {10, 0.043}, Z = {2.51, 0.046}},
  {model = "A", failure = 4, T = {28.06, 0.037}, N = {9, 0.049}, Z = {1.92, 0.056}},
  {model = "A", failure = 6, T = {27.57, 0.037}, N = {9, 0.054}, Z = {1.72, 0.061}},
  {model = "B", failure = 2, T = {20.48, 0.058}, N = {10, 0.057}, Z = {18.47, 0.058}},
  {model = "B", failure = 4, T = {17.33, 0.067}, N = {9, 0.066}, Z = {15.33, 0.066}},
  {model = "B", failure = 6, T = {16.15, 0.071}, N = {8, 0.070}, Z = {14.15, 0.071}},
  {model = "C", failure = 2, T = {20.25, 0.084}, N = {9, 0.078}, Z = {7.93, 0.063}},
  {model = "C", failure = 4, T = {12.76, 0.119}, N = {6, 0.101}, Z = {6.96, 0.072}},
  {model = "C", failure = 6, T = {10.64, 0.139}, N = {6, 0.112}, Z = {6.51, 0.077}},
  {model = "D", failure = 2, T = {26.09, 0.042}, N = {3, 0.046}, Z = {21.13, 0.046}},
  {model = "D", failure = 4, T = {21.96, 0.047}, N = {2, 0.062}, Z = {13.16, 0.062}},
  {model = "D", failure = 6, T = {21.85, 0.049}, N = {2, 0.074}, Z = {13.90, 0.074}},
  {model = "E", failure = 2, T = {15.47, 0.089}, N = {4, 0.073}, Z = {30.25, 0.072}},
  {model = "E", failure = 4, T = {11.56, 0.108}, N = {3, 0.086}, Z = {24.74, 0.086}},
  {model = "E", failure = 6, T = {9.72, 0.120}, N = {3, 0.095}, Z = {22.59, 0.095}},
  {model = "F", failure = 2, T = {74.72, 0.028}, N = {5, 0.019}, Z = {39.63, 0.018}},
  {model = "F", failure = 4, T = {35.18, 0.038}, N = {4, 0.021}, Z = {39.30, 0.018}},
  {model = "F", failure = 6, T = {29.84, 0.043}, N = {4, 0.021}, Z = {37.71, 0.018}},
}
