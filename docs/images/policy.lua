-- Draws the README's figure. From this folder: dmgsh policy.lua
local m = require("dmg.paper.models").B:with{costs = {failure = 2}}
local best = m:optimize{over = {"T", "Z"}, method = "direct"}

local function rounded(x) return math.floor(10 * x + 0.5) / 10 end

m:plot_histories{
  T = rounded(best.policy.T), Z = rounded(best.policy.Z), units = 14,
  title = ("Replacing at age T or damage Z saves %.0f%% over running to failure"):format(100 * best.saving),
  file = "policy.png", width = 7, height = 3.7,
}
