package lua51

import (
	"io"
	"math"
	"math/big"
	"math/rand/v2"
	"os"
	"runtime"
	"strings"
	"testing"

	lua "github.com/yuin/gopher-lua"
)

func TestWhereUsersExpectMoreThanLuaGives(t *testing.T) {
	s := newSession(t, Options{})
	s.expect("return math.log(8, 2), math.log(1000, 10) == 3, math.log(10, 4), math.log(1, 0.5)", "3 true 1.6609640474437 0")
	s.expect("return ('%s|%5s'):format(setmetatable({}, {__tostring = function() return 'text' end}), nil)", "text|  nil")
	s.expect("return ('%d'):format(1 / 0)", "error: test:1: bad argument #1 to 'format' (inf has no integer representation; use %g)")
	s.expect("return (pcall(string.format, '%d', 0 / 0))", "false")
	s.expect("return ('5'):gsub('5', '50%')", "error: test:1: invalid use of '%' in replacement string; write %% for a percent sign")
	s.expect("local t = {'bb', 'a', 'aa', 'b'} table.sort(t, function(a, b) return #a < #b end) return unpack(t)", "a b bb aa")
	s.expect("return load('return 1')()", "1")
	if runtime.GOARCH == "amd64" { // as in C, the processor picks the sign
		s.expect("local z = 0 return 0 / 0, z / z, 5 % (1 / z)", "-nan -nan -nan")
	}
}

func TestLibraryTablesHaveARepeatableOrder(t *testing.T) {
	const walk = `local keys = {}
		for _, t in ipairs{_G, math, string, table, io, os, package, package.loaded, getmetatable "", getmetatable(io.stdout)} do
			for key in pairs(t) do keys[#keys + 1] = key end
		end
		return table.concat(keys, " ")`
	a, b := newSession(t, Options{}).run(walk), newSession(t, Options{}).run(walk)
	if a != b || !strings.Contains(a, "abs acos asin") {
		t.Errorf("%s\n%s", a, b)
	}
}

func TestClockCountsProcessorTime(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs sleep")
	}
	newSession(t, Options{}).expect("local start = os.clock() os.execute('sleep 0.3') return start > 0, os.clock() - start < 0.25", "true true")
}

type wrappedFile struct {
	io.Reader
	file *os.File
}

func (w wrappedFile) File() *os.File { return w.file }

func TestOtherPrograms(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs a POSIX shell")
	}
	t.Chdir(t.TempDir())
	s := newSession(t, Options{})
	s.expect("io.open('a', 'w'):write('seen') return os.execute('cat a; exit 2')", "seen512")
	input, err := os.Open("a")
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = input.Close() }()
	newSession(t, Options{Stdin: wrappedFile{input, input}}).expect("os.execute('cat')", "seen")
	s.expect("local p = io.popen('cat > b', 'w') p:write('piped') p:close() return io.popen('cat b'):read('*a')", "piped")
}

func TestLimitsGiveErrors(t *testing.T) {
	s := newSession(t, Options{})
	for source, want := range map[string]string{
		"string.rep('x', 1e11)":  "string too long",
		"string.rep('xy', 2^62)": "string too long",
		"local s = ('x'):rep(2^22) return " + strings.Repeat("s..", 70) + "s": "string too long",
		"unpack({}, 1, 1e9)":                                                "too many results",
		"unpack({}, -2^70, 2^70)":                                           "too many results",
		"local function f() return 1 + f() end f()":                         "stack overflow",
		"local function f(...) return 1 + f(1, ...) end f()":                "stack overflow",
		"local function f() assert(pcall(f)) end f()":                       "stack overflow",
		"local function f() coroutine.wrap(f)() end f()":                    "stack overflow",
		"local function f() return (('x'):gsub('x', f)) end f()":            "stack overflow",
		"return setmetatable({}, {__index = function(t) return t.x end}).x": "stack overflow",
		"return (('a'):rep(2e4)):match(('a?'):rep(2e4))":                    "pattern too complex",
		"return " + strings.Repeat("not ", 3e6) + "1":                       "nested too deeply",
		"return " + strings.Repeat("(", 3e6):                                "nested too deeply",
		"return x" + strings.Repeat(" + x", 2e4):                            "nested too deeply",
		"return x" + strings.Repeat(" ^ x", 300):                            "too complex",
		"f(" + strings.Repeat("1, ", 300) + "1)":                            "too complex",
		strings.Repeat("local x ", 201):                                     "more than 200 local variables",
	} {
		if got := s.run(source); !strings.HasPrefix(got, "error: test:1: ") || !strings.Contains(got, want) {
			t.Errorf("%.60s: %.200s", source, got)
		}
	}
}

func TestLimitsLeaveRoom(t *testing.T) {
	s := newSession(t, Options{})
	s.expect("local t = {} for i = 1, 1e5 do t[i] = 'x' end return #table.concat(t), select('#', unpack(t))", "100000 100000")
	s.expect("local x = 2 return x"+strings.Repeat(" * x / x", 500), "2")
	s.expect("local x = 900 if x == 0 then "+strings.Repeat("elseif x == 1 then ", 3000)+"else return x end", "900")
	s.expect("return #"+strings.Repeat("{", 190)+strings.Repeat("}", 190), "1")
}

func TestListsGoOnPastTheArrayPart(t *testing.T) {
	s := newSession(t, Options{})
	list := s.L.CreateTable(MaxArrayIndex, 0)
	for i := range MaxArrayIndex {
		list.RawSetInt(i+1, s.L.G.Global)
	}
	s.L.SetGlobal("t", list)
	s.expect(`local n = #t
		for i = 1, 5 do t[#t + 1] = i end
		table.insert(t, 6)
		return #t - n, table.remove(t, n + 1), #t - n, table.concat(t, "", n + 1), ipairs(t)(t, n) - n`, "6 1 5 23456 1")
}

func TestEmptiedListsShrink(t *testing.T) {
	s := newSession(t, Options{})
	for _, empty := range []string{
		"while #t > 0 do t[#t] = nil end", "while #t > 0 do last, t[#t] = t[#t], nil end",
		"local none while #t > 0 do t[#t] = none end",
		"for k in pairs(t) do t[k] = nil end", "for i = 1, 3 do rawset(t, i, nil) end t[1000] = nil",
	} {
		s.expect("t = {1, 2, 3} "+empty, "")
		if slots := arraySlots(s.L.GetGlobal("t").(*lua.LTable)); slots != 0 {
			t.Errorf("%s: %d slots are left", empty, slots)
		}
	}
}

func TestWholePowersAreRoundedOnce(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		x, n := 4*r.Float64()-2, r.IntN(120)-60
		exact := big.NewFloat(1).SetPrec(4000)
		for range max(n, -n) {
			exact.Mul(exact, big.NewFloat(x))
		}
		if n < 0 {
			exact.Quo(big.NewFloat(1), exact)
		}
		if want, _ := exact.Float64(); Pow(x, float64(n)) != want {
			t.Fatalf("%v^%d is %v, want %v", x, n, Pow(x, float64(n)), want)
		}
	}
}

func TestLog10IsExactAtPowersOfTen(t *testing.T) {
	for n := -307; n <= 308; n++ {
		x, _ := ParseNumber("1e" + FormatNumber(float64(n)))
		if got := Log10(x); got != float64(n) || math.Signbit(got) != (n < 0) {
			t.Errorf("log10(1e%d) is %v", n, got)
		}
	}
}
