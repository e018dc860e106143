-- An infinite interval between inspections is priced as free watching, which every call must say.
local B = require("dmg.paper").models.B
local m, never, cycles = B:with{costs = {inspection = 0.02}}, {inspect = math.huge, Z = 15}, 1000

for name, call in pairs{
  evaluate = function() m:evaluate{policy = never, cycles = cycles} end,
  direct = function() m:evaluate{policy = never, method = "direct"} end,
  compare = function() m:compare{{}, never, cycles = cycles} end,
  searched = function() m:compare{{over = "Z", inspect = math.huge}, cycles = cycles} end,
  optimize = function() m:optimize{over = "Z", inspect = math.huge, cycles = cycles} end,
  curve = function() m:curve{inspect = {4, math.huge}, Z = 15, cycles = cycles} end,
  base = function() m:curve{inspect = math.huge, Z = {10, 15}, cycles = cycles} end,
  surface = function() m:surface{inspect = {4, math.huge}, margin = {0, 5}, cycles = cycles} end,
  plot = function() m:plot_curve{inspect = {2, 4, math.huge}, Z = 15, cycles = cycles, svg = true} end,
  tune = function()
    m:tune{bounds = {z = {5, 40}}, cycles = cycles, policy = function(p) return {inspect = math.huge, Z = p.z} end}
  end,
  project = function() m:project{horizon = 50, policy = never, cycles = cycles} end,
  histories = function() m:histories{policy = never} end,
  advise = function() m:advise{units = {age = {5}}, policy = never, cycles = cycles} end,
} do
  local told = 0
  for _, message in ipairs(select(2, dmg.quietly(call))) do
    if message:find("watched all the time at no cost") then told = told + 1 end
  end
  equal(told, 1, name)
end

-- Nothing is watched, or looking has no price: the harness fails on any warning.
equal(m:evaluate{inspect = math.huge, T = 20, cycles = cycles}.rate, m:evaluate{T = 20, cycles = cycles}.rate)
equal(B:evaluate{policy = never, cycles = cycles}.rate, m:evaluate{Z = 15, cycles = cycles}.rate)
local life = dmg.model{lifetime = dmg.dist.weibull{shape = 2.5, scale = 1000}, costs = {preventive = 1, failure = 5}}
near(life:optimize{over = "T", inspect = math.huge}.rate, 0.003462042739, 1e-8) -- ReliaWiki's age replacement
near(life:optimize{over = "any", inspect = math.huge}.rate, 0.003462042739, 1e-8)
equal(life:with{inspection = {hidden = true}, downtime = {cost = 1}}:evaluate{T = 500, inspect = math.huge}.rate,
  life:with{inspection = {hidden = true}, downtime = {cost = 1}}:evaluate{T = 500}.rate)
