local function try(...) print(pcall(...)) end
local function format(...) local a = {...} try(function() return (string.format(unpack(a))) end) end
local zero, inf = 0, math.huge

print(inf, inf == 1 / 0, 1e999, -1e999, 1 / 0, tostring(0 / 0):match("nan"))
print(0.1 + 0.2, 1234567.5, 1e15, 1e14, 99999999999999, 123456789012345678, 1e-5, 0.0001, 2 ^ 53, 1 / 3, -1e100)
print(0.1 + 0.2 .. "", 1e15 .. "|" .. 1e100, table.concat({0.1 + 0.2, 1e15, inf}, " "), ("x"):rep(2) .. 1234567.5)
io.write(0.1 + 0.2, " ", 1e15, " ", -inf, "\n")
print(string.len(1e15), string.upper(1e100), ("a"):gsub("a", 0.1 + 0.2))
for _, text in ipairs{"1e3", "1e-3", tostring(1e-5), "5\r", "\v\f 5 ", "inf", "-INF", "infinity", "99999999999999999999",
  "010", "0x10", "-0x1f", "0X.8", "0x1p4", "1e", "", " ", "1 2", "1_000", "0b1", "0o7", "--1", "+-1", "+1", ".", "5.", ".5", "1,5", "0x", "1e999", "1f"} do
  print(("%q"):format(text), tonumber(text))
end
print(tonumber("ff", 16), tonumber("0xff", 16), tonumber("z", 36), tonumber("8", 8), tonumber(" 101 ", 2), tonumber(10, 2), tonumber(nil), tonumber({}))
print("010" + 0, "010" - "1", "1e2" * 2, "0x10" / 2, "010" % 3, "010" ^ 2, -"010", math.floor("010.5"), 10 == "10")

print(1 / (zero * -1), zero * -1, -zero, zero / -5, -zero + -zero, -zero - zero, zero - zero, -zero * -1, -1e-200 * (zero + 1e-200))
print(math.ceil(-0.5), math.floor(-zero), -1 / inf, "-0" * 1, 1 / (2 * (zero * -1)), 1 + zero * -1, math.atan2(zero * -1, -1))
do -- a local that starts out safe and is later given a negative zero
  local x = 1
  for _ = 1, 2 do print(x + x, x - zero) x = -zero end
  local y = 0
  local function spoil() y = zero * -1 end
  spoil() print(y + y)
end

print(1 % 0.1, tostring(5 % inf):match("nan"), -5 % 3, 5 % -3, 5.5 % 2, math.fmod(-5, 3), math.fmod(5, inf))
print(math.log10(1e15) == 15, math.log10(1e-1) == -1, math.log10(1e-4) == -4, math.log10(1e-15) == -15, math.log10(2))
print(math.log(1e-310), math.exp(709.5), math.exp(710), math.log(0), math.log10(1e-310), 1e-310 ^ 0.25)
print(("%.17g "):rep(4):format(1.1 ^ 100, 10 ^ -5, 0.9 ^ -37, 3 ^ 40), 2 ^ 1023, 2 ^ 1024, 2 ^ -1074, (-2) ^ 3, zero ^ 0, zero ^ -1, 2 ^ 0.5)
print(math.modf(-3.25)) print(math.modf(inf)) print(math.frexp(10)) print(math.ldexp(1, 10), math.deg(math.pi), math.rad(90))
print(math.max(1, "5", 3), math.min(2, -inf), math.max(1, 0 / 0), math.abs(-2), math.sqrt(2), math.pow(2, 10))
try(function() math.random(0) end) try(function() math.random(3, 2) end) try(function() math.random(1, 2, 3) end)
try(function() math.floor() end) try(function() math.max() end) try(function() math.sqrt("x") end)
math.randomseed(42) local first = math.random() math.randomseed(42) print(first == math.random(), math.random(4, 4))
for i = "1", "2", "0.5" do io.write(i, " ") end print(string.rep("a", "2"))
for i = 3, 1, -1 do io.write(i) end for i = 1, 0 do io.write(i) end print()
try(function() for _ = "a", 2 do end end) try(function() for _ = 1, {} do end end) try(function() for _ = 1, 2, nil do end end)

format("%g %g %g %g %g %G", 1 / 3, 1e5, 1e6, 1e-5, 0, 1e-10) format("%5.2f|%-6f|%+e|%05g", inf, -inf, inf, inf)
format("%.2f", "3.14159") format("%.2f", false) format("%d", "abc") format("%d %d", 1) format("%u %i", 5, 6)
format("%d %d %d", 3.7, -3.7, -0.5) format("%5d|%-5d|%05d|%+d|% d|%.3d|%.0d|%8.3d", 1, 2, -3, 4, 5, 6, 0, -7)
format("%x %X %#x %o %#o %#X %x", 255, 255, 255, 8, 8, 0, 2 ^ 40) format("%c%c%3c", 76, 117, 97)
format("%10.3s|%-5s|%s|%5s", "abcdef", "é", 0.1 + 0.2, "é") format("%e %.0e %#.0e %#.0f %.0f %.0f", 12345.678, 15, 2, 3, 0.5, 1.5)
format("%#g %#.3g %#g %.0g %.10g %010.2f %.17g", 1, 100, 1e10, 25, 1e9, -3.14159, 0.1) format("100%% %s", "sure")
format("%y", 1) format("%123d", 1) format("%.3g %.3g %.14g", 1000, 999.5, 100)
local awkward = "a\0\1b\r\n\"\\\255\0001"
print(loadstring("return " .. ("%q"):format(awkward))() == awkward, ("%q"):format("a\nb\0"))
print(("%.12g %.12g %.12g"):format((1 - 1e-9) ^ 1e9, 1.0000001 ^ -3e8, 0.999999 ^ 12345678.5))
print(("%.12g %.12g %.13g"):format(math.sinh(-710), math.cosh(709.9), math.acos(1 - 1e-12)))
