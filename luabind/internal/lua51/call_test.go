package lua51

import (
	"context"
	"errors"
	"os"
	"runtime"
	"strings"
	"sync"
	"testing"
	"time"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
)

// withHost adds Go functions that call Lua: host(f) passes an error on as mere
// text, and quietly(f) drops it.
func withHost(s session) session {
	s.L.Register("host", func(L *lua.LState) int {
		results, err := Of(L).Call(L.Context(), L.Get(1))
		if err != nil {
			L.RaiseError("host: %v", err)
		}
		return push(L, results...)
	})
	s.L.Register("quietly", func(L *lua.LState) int {
		_, err := Of(L).Call(L.Context(), L.Get(1))
		return push(L, lua.LBool(err == nil))
	})
	return s
}

func TestCallsFromGo(t *testing.T) {
	s := withHost(newSession(t, Options{}))
	s.expect("local n = 0 local function inc() n = n + 1 end quietly(error) inc() inc() return n", "2")
	s.expect("return host(function() return 1, nil, 3 end)", "1 nil 3")
	s.expect("\nreturn pcall(host, function() error('x', 0) end)", "false test:2: host: x")
	s.expect("coroutine.wrap(host)(coroutine.yield)", "error: test:1: test:1: host: test:1: attempt to yield across a pcall or a callback")
	s.expect("\nerror(setmetatable({}, {__tostring = function() return 'told' end}))", "error: test:2: told")
	s.expect("error(setmetatable({}, {__tostring = error}))", "error: test:1: error raised with a table value")
	s.expect("error()", "error: test:1: error raised with a nil value")
}

func TestGoFailuresHaveAPosition(t *testing.T) {
	s, cause := newSession(t, Options{}), errors.New("100% wrong")
	s.L.Register("raise", func(L *lua.LState) int { Raise(L, cause); return 0 })
	s.L.Register("bug", func(L *lua.LState) int { return []int{}[L.GetTop()] })
	if _, err := s.Call(t.Context(), s.load("\nraise()")); !errors.Is(err, cause) || err.Error() != "test:2: 100% wrong" {
		t.Errorf("got %v", err)
	}
	s.expect("bug()", "error: test:1: internal error: runtime error: index out of range [0] with length 0")
}

func TestNothingOutlastsCancellation(t *testing.T) {
	silent, writer, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _, _ = silent.Close(), writer.Close() })
	s := withHost(newSession(t, Options{Stdin: silent}))
	s.run("counter = coroutine.wrap(function() for i = 1, 1e9 do coroutine.yield(i) end end)")
	endless := []string{
		"while true do end",
		"local function f() return f() end f()",
		"while true do pcall(function() while true do end end) end",
		"while true do xpcall(function() while true do end end, function() while true do end end) end",
		"while true do coroutine.resume(coroutine.create(function() while true do end end)) end",
		"while true do pcall(host, function() while true do end end) end",
		"while true do quietly(function() while true do end end) end",
		"return pcall(string.find, ('a'):rep(200), ('a*'):rep(20) .. 'b')",
		"return (('('):rep(1e6)):gsub('%b()', '')",
		"load(function() while true do end end)",
	}
	if runtime.GOOS != "windows" {
		endless = append(endless, "io.read()", "os.execute('exec sleep 60')", "io.popen('exec sleep 60'):close()",
			"io.popen('exec sleep 600') while true do end")
	}
	for i, source := range endless {
		ctx, cancel := context.WithTimeout(t.Context(), 5*time.Millisecond)
		_, err := s.Call(ctx, s.load(source))
		cancel()
		if !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s: %v", source, err)
		}
		s.expect("return counter()", FormatNumber(float64(i+1)))
	}
}

func TestCoroutineOutlivesItsContext(t *testing.T) {
	s := newSession(t, Options{})
	ctx, cancel := context.WithCancel(t.Context())
	_, err := s.Call(ctx, s.load("co = coroutine.wrap(function() coroutine.yield() return 'on' end) co()"))
	cancel()
	if err != nil {
		t.Fatal(err)
	}
	s.expect("return co()", "on")
}

