-- Programs that gopher-lua's own compiler gets wrong, and their neighbours.
local function case(name, body) print(name, pcall(body)) end
local function three() return 7, 8, 9 end
local function numbers(n)
  local items = {}
  for i = 1, n do items[i] = i end
  return table.concat(items, ",")
end

case("swap", function() local a, b = 1, 2; a, b = b, a; return a, b end)
case("fibonacci", function() local a, b = 0, 1; for _ = 1, 10 do a, b = b, a + b end return a end)
case("swap parameters", function() return (function(a, b) a, b = b, a; return a, b end)(1, 2) end)
case("swap with a field", function() local x, t = 1, {v = 2}; x, t.v = t.v, x; return x, t.v end)
case("index assigned too", function() local i, t = 1, {}; t[i], i = "a", 2; i, t[i] = 3, "b"; return t[1], t[2], t[3] end)
case("table assigned too", function() local t = {}; local u = t; t.x, t = 1, {}; return u.x, t.x end)
case("same target twice", function() local a; a, a = 1, 2; return a end)
case("spare values", function() local n, a = 0; a = 1, (function() n = 5 end)(); return a, n end)
case("and into a local", function() local t, q = {}, 5; q = t.z and t.z * 2; return q end)
case("and of a global", function() local q = 5; q = NOTHING and 1; return q end)
case("or reads its target", function() local q = 5; q = (q + 1 and nil) or q; return q end)
case("if false in while", function()
  local n = 0
  while true do if false then G = 1 end n = n + 1 if n > 3 then break end end
  return n, G
end)
case("if false in repeat", function() local n = 0; repeat if false then G = 1 end n = n + 1 until n > 3; return n, G end)
case("if false in for", function() local n = 0; for _ in pairs{1, 2} do if false then G = 1 end n = n + 1 end return n, G end)
case("call in a keyed field", function() return #{1, 2, k = three()} end)
case("50 items and a call", function() local t = loadstring("local f = ... return {" .. numbers(50) .. ", f()}")(three) return t[1], t[51], #t end)
case("50 items and a field", function() local t = loadstring("return {" .. numbers(50) .. ", name = G or 'x'}")() return t[1], t.name, #t end)
case("30000 items", function() local t = loadstring("return {" .. numbers(30000) .. "}")() return #t, t[25551], t[30000] end)
case("names after many constants", function()
  return loadstring("local t = {" .. numbers(600) .. "} t.k = 'v' LATE = t.k:upper() return LATE, t[300] + 0.5, t[2] * -0.5 < 700")()
end)
case("caught error and closures", function()
  local n = 0
  local function inc() n = n + 1 end
  pcall(error, "e") inc() inc()
  return n
end)
case("caught inside xpcall", function()
  local n = 0
  local function inc() n = n + 1 end
  xpcall(function() pcall(error) inc() error() end, inc) inc()
  return n
end)
case("closure outlives xpcall", function()
  local get
  xpcall(function() local v = "kept"; get = function() return v end; error("e") end, function() end)
  pcall(three, 1, 2, 3)
  return get()
end)
case("bare iterator twice", function()
  local seen = {}
  local function it(_, k) seen[#seen + 1] = tostring(k) if not k then return 1 end end
  for _ in it do end
  for _ in it do end
  return table.concat(seen, " ")
end)
case("remove after nil", function() local t = {1, 2, 3}; t[3] = nil; return table.remove(t), #t end)
case("sort after nil", function() local t = {3, 1, 2, 9}; t[4] = nil; table.sort(t); return unpack(t) end)
case("call into the last parameter", function()
  return (function(a, b) local c = 5; b = math.max(a, b, c); return a, b, c end)(1, 2)
end)
case("local f = function", function() local f = 1; local f = function() return f end; return f() end)
case("local function", function() local function f(n) return n == 0 and 1 or n * f(n - 1) end return f(5) end)
case("concat after a choice", function() local a, b = "a", nil; return a .. (b or a .. a), (b and a .. a or "x") .. a end)
case("break closes inner locals", function()
  local get
  for i = 1, 2 do do local v = i * 10; get = function() return v end; break end end
  local a, b, c, d, e, f = 1, 2, 3, 4, 5, 6
  return get(), a + b + c + d + e + f
end)
case("a variable for each round", function()
  local fs, i = {}, 0
  repeat local v = i; i = i + 1; fs[i] = function() v = v + 1 return v end until (function() return v end)() >= 2
  return fs[1](), fs[1](), fs[2](), fs[3]()
end)
case("varargs", function()
  return (function(a, ...) local b, c = ...; a = (...); return a, b, c, select("#", ...), #{...}, ... end)(1, 2, 3, 4)
end)
case("implicit arg", function() return (function(...) return arg.n, arg[2] end)(4, 5) end)
case("tail calls", function() local function f(n, ...) if n == 0 then return ... end return f(n - 1, ...) end return f(1e5, "a", nil) end)
case("operand changed by a call", function()
  local a = 1
  local function f() a = a + 10 return 7 end
  return a + f(), a % f(), a .. f(), a < f()
end)
case("goto is a name", function() local goto = {goto = 1}; function goto:go(goto) return self.goto + goto end return goto:go(2), next{goto = 3} end)
case("lexical corners", function() return loadstring("--[==x\nreturn\f0x1F,\v010, 3., .5e1, 1E+2, '\\65\\\n', [==[\n]]]==] --[[\n]]")() end)
case("long function", function()
  return loadstring("local x, z = ... " .. ("x = x * z "):rep(40000) .. "return 1 / x")(-1, 0)
end)
case("a key is read after the values", function()
  local t, i = {}, 1
  i, t[i] = (function() i = 2 return 3 end)(), "x"
  return i, t[1], t[2]
end)
case("a distant index makes no list", function()
  local empty, short = {}, {1, 2, 3}
  empty[1e5], short[5000] = 1, 1
  table.insert(short, 4)
  return #empty, #short, #{nil, nil, 3}
end)
