-- More cases for callbacks.lua, which takes this file's name as its argument.
return function(per_unit)
  local cases = {}
  local function case(name, damage) cases[#cases + 1] = {name = name, damage = damage} end

  local function clamp(x, low, high) return math.max(low, math.min(x, high)) end
  local function lerp(a, b, share) return a + (b - a) * share end
  case("helpers", function(rng, _, t) return clamp(lerp(1, 3, t / 40) * rng:exponential(), 0.1, 9) end)

  local function normal(rng) return math.sqrt(2 * rng:exponential()) * math.cos(2 * math.pi * rng:uniform()) end
  case("lognormal", function(rng) return math.exp(0.5 + 0.6 * normal(rng)) end)

  case("rejection", function(rng)
    local x
    repeat x = 5 * rng:uniform() until rng:uniform() < math.exp(-(x - 2) ^ 2)
    return x
  end)

  case("erlang", function(rng)
    local sum = 0
    for _ = 1, 6 do sum = sum + rng:exponential() end
    return sum / 3
  end)

  local coefficients = {0.2, 0.9, 0.3, 0.02, 0.001}
  case("polynomial", function(rng)
    local x, y = rng:exponential(), 0
    for k = #coefficients, 1, -1 do y = y * x + coefficients[k] end
    return y
  end)

  local loads = {}
  for k = 1, 1000 do loads[k] = -2 * math.log(1 - (k - 0.5) / 1000) end
  case("resample", function() return loads[math.random(#loads)] end)

  case("bisection", function(rng)
    local x, low, high = 8 * rng:uniform(), 1, #loads
    while low < high do
      local middle = math.floor((low + high) / 2)
      if loads[middle] < x then low = middle + 1 else high = middle end
    end
    return low / 400
  end)

  local spectrum = {{share = 0.6, harm = 1}, {share = 0.3, harm = 2.5}, {share = 0.1, harm = 6}}
  case("ipairs", function(rng)
    local u = rng:uniform()
    for _, band in ipairs(spectrum) do
      if u < band.share then return band.harm end
      u = u - band.share
    end
    return 0
  end)

  local weather = {calm = {harm = 1, stay = 0.9, other = "storm"}, storm = {harm = 5, stay = 0.6, other = "calm"}}
  case("named_states", per_unit(function()
    local state = "calm"
    return function(rng)
      if rng:uniform() > weather[state].stay then state = weather[state].other end
      return weather[state].harm * rng:exponential()
    end
  end))

  local transitions = {{0.8, 0.15, 0.05}, {0.3, 0.6, 0.1}, {0.2, 0.3, 0.5}}
  case("matrix", per_unit(function()
    local state = 1
    return function(rng)
      local u, row = rng:uniform(), transitions[state]
      for to = 1, #row do
        u = u - row[to]
        if u < 0 then state = to break end
      end
      return state * 1.3 * rng:exponential()
    end
  end))

  local laws = {
    function(rng) return rng:exponential() end,
    function(rng, t) return t / 10 * rng:uniform() end,
    function() return 3 end,
  }
  case("dispatch", function(rng, _, t) return laws[math.random(3)](rng, t) end)

  case("ring", per_unit(function()
    local last = {0, 0, 0, 0}
    return function(rng, i)
      last[i % 4 + 1] = rng:exponential()
      return (last[1] + last[2] + last[3] + last[4]) / 2
    end
  end))

  case("memory", per_unit(function()
    local past = {}
    return function(rng, _, t)
      local heat = 0
      for _, shock in ipairs(past) do heat = heat + shock.size * math.exp(shock.age - t) end
      local size = rng:exponential()
      past[#past + 1] = {age = t, size = size}
      return 1.5 * size + heat
    end
  end))

  case("median", per_unit(function()
    local recent = {}
    return function(rng)
      table.insert(recent, 1, 2.5 * rng:exponential())
      recent[6] = nil
      local sorted = {unpack(recent)}
      table.sort(sorted)
      return sorted[math.ceil(#sorted / 2)]
    end
  end))

  case("queue", per_unit(function()
    local queue = {first = 1, last = 0}
    return function(rng, _, t)
      queue.last = queue.last + 1
      queue[queue.last] = t
      while queue[queue.first] < t - 4 do
        queue[queue.first], queue.first = nil, queue.first + 1
      end
      return 0.7 * (queue.last - queue.first + 1) * rng:exponential()
    end
  end))

  case("tally", per_unit(function()
    local hits = {}
    return function(rng)
      local site = ({"weld", "bolt", "flange"})[math.random(3)]
      hits[site] = (hits[site] or 0) + 1
      return 0.5 * hits[site] * rng:exponential()
    end
  end))

  local Part = {}
  Part.__index = Part
  function Part:new(fields) return setmetatable(fields, self) end
  function Part:hit(load)
    self.worn = self.worn + load
    return self:harm(load)
  end
  function Part:harm(load) return load * self.factor end
  local Bearing = setmetatable({factor = 0.6}, Part)
  Bearing.__index = Bearing
  function Bearing:harm(load) return Part.harm(self, load) * (1 + self.worn / 50) end
  case("inheritance", per_unit(function()
    local parts = {Part:new{worn = 0, factor = 1}, Bearing:new{worn = 0}}
    return function(rng)
      local load, sum = rng:exponential(), 0
      for _, part in ipairs(parts) do sum = sum + part:hit(load) end
      return sum
    end
  end))

  local function filter(memory)
    local level = 0
    return function(x)
      level = memory * level + (1 - memory) * x
      return level
    end
  end
  case("closures", per_unit(function()
    local fast, slow = filter(0.3), filter(0.9)
    return function(rng)
      local x = rng:exponential()
      return fast(x) + slow(x)
    end
  end))

  local function stress(options) return (options.load or 1) * (options.factor or 1.5) + (options.offset or 0) end
  case("options", function(rng) return stress{load = rng:exponential(), offset = 0.4} end)

  local function components(rng) return rng:exponential(), rng:uniform(), 0.5 end
  case("results", function(rng)
    local x, y, z = components(rng)
    return 1.3 * math.sqrt(x * x + y * y + z * z)
  end)

  local function mean(...)
    local sum = 0
    for _, x in ipairs{...} do sum = sum + x end
    return sum / select("#", ...)
  end
  case("varargs", function(rng) return 2 * mean(rng:exponential(), rng:exponential(), 1) end)

  local shape = {0.5, 1.2, 0.1}
  case("unpack", function(rng)
    local a, b, c = unpack(shape)
    local x = rng:exponential()
    return a + b * x + c * x * x
  end)

  local Vector = {}
  Vector.__index = Vector
  local function vector(x, y) return setmetatable({x = x, y = y}, Vector) end
  function Vector.__add(a, b) return vector(a.x + b.x, a.y + b.y) end
  function Vector:norm() return math.sqrt(self.x ^ 2 + self.y ^ 2) end
  local preload = vector(0.5, 1)
  case("operators", function(rng) return (preload + vector(rng:exponential(), rng:uniform())):norm() end)

  local site = setmetatable({load = 1.2}, {__index = {load = 1, factor = 1.6}})
  case("defaults", function(rng) return site.load * site.factor * rng:exponential() end)

  package.preload.paris = function() return {growth = function(load) return 0.8 * load ^ 1.5 + 0.9 end} end
  case("require", function(rng) return require("paris").growth(rng:exponential()) end)

  case("checked", function(rng, i)
    local x = 2 * rng:exponential()
    assert(type(x) == "number" and x >= 0, "a bad draw")
    if x > 1e3 then error("shock " .. i .. " is too large") end
    return x
  end)

  local known = {}
  local function factorial(n)
    known[n] = known[n] or n < 2 and 1 or n * factorial(n - 1)
    return known[n]
  end
  case("memo", function(rng, i) return 2 * rng:exponential() + 1 / factorial(i % 7) end)

  local seen = {count = 0, largest = 0, bins = {}}
  case("statistics", function(rng)
    local x = 2 * rng:exponential()
    local bin = math.floor(x) + 1
    seen.count, seen.largest = seen.count + 1, math.max(seen.largest, x)
    seen.bins[bin] = (seen.bins[bin] or 0) + 1
    return x
  end)

  case("global", function(rng)
    size = 2 * rng:exponential() -- luacheck: ignore 111 113
    return size -- luacheck: ignore 113
  end)

  local grades = {grade1 = 1, grade2 = 2, grade3 = 3}
  case("built_key", function(rng) return grades["grade" .. math.random(3)] * rng:exponential() end)

  case("protected", function(rng)
    local ok, x = pcall(lerp, 1, 3, rng:uniform())
    return ok and x or 0
  end)

  return cases
end
