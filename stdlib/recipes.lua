--- Parts of a model that are written in Lua, to use as they are or to copy.
--- Each is translated, as `m:explain()` shows.
local recipes = {}

--- Raises an error at the line that called a recipe.
local function demand(ok, message)
  if not ok then error(message, 3) end
end

local function is_dist(value)
  return type(value) == "userdata" and pcall(function() return value.sample end)
end

local function within(value, low, high)
  return type(value) == "number" and value >= low and value <= high and value < math.huge
end

--- Markov-modulated damage: the load is in one of several states, each with its own
--- distribution of damage. A unit starts in state 1, and may change state after each shock.
---
---     damage = recipes.modulated_damage{
---       states = {calm, storm},
---       transitions = {{0.9, 0.1}, {0.4, 0.6}},
---     }
---@param spec {states: dmg.dist[], transitions: number[][]} row i has the chances of going from state i to each
---@return dmg.per_unit
function recipes.modulated_damage(spec)
  demand(type(spec) == "table" and type(spec.states) == "table" and #spec.states > 0
    and type(spec.transitions) == "table", "modulated_damage needs {states = {...}, transitions = {...}}")
  -- What all units share is checked and copied once, out here.
  local states, cumulative, count = {}, {}, #spec.states
  for from = 1, count do
    local row, sum = spec.transitions[from], 0
    local bad_row = ("modulated_damage: transitions[%d] must be %d chances that sum to 1"):format(from, count)
    demand(is_dist(spec.states[from]), ("modulated_damage: states[%d] must be a distribution"):format(from))
    demand(type(row) == "table" and #row == count, bad_row)
    states[from], cumulative[from] = spec.states[from], {}
    for to = 1, count do
      demand(within(row[to], 0, 1), bad_row)
      sum = sum + row[to]
      cumulative[from][to] = sum
    end
    demand(math.abs(sum - 1) < 1e-9, bad_row)
  end

  return dmg.per_unit(function()
    local state = 1 -- a local in here belongs to one unit
    return function(rng)
      local damage = states[state]:sample(rng)
      local row, u = cumulative[state], rng:uniform()
      state = 1
      while state < count and u > row[state] do state = state + 1 end
      return damage
    end
  end)
end

--- Self-repair: strength wears linearly, and at regular ages regains a share of what it
--- lost since the last repair. Each unit draws its own interval between repairs.
---
---     strength = recipes.self_repair{
---       initial = 50, rate = 1, share = 0.5, interval = dmg.dist.uniform{min = 4, max = 8},
---     }
---@param spec {initial: number, rate: number, share: number, interval: dmg.dist}
---@return dmg.per_unit
function recipes.self_repair(spec)
  demand(type(spec) == "table", "self_repair needs {initial = ..., rate = ..., share = ..., interval = ...}")
  local initial, rate, share, intervals = spec.initial, spec.rate, spec.share, spec.interval
  demand(within(initial, 0, math.huge) and initial > 0, "self_repair: initial must be a finite number above 0")
  demand(within(rate, 0, math.huge), "self_repair: rate must be a finite number, 0 or more")
  demand(within(share, 0, 1), "self_repair: share must be a number from 0 to 1")
  demand(is_dist(intervals) and intervals:cdf(0) == 0, "self_repair: interval must be a distribution above 0")

  return dmg.per_unit(function(rng)
    -- Draw here and not below: a curve is asked about ages in any order.
    local interval = intervals:sample(rng)
    return function(t)
      local repairs = math.floor(t / interval)
      return initial - rate * (t - share * repairs * interval)
    end
  end)
end

return recipes
