-- Release 0.1.0 wrote the files beside this script. They must always open whole.
-- It ran with STOP=3 for all but shards.sweep, whose second shard alone was stopped.
-- luacheck: globals arg
local name, factor, mean = arg[1], tonumber(arg[2] or 10), tonumber(arg[3] or 2)
local recipes = require "dmg.recipes"
local grid = {x = {1, 2, 3, 4}}
if name == "objects" then
  grid.d = {dmg.dist.exponential{mean = mean}}
  grid.f = {function(x) return x end}
  grid.m = {dmg.model{lifetime = grid.d[1], costs = {preventive = 1, failure = 5}}}
end
local t = dmg.sweep{
  grid = grid, checkpoint = name .. ".sweep", id = name == "named" and "study 1" or nil,
  run = function(p)
    assert(recipes and p.x < tonumber(os.getenv("STOP") or 5), "stopped")
    io.write(p.x, " ")
    return factor * p.x
  end,
}
print("gave " .. table.concat(t.value, " "))
