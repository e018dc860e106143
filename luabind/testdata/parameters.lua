-- A parameter that is misspelt or never read, in tune, minimize and sweeps.
local m = require("dmg.paper").models.B

local function tune(bounds, policy) return m:tune{bounds = bounds, policy = policy, cycles = 500} end
local age = {5, 40}

fails(function() tune({age = age, level = age}, function(p) return {T = p.Age, Z = p.level} end) end,
  'no parameter "Age"', "only age and level", 'did you mean "age"')
fails(function() tune({level = age}, function(p) return {Z = function() return p.levl or 20 end} end) end, 'no parameter "levl"')
warns(function() tune({age = age}, function(p) return {T = p.age, Z = p.limit} end) end, 'no parameter "limit"', "only age")

local best = warns(function()
  return tune({age = age, b = age}, function(p) return {T = p.age, Z = function(t) return 50 - t - p.age / 4 end} end)
end, "the parameter b makes no difference")
equal(best.doubts[#best.doubts].kind, "idle_parameter")
assert(not table.concat(best.warnings):find("age makes no"))
equal(type(best.policy.Z), "function")
equal(best.policy.Z(0), 50 - best.parameters.age / 4, "the function is that of the best parameters")
equal(#tune({T = age}, function(p) return p end).warnings, 0)

local function minimize(objective, search)
  return dmg.minimize{bounds = {x = {0, 1}, y = {0, 1}}, objective = objective, search = search}
end
fails(function() minimize(function(v) return v.x + (v.Y or 0) end) end, 'no parameter "Y"', "only x and y")
for _, search in ipairs{"grid", "anneal"} do
  warns(function() minimize(function(v) return (v.x - 0.3) ^ 2 end, search) end, "the variable y never changed")
  equal(minimize(function(v) return v.x > 0.9 and v.y > 0.9 and 0 or 1 end, search).value, 0) -- flat, but for a corner
end

local function sweep(run) return dmg.sweep{grid = {age = {5, 10}, cost = {0, 3}, one = {1}}, run = run} end
fails(function() sweep(function(p) return p.Age end) end, 'did you mean "age"')
local _, messages = dmg.quietly(function() sweep(function(p) return p.cost / (p.T or 1) end) end)
equal(#messages, 1)
contains(messages[1], "the parameter age made no difference")
equal(sweep(function(p) return p.cost * p.age end).value[4], 30) -- the age matters only at one cost
