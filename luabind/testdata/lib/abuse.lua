-- The Lua side of TestAbuse.
-- luacheck: globals hostile drive
local nan, inf = 0 / 0, math.huge
local loop = {}
loop[1], loop.self = loop, loop

hostile = {
  0, -1, 0.5, 1, nan, inf, -inf, 5e-324, 1e-300, 1e9, 1e15, 1e300,
  "", "text", "2", true, false,
  {}, {0, 0}, {-1, 1}, {nan, nan}, {1, inf}, {1e-300, 1e300}, {"a", "b"}, {{}}, {x = 1}, loop,
  function() end, function() return nan end, function() return -1 end, print,
  dmg.rng(1), dmg.dist.constant{value = 0}, dmg.dist.normal{mean = 0, sd = 1}, dmg.dist.pareto{shape = 0.5, scale = 1},
  io.stdout, coroutine.create(function() end),
}

local model = dmg.model{
  arrivals = dmg.arrivals.poisson{rate = 0.5},
  damage = dmg.dist.exponential{mean = 2},
  strength = 10,
  costs = {preventive = 1, failure = 6},
}

-- Gives fn's answer, or nothing if it ends in an ordinary error.
local function attempt(fn, ...)
  local ok, answer = pcall(fn, ...)
  if ok then return answer end
  if tostring(answer):find("internal error") then error(answer, 0) end
end

local function useModel(m)
  return {
    failing = attempt(m.evaluate, m, {cycles = 100, max_shocks = 1000}),
    aged = attempt(m.evaluate, m, {T = 10, cycles = 100, max_shocks = 1000}),
    direct = attempt(m.evaluate, m, {T = 10, method = "direct"}),
    best = attempt(m.optimize, m, {over = "T", cycles = 100, max_shocks = 1000}),
  }
end

local function usePart(key, part)
  local m = attempt(model.with, model, {[key] = part})
  return m and useModel(m)
end

-- Puts a constructor's result to work.
local function use(name, value)
  local group = name:match("^dmg%.(%a+)%.")
  if name == "dmg.model" then return useModel(value) end
  if group == "arrivals" or group == "damage" or group == "strength" then return usePart(group, value) end
  if group ~= "dist" then return nil end
  return {
    mean = attempt(value.mean, value), sd = attempt(value.sd, value), sample = attempt(value.sample, value, dmg.rng(1)),
    pdf = attempt(value.pdf, value, 1), cdf = attempt(value.cdf, value, 1),
    quantile = attempt(value.quantile, value, 0.3),
    as_damage = usePart("damage", value), as_lifetime = usePart("lifetime", value),
  }
end

local function find(name, owner)
  if owner then return owner[name:match(":(.*)")] end
  local value = _G
  for word in name:gmatch("[^.]+") do value = value[word] end
  return value
end

function drive(name, owner, thorough, ...)
  local value = find(name, owner)(...)
  return {value = value, text = tostring(value), use = thorough and use(name, value)}
end