func TestExitUnwindsAndFlushes(t *testing.T) {
	t.Chdir(t.TempDir())
	s := withHost(newSession(t, Options{}))
	for _, exit := range []string{
		"os.exit(3)", "pcall(os.exit, 3)", "xpcall(function() os.exit(3) end, print)", "xpcall(error, function() os.exit(3) end)",
		"coroutine.resume(coroutine.create(function() os.exit(3) end))", "pcall(host, function() os.exit(3) end)",
	} {
		_, err := s.Call(t.Context(), s.load("io.open('log', 'w'):write('kept') "+exit+" print('went on')"))
		var request *ExitError
		text, _ := os.ReadFile("log")
		if !errors.As(err, &request) || request.Code != 3 || string(text) != "kept" || s.out.Len() > 0 {
			t.Errorf("%s: %v, file %q, output %q", exit, err, text, s.out)
		}
	}
	s.expect("quietly(os.exit)", "error: os.exit(0) was called")
	s.expect("return pcall(error, 'caught again')", "false caught again")
}

func TestUnwrittenDataIsAnError(t *testing.T) {
	if runtime.GOOS != "linux" {
		t.Skip("needs /dev/full")
	}
	const want = "error: cannot write to /dev/full: No space left on device"
	s := newSession(t, Options{})
	s.expect("io.open('/dev/full', 'w'):write('x')", want)
	s.expect("io.open('/dev/full', 'w'):write('x') os.exit(0)", want)
}

func TestRandomFollowsTheStream(t *testing.T) {
	s := newSession(t, Options{})
	if a, b := s.run("return math.random()"), newSession(t, Options{}).run("return math.random()"); a != b {
		t.Errorf("unseeded states drew %s and %s", a, b)
	}
	s.Rand = rng.New(7)
	s.expect("return math.random()", FormatNumber(rng.New(7).Uniform()))
	s.expect(`local seen = {}
		for _ = 1, 200 do seen[math.random(-1, 1) + 2], seen[math.random(2) + 3] = 1, 1 end
		return table.concat(seen), seen[0]`, "11111 nil")
}

func TestForksRunAtOnce(t *testing.T) {
	s := newSession(t, Options{})
	s.run(`local weights = {a = 2}
		function draw()
			pcall(error)
			return coroutine.wrap(function() return ("%g"):format(weights.a) * math.random() end)()
		end`)
	var workers sync.WaitGroup
	for seed := range uint64(4) {
		fork, draw := s.Fork(), s.L.GetGlobal("draw")
		fork.Rand = rng.New(seed)
		workers.Go(func() {
			twin := rng.New(seed)
			for range 100 {
				if got, err := fork.Call(t.Context(), draw); err != nil || got[0] != lua.LNumber(2*twin.Uniform()) {
					t.Errorf("got %v, %v", got, err)
				}
			}
		})
	}
	workers.Wait()
}

func TestDroppedCoroutinesAreFreed(t *testing.T) {
	s := newSession(t, Options{})
	s.run("for _ = 1, 200 do coroutine.wrap(function() coroutine.yield() end)() end")
	for range 500 {
		runtime.GC()
		left := 0
		for range s.suspended.Range {
			left++
		}
		if left <= 1 { // the last may linger in a register
			return
		}
		time.Sleep(10 * time.Millisecond)
	}
	t.Error("suspended coroutines were kept")
}

func TestTracebackCrossesProtectedCalls(t *testing.T) {
	newSession(t, Options{}).expect(
		"local function f()\nerror('x') end\nreturn (select(2, xpcall(function() f() end, debug.traceback)))",
		strings.Join([]string{
			"test:2: x\nstack traceback:", "[C]: in function 'error'", "test:2: in function 'f'",
			"test:3: in function <test:3>", "[C]: in function 'xpcall'", "test:3: in main chunk",
		}, "\n\t"))
}
