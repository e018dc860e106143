local path = os.tmpname()
local f = assert(io.open(path, "w"))
print(f:write("one\n", 2.5, " 0x10 -1e3x\n\nlast"), f:read(1) == nil, io.type(f), f:close(), io.type(f), tostring(f), io.type(1))
print(pcall(function() f:read() end))

f = assert(io.open(path, "rb"))
print(f:read("*l", "*n", "*n", "*n")) print(f:read("*n")) print(f:read(), f:read(), f:read(0), f:read(2), f:seek(), f:read("*a"))
print(f:read("*a"), f:read(0), f:read(1), f:read(), f:seek("set", 1), f:read(2), f:seek("end"), f:write("x") == nil)
f:close()
for line in io.lines(path) do io.write("[", line, "]") end print()

f = assert(io.open(path, "r+")) f:read(2) f:seek("cur") f:write("E") f:seek("set") print(f:read()) f:close()
f = assert(io.open(path, "a+")) f:write("!") f:seek("end", -2) print(f:read("*a")) f:close()

io.output(path) io.write("return ", 1e15, ", ...") io.close() io.output(io.stdout)
print(dofile(path), loadfile(path)(2))
io.input(path) print(io.read(6), io.read("*n")) io.input():close() io.input(io.stdin)
f = io.tmpfile() f:write("scratch") f:seek("set") print(f:read("*a"), f:close())

print(os.rename(path, path .. "2"), os.remove(path .. "2"), os.remove(path) == nil, select(3, io.open(path)), (pcall(io.lines, path)))
print(loadfile(path) == nil, (pcall(dofile, path)), io.stdout:close() == nil)
