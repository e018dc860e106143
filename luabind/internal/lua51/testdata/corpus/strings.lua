local function try(f, ...) print((select(2, pcall(f, ...)))) end
local text = "THE (quick) brown fox, 42 times; x=1.5e3"

print(text:sub(5, 11), text:sub(-5), text:sub(0), text:sub(10, 2), text:sub(-100, 3), text:sub(2.9, 3.9), #text:sub(100))
print(text:byte(), text:byte(-1), text:byte(100), text:byte(1, 3))
print(("é\200aZ"):upper():byte(1, -1)) print(("É\200aZ@["):lower():byte(1, -1))
print(string.char(), string.char(72, 105), ("abc"):reverse(), ("ab"):rep(0), ("ab"):rep(-1), ("ab"):rep(3), ("a\0b"):len())
print("a" < "b", "a" < "B", "" < "a", "a\0a" < "a\0b", "z" < "\200", "10" < "9", "a" <= "a")

for _, pattern in ipairs{"quick", "%u+", "%((%a+)%)", "%b()", "(%d+) (%l+)", "()fox()", "^THE", "^HE", "e3$", "e$", "%f[%w]%w+$",
  "[%d.]+e%d", "[^%s%u]+", "o.-o", "o.*o", "x?=", "(%a)%1", "(.)%s.-%1", "[]]", "[^]]", "[a-]", "[%]x]", "", ".-", "%p", "%S+%s", "((q)(u))", "%x+,?", "%z", "$x", "a^"} do
  print(pattern, text:find(pattern))
  print("", text:match(pattern, 3))
  print("", text:gsub(pattern, "<%0>"))
end
print(text:find("(", 1, true), text:find("x", -8), text:find("", 100), text:find("x", 100), ("a.b"):find(".", 2, true))
for key, value in ("a=1, b=2"):gmatch("(%w+)=(%w+)") do io.write(key, value, " ") end
for piece in ("a,b,,c"):gmatch("[^,]*") do io.write("[", piece, "]") end
for piece in ("^a^a"):gmatch("^a") do io.write(piece) end print()
print(("abc"):gsub("%w", "%1%1", 2)) print(("abc"):gsub("", "-")) print(("a b"):gsub("(%w) (%w)", "%2%%%1")) print(("abc"):gsub("()", "%1"))
print(("$a $b $c"):gsub("%$(%w)", {a = 1, b = false})) print(("abc"):gsub(".", function(c) if c ~= "b" then return c:byte() end end))
print(("aaa"):gsub("^a", "b")) print(("abc"):gsub("b*", "X")) print(("abc"):gsub(".", "x", 0))
print(#("x"):rep(300000):match(".-$"), #("x"):rep(300000):match("^(x*)$"))
for _, pattern in ipairs{"(", "a)", "%", "[a", "[", "%b(", "%fa", "%1", "(a%2)", ("(a?)"):rep(33)} do try(string.match, "abc", pattern) end
try(string.gsub, "abc", "a", "%2") try(string.gsub, "abc", "a", {a = {}})
