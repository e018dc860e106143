local function list(t) return table.concat(t, ",") end

local t = {}
table.insert(t, "a") table.insert(t, 1, "b") table.insert(t, 2, "c") table.insert(t, 4, "d") print(list(t))
print(table.remove(t, 1), table.remove(t, 9), table.remove({}), select("#", table.remove({})), list(t), table.getn(t), table.maxn{1, [7.5] = 1})
print(table.concat({1, 2, 3}, "-", 2), table.concat({}, "x"), table.concat({1, 2}, ",", 3), unpack({1, 2, 3}, -1, 1))
t = {5, 2, 8, 1} table.sort(t) print(list(t)) table.sort(t, function(a, b) return a > b end) print(list(t))
t = {"b", "A", "a"} table.sort(t) print(list(t), (pcall(table.sort, {1, "a"})))
print(select(-1, 1, 2, 3), select(2, 1, 2, 3)) print(select(9, 1)) print(select("#", nil, nil))
t = {} t[1e7] = 1 t[6e7] = 2 print(#t, t[1e7], t[6e7], table.maxn(t))
t = {1, 2, 3, a = 1, b = 2, [0] = 1, [-1] = 1, [1.5] = 1}
local count = 0
for key in pairs(t) do t[key] = nil; count = count + 1 end
print(count, next(t))
t, count = {1, 2, 3, a = 1, b = 2}, 0
for key in pairs(t) do if key == 1 then t[3], t[2] = nil, nil end count = count + 1 end
print(count, #t)
t = {} for i = 1, 3000 do t[i] = i end print(#list(t), select("#", unpack(t, 1, 6000)))
for i = #t, 1, -1 do t[i] = nil end print(#t)
local function depth(n) if n == 0 then return 0 end return 1 + depth(n - 1) end
print(depth(300), depth(15000), coroutine.wrap(depth)(15000))
print(table.foreachi({4, 5}, function(i, v) if v == 5 then return i end end), table.foreach({k = 1}, function(k) return k end))

local V = {}
for _, event in ipairs{"add", "sub", "mul", "div", "mod", "pow", "concat"} do
  V["__" .. event] = function(a, b) return event .. ":" .. type(a) .. ":" .. type(b) end
end
V.__unm, V.__call = function() return "unm" end, function(_, a) return a, "called" end
V.__eq, V.__lt, V.__tostring = function() return true end, function() return false end, function() return "a V" end
local v, w = setmetatable({}, V), setmetatable({}, V)
print(v + 1, "1" - v, v * v, 1 / v, "x" % v, v ^ 2, 1 .. v, "a" .. "b" .. v .. "c" .. 1, -v, v == w, v < w, v <= w, v, v(1))
local writes = {}
local proxy = setmetatable({}, {__index = function(_, k) return k end, __newindex = function(_, k, x) writes[#writes + 1] = k .. tostring(x) end})
proxy.a, proxy[1] = 1, 2 proxy[2] = nil print(proxy.z, rawget(proxy, "z"), list(writes), rawequal(v, w), rawset(proxy, 1, 2)[1])
print(setmetatable({}, {__mul = function() return 0 end}) * -1, getmetatable("").__index == string, type(newproxy(true)))

local sandbox = {print = print}
setfenv(function() X = 1 print(X, math) end, sandbox)() print(X, sandbox.X, getfenv() == _G, getfenv(print) == _G)
local pieces = {"return ", "1 + ", "..."}
print(load(function() return table.remove(pieces, 1) end)(2))
package.preload.sample = function(name) module(name, package.seeall) function hello() return _NAME, type(print) end end
print(require("sample").hello()) print(require "string" == string, package.loaded._G == _G, _VERSION)
print(type(collectgarbage("count")), collectgarbage("count") > 0, collectgarbage())

print(os.date("!%Y-%m-%d %H:%M:%S|%a %A %b %B|%c|%x %X|%j %U %W %V %G %u %w %y %e %I %p %%|%D %F %T", 1e9))
local date = os.date("!*t", 86400 * 365)
print(date.year, date.month, date.day, date.hour, date.wday, date.yday, date.isdst)
print(os.time{year = 2020, month = 1, day = 32} - os.time{year = 2020, month = 1, day = 1}, os.difftime(5, 3), os.getenv("NO_SUCH_VARIABLE"))

local function probe(a) local b = 2; return debug.getinfo(1).currentline, debug.getinfo(1).name, debug.getlocal(1, 2) end
print(probe(1)) print(debug.getinfo(1).short_src, debug.getinfo(1).source, debug.getinfo(probe).linedefined, debug.getinfo(print).what, debug.getupvalue(depth, 1) == "depth")
