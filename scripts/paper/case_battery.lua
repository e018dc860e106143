-- The battery case study, with Figures 5 to 7.
-- Calls drain a phone's battery, and time is in hours. What a call drains cannot be seen,
-- so Z is not used. Name a folder to get the figures as files.
local paper = require "dmg.paper"
local battery = paper.models.battery:with{arrivals = dmg.arrivals.poisson{rate = 0.29}}

paper.all_triggers{
  title = "The battery. T and N together",
  name = "battery", folder = arg[1],
  options = {method = "direct"},

  {model = battery, name = "battery", failure = 2, over = {"T", "N"}, T = 73.41, N = 28, rate = 0.01458},
}

paper.figures{
  model = battery, name = "battery", first = 5, folder = arg[1], format = "png",
  failure_costs = {2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20},
  options = {method = "direct"}, -- with "simulate", one simulation serves every cost

  {over = "T", label = "T (hours)", bounds = {50, 90}},
  {over = "N", label = "N (calls)", bounds = {1, 50}},
}
