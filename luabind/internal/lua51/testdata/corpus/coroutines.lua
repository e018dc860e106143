local create, resume, yield, status, wrap = coroutine.create, coroutine.resume, coroutine.yield, coroutine.status, coroutine.wrap

local co = create(function(...) local a = yield(...) print(a, type(a)) return yield(1) end)
print(status(co), resume(co, 1, nil, 3)) print(resume(co)) print(resume(co, "x", "y")) print(status(co), resume(co))
print(select("#", wrap(function() yield() end)()), select("#", wrap(function() end)()))

local sum = 0
for i in wrap(function() for i = 1, 100 do yield(i) end end) do sum = sum + i end
print(sum)

co = create(function() print((pcall(yield, 1))) return "done" end)
print(resume(co)) print(status(co), (pcall(yield)))

co = create(function()
  print(status(co), coroutine.running() == co, resume(co))
  wrap(function() print(status(co), resume(co)) end)()
  pcall(function() print(coroutine.running() == co) end)
  error("failed")
end)
print(resume(co)) print(status(co), coroutine.running(), type(co))
print(pcall(function() wrap(function() error("inner") end)() end))
print(pcall(function() local f = wrap(function() end) f() f() end))
print(select(2, resume(create(function() error(_G) end))) == _G)

local n, get = 0, nil
local function inc() n = n + 1 end
resume(create(function() local v = "kept"; get = function() return v end; inc() error() end))
resume(create(function(...) return ... end), 1, 2, 3)
inc() print(n, get())

wrap(function() local v = "suspended"; get = function() return v end; yield() end)()
collectgarbage() collectgarbage() print(get())

local function endless() return wrap(endless)() end
print(select(2, pcall(endless)):match("stack overflow"))
