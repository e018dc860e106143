local recipes = require "dmg.recipes"
local function fixed(value) return dmg.dist.constant{value = value} end
local clock = dmg.model{arrivals = fixed(1), damage = fixed(0), strength = 10, costs = {preventive = 1, failure = 6}}

-- Only the second state harms, and it kills: one shock, then a geometric wait with mean 4.
local modulated = clock:with{damage = recipes.modulated_damage{
  states = {fixed(0), fixed(10)}, transitions = {{0.75, 0.25}, {0.5, 0.5}},
}}
local life = modulated:lifetime{cycles = 20000}
assert(math.abs(life.mean - 5) < 4 * life.se)
contains(modulated:explain(), "translated")

-- The strength is 10 − t, plus 1.5 at each of the ages 3, 6, 9, 12 and 15.
local repaired = clock:with{
  strength = recipes.self_repair{initial = 10, rate = 1, share = 0.5, interval = fixed(3)},
}
near(repaired:lifetime{cycles = 100}.mean, 17.5, 1e-9)
contains(repaired:explain(), "translated", "rises")

fails(function() recipes.modulated_damage{states = {fixed(1)}, transitions = {{0.5}}} end,
  "recipes.lua:20:", "transitions[1]")
fails(function() recipes.modulated_damage{states = {1}, transitions = {{1}}} end, "states[1]")
fails(function() recipes.self_repair{initial = 10, rate = 1, share = 2, interval = fixed(3)} end, "share")
