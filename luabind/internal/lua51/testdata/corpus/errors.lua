local function try(...) print(pcall(...)) end
local up
local t = {inner = {}}

try(function() undefined_fn(1) end)
try(function() return undefined_fn(1) end)
try(function() return nil_var + 1 end)
try(function() local x; return 1 - x end)
try(function() return 2 * up end)
try(function() return t.rate / 2 end)
try(function() return t.inner % 2 end)
try(function() return 2 ^ t.k end)
try(function() return -t.k end)
try(function() local s = "abc"; return s + 1 end)
try(function() local s = "abc"; return -s end)
try(function() return "1" + t end)
try(function() return (t.a or t.b) + 1 end)
try(function() return #up end)
try(function() return "a" .. t.k .. "b" end)
try(function() return up .. t end)
try(function() return "a" .. true end)
try(function() return t.a.b end)
try(function() t.inner.a.b = 1 end)
try(function() local k = 1; up[k] = nil end)
try(function() return t[1][2] end)
try(function() t:missing() end)
try(function() up:method() end)
try(function() t.inner() end)
try(function() local n = 5; n() end)
try(function() for _ in 5 do end end)
try(function() return 1 < "2" end)
try(function() return t >= t end)
try(function() return up < 1 end)
try(function() t[nil] = 1 end)
try(function() t[0 / 0] = 1 end)
try(function() t[up] = nil end)
try(nil)

local function blame(level) error("x", level) end
local function middle(level) blame(level) end
for level = 0, 4 do try(function() middle(level) end) end
try(function() return blame(2) end)
try(function() local v = setmetatable({}, {__concat = function() error("operand", 2) end}) .. "a" return v end)
try(function() local v = setmetatable({}, {__index = function() error("key", 2) end}).k return v end)
try(error) try(error, "100%d") try(error, " spaced") try(function() error("50%s") end) try(function() error(12) end)
print(select(2, pcall(error, t)) == t)
try(function() assert(false) end) try(function() assert(nil, "why") end) try(assert, 1, 2, 3)
try(function() ("x"):rep() end) try(function() string.rep() end) try(function() ipairs() end)
try(function() setmetatable(1, {}) end) try(function() setmetatable({}, 1) end)
try(function() setmetatable(setmetatable({}, {__metatable = 1}), {}) end)
try(function() table.concat{1, {}} end) try(function() table.insert({}, 1, 2, 3) end) try(function() select(0) end)
try(function() os.exit(true) end)

print(xpcall(function() error("a") end, function(message) return "handled " .. message end))
print(xpcall(function() return 1, 2 end, print))
print(xpcall(error, function() error("again") end))
print(xpcall(function()
  local _ = nil + 1
end, function() return debug.getinfo(2, "l").currentline end))
local function overflow() return 1 + overflow() end
print(select(2, pcall(overflow)):match("^.-stack overflow"))
print(xpcall(overflow, function() return "handler ran" end))

for _, source in ipairs{"x = 3x", "x = 1..2", "x = 1e", "break", "function f() return ... end", "x = '\\300'", "x = = 1", "goto a", "::a::", "x = 'a\nb'"} do
  local chunk, message = loadstring(source, "=chunk")
  print(chunk, message:match("^chunk:%d+:"))
end
print(loadstring("if x then\n\nf()", "@file.lua"))
try(loadstring("error('short')"))
try(loadstring("error('a first line that is much too long to be shown in full')"))
