package lua51

import (
	"testing"

	lua "github.com/yuin/gopher-lua"
)

// BenchmarkLoops runs plain Lua beside stock gopher-lua, both cancellable.
func BenchmarkLoops(b *testing.B) {
	for _, c := range []struct{ name, source string }{
		{"sum", "local s = 0 for i = 1, 1e5 do s = s + i * 0.5 end"},
		{"products", "local function f(a, x) return a * x * x - x / a end local y for i = 1, 1e5 do y = f(1.5, i) end"},
		{"remainders", "local n = 0 for i = 1, 1e5 do if i % 3 == 0 then n = n + i ^ 0.5 end end"},
		{"calls", "local function fib(n) if n < 2 then return n end return fib(n - 1) + fib(n - 2) end fib(22)"},
		{"tables", "local t, s = {}, 0 for i = 1, 5e4 do t[#t + 1] = {x = i} end for _, v in ipairs(t) do s = s + v.x end"},
		{"strings", "for i = 1, 3e4 do local s = ('a' .. i .. 'b'):match('%d+') end"},
		{"math", "local s = 0 for i = 1, 5e4 do s = s + math.exp(-math.random()) end"},
		{"pcall", "for i = 1, 5e4 do pcall(type, i) end"},
	} {
		b.Run(c.name+"/lua51", func(b *testing.B) {
			s := newSession(b, Options{})
			fn := s.load(c.source)
			for b.Loop() {
				if _, err := s.Call(b.Context(), fn); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run(c.name+"/stock", func(b *testing.B) {
			L := lua.NewState()
			L.SetContext(b.Context())
			for b.Loop() {
				if err := L.DoString(c.source); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func BenchmarkNew(b *testing.B) {
	for b.Loop() {
		New(Options{})
	}
}
