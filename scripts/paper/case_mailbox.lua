-- The mailbox case study, with Figures 1 to 4.
-- E-mails fill a 5 MB mailbox, and time is in hours. Name a folder to get the figures as files.
local paper = require "dmg.paper"
local mailbox = paper.models.mailbox:with{strength = 5}

paper.all_triggers{
  title = "The mailbox. All three triggers",
  name = "mailbox", folder = arg[1],
  options = {method = "direct"},

  {model = mailbox, name = "mailbox", failure = 2, T = 708.89, N = 183, Z = 3.86, rate = 0.00382},
}

paper.figures{
  model = mailbox, name = "mailbox", first = 1, folder = arg[1], format = "png",
  failure_costs = {2, 2.5, 3, 3.5, 4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 18, 20},
  options = {method = "direct"}, -- with "simulate", one simulation serves every cost

  {over = "T", label = "T (hours)", bounds = {100, 800}},
  {over = "N", label = "N (e-mails)", bounds = {1, 400}},
  {over = "Z", label = "Z (MB)", bounds = {1, 5}},
}
