package lua51

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"time"
)

// liveCount is how many random cases to compare with the lua5.1 command.
func liveCount(t *testing.T) uint64 {
	count, err := strconv.ParseUint(os.Getenv("DMGSH_LUA_PROGRAMS"), 10, 64)
	if err != nil {
		t.Skip("set DMGSH_LUA_PROGRAMS to compare that many programs with lua5.1")
	}
	return count
}

// compareLive runs source here and in lua5.1, where it must not fail.
func compareLive(t *testing.T, source string) {
	command := exec.CommandContext(t.Context(), "lua5.1", "-")
	command.Stdin = strings.NewReader(source)
	want, err := command.CombinedOutput()
	if err != nil {
		t.Errorf("lua5.1: %v\n%s", err, want)
	}
	s := newSession(t, Options{})
	compareLines(t, s.finish(s.Load([]byte(source), "stdin")), string(want))
	if t.Failed() {
		t.Log(source)
	}
}

func TestLivePrograms(t *testing.T) {
	for seed := range liveCount(t) {
		if !t.Run(fmt.Sprint(seed), func(t *testing.T) { compareLive(t, randomProgram(seed)) }) {
			return
		}
	}
}

func TestLivePatternsAndFormats(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 1))
	some := func(most int, pieces ...string) string {
		var text strings.Builder
		for range r.IntN(most + 1) {
			text.WriteString(pieces[r.IntN(len(pieces))])
		}
		return text.String()
	}
	var source strings.Builder
	for range liveCount(t) {
		text := some(10, "a", "a", "b", "1", " ", "(", ")", "-", "]", "%", "A")
		pattern := some(6, "a", "b", ".", "%a", "%d", "%S", "*", "+", "-", "?", "(", ")", "()", "(.)", "(a*)", "[", "]", "[^a]", "[a-b]", "^", "$", "%", "%1", "%b()", "%f[%w]")
		fmt.Fprintf(&source, "try(string.match, %[1]q, %[2]q, %[3]d) try(string.gsub, %[1]q, %[2]q, '<%%1>')\n", text, pattern, r.IntN(8)-3)
		format := "%" + some(2, "-", "+", " ", "#", "0") + some(1, "1", "8", "20") + some(1, ".", ".1", ".3", ".16") + string("dxXoeEfgG"[r.IntN(9)])
		x := []float64{0, 0.5, 1, 10, 99.95, r.Float64(), r.NormFloat64()}[r.IntN(7)] * Pow(10, float64(r.IntN(24)-8))
		fmt.Fprintf(&source, "try(string.format, %q, %.17g) print(%.17[2]g)\n", format, x)
	}
	compareLive(t, "local function try(...) print(pcall(...)) end\n"+source.String())
}

// Without lua5.1 at hand, the generator's programs must at least run to their end.
func TestRandomProgramsRun(t *testing.T) {
	for seed := range uint64(40) {
		s := newSession(t, Options{})
		if _, err := s.Call(t.Context(), s.load(randomProgram(seed))); err != nil {
			t.Errorf("program %d: %v", seed, err)
		}
	}
}

// FuzzLoad holds that any bytes give a clean error, or code that the machine can
// run without a fault of its own.
func FuzzLoad(f *testing.F) {
	scripts, _ := filepath.Glob("testdata/corpus/c*.lua")
	for _, script := range scripts {
		text, err := os.ReadFile(script)
		if err != nil {
			f.Fatal(err)
		}
		for line := range strings.Lines(string(text)) {
			if strings.HasPrefix(line, "case(") && !strings.Contains(line, "loadstring") {
				f.Add([]byte("local function case(_, f) f() end " + line))
			}
		}
	}
	for _, source := range []string{randomProgram(1), "\xff\xfex\x00=\x001\x00", "#!x\nreturn 1", "x = “a” − 1", "goto = --[==[\n]==] '\\", "local a = {...} + 0x1e-1"} {
		f.Add([]byte(source))
	}
	f.Fuzz(func(t *testing.T, source []byte) {
		s := newSession(t, Options{})
		// Fuzzed code gets no way to the disk, and none to much memory.
		s.run(`local safe = {pcall = pcall, error = error, select = select, type = type, pairs = pairs, ipairs = ipairs,
			setmetatable = setmetatable, math = math, coroutine = coroutine, tostring = tostring, print = print}
			string.rep = nil setfenv(0, safe)`)
		for _, load := range []loader{s.Load, s.LoadEntry} {
			fn, err := load(source, "fuzz")
			if err == nil {
				ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
				_, err = s.Call(ctx, fn)
				cancel()
			}
			if err != nil && (!errors.As(err, new(*Error)) || strings.Contains(err.Error(), "internal error")) {
				t.Fatal(err)
			}
		}
	})
}
