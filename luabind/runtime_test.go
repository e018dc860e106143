package luabind

import (
	"context"
	"errors"
	"os"
	"slices"
	"strings"
	"sync"
	"testing"

	"dmgsh/luabind/internal/bind/parts"
)

func TestEval(t *testing.T) {
	h := newHarness(t, Config{})
	for _, step := range []struct{ entry, want string }{
		{"1 + 1", "2\n"},
		{"_ * 3, 'a', nil", "6\ta\tnil\n"},
		{"local x = 0.1 + 0.2", ""},
		{"x, _", "0.3\t6\n"},
		{"{1, 2, name = 'a', ['a b'] = {true}}", `{1, 2, name = "a", ["a b"] = {true}}` + "\n"},
		{"t = {}; t.t = t", ""},
		{"t", "{t = <cycle>}\n"},
		{"{dmg.dist.exponential{rate = 2}}", "{exponential{rate = 2}, mean 0.5}\n"},
		{"dmg.dist.weibull", "function dmg.dist.weibull{shape = ..., scale = ...}\n"},
		{"{a = ('x'):rep(70), b = {1, 2}}", "{\n  a = \"" + strings.Repeat("x", 70) + "\",\n  b = {1, 2},\n}\n"},
	} {
		h.stdout.Reset()
		if err := h.Eval(h.ctx, step.entry); err != nil || h.stdout.String() != step.want {
			t.Errorf("%s printed %q with error %v, want %q", step.entry, h.stdout.String(), err, step.want)
		}
	}
}

func TestEvalKeepsHugeTablesShort(t *testing.T) {
	h := newHarness(t, Config{})
	h.run(t, "t = {} for _ = 1, 20 do local u = {} for k = 1, 500 do u[k] = t end t = u end")
	if err := h.Eval(h.ctx, "t"); err != nil || h.stdout.Len() > 100_000 || !strings.Contains(h.stdout.String(), "more") {
		t.Errorf("printed %d bytes with error %v", h.stdout.Len(), err)
	}
}

func TestIncompleteEntry(t *testing.T) {
	h := newHarness(t, Config{})
	for entry, want := range map[string]bool{"if true then": true, "m = dmg.model{": true, "x = = 1": false, "error('a')": false} {
		if err := h.Eval(h.ctx, entry); err == nil || errors.Is(err, ErrIncomplete) != want {
			t.Errorf("%s gave %v", entry, err)
		}
	}
}

func TestComplete(t *testing.T) {
	h := newHarness(t, Config{})
	if err := h.Eval(h.ctx, parts.ExampleModel+"local dist, own = dmg.dist, {alpha = 1, ['a b'] = 2} r = m:evaluate{cycles = 100}"); err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		"pri":                                 "print printed",
		"x = 'a' .. ow":                       "own",
		"dmg.dist.wei":                        "weibull",
		"own.":                                "alpha",
		"m:ev":                                "evaluate",
		"m.damage:s":                          "sample sd survival",
		"m.strength.ini":                      "initial",
		"r.p.f":                               "failure",
		"dmg.dist.weibull{":                   "mean =  scale =  sd =  shape = ",
		"dist.weibull({shape = f(1, 2), s":    "scale =  sd = ",
		"dmg.model{\ncosts = {f":              "failure = ",
		"dmg.model{sources = {{a":             "arrivals = ",
		"m:with{costs = {T = 1}}:evaluate{cy": "cycles = ",
		`m:optimize{search = "a`:              "anneal",
		`m:optimize{over = {"T", "m`:          "margin",
		`help "optimi`:                        "optimize",
		`print("pri`:                          "",
		"-- pri":                              "",
		"nothing.x.":                          "",
		"}}{{(":                               "",
	} {
		head, got := h.Complete(text)
		if strings.Join(got, " ") != want || len(got) > 0 && !strings.HasPrefix(head+got[0], text) {
			t.Errorf("%q gave %q + %q, want %q", text, head, got, want)
		}
	}
}

func TestRunFile(t *testing.T) {
	h := newHarness(t, Config{})
	if err := os.WriteFile("s.lua", []byte("print(arg[1], ...)\nos.exit(3)"), 0o600); err != nil {
		t.Fatal(err)
	}
	exit, ok := errors.AsType[*ExitError](h.RunFile(h.ctx, "s.lua", "a"))
	if !ok || exit.Code != 3 || h.stdout.String() != "a\ta\n" {
		t.Errorf("exit %v, printed %q", exit, h.stdout.String())
	}
	err := h.RunReader(h.ctx, "piped", strings.NewReader("\ndmg.dist.weibull{shape = 2, scale = -1}"))
	if want := "piped:2: dmg.dist.weibull: scale must be a finite number above 0, got -1"; err == nil || err.Error() != want {
		t.Errorf("got %v, want %s", err, want)
	}
}

// Each call would run for hours if it did not heed the context.
func TestCancelKeepsTheRuntime(t *testing.T) {
	for _, call := range []string{"evaluate{", "optimize{", "lifetime{", "compare{", "curve{", "surface{", "project{horizon = 50, "} {
		ctx, cancel := context.WithCancel(t.Context())
		h := newHarness(t, Config{Progress: func(_ string, done float64) {
			if done > 0 {
				cancel()
			}
		}})
		err := h.RunString(ctx, "slow", parts.ExampleModel+"kept = 1 m:"+call+"cycles = 1e11}")
		if !errors.Is(err, context.Canceled) || h.run(t, "print(kept)") != "1\n" {
			t.Errorf("%s: got %v", call, err)
		}
		cancel()
	}
}

func TestProgressRunsFromZeroToOne(t *testing.T) {
	var mu sync.Mutex
	var seen []float64
	h := newHarness(t, Config{Progress: func(_ string, done float64) {
		mu.Lock()
		defer mu.Unlock()
		seen = append(seen, done)
	}})
	h.run(t, parts.ExampleModel+"m:compare{{over = 'T'}, {}, cycles = 5000}")
	if len(seen) < 3 || seen[0] != 0 || slices.Index(seen, 1) != len(seen)-1 || !slices.IsSorted(seen) {
		t.Errorf("progress went %v", seen)
	}
}

func TestSeedDecidesAndWorkersDoNot(t *testing.T) {
	answer := func(config Config) string {
		return newHarness(t, config).run(t, parts.ExampleModel+
			`print(("%.17g"):format(m:optimize{over = "T", cycles = 10000}.rate), math.random(), dmg.rng():uniform())`)
	}
	one := answer(Config{Seed: 5, Workers: 1})
	if seven := answer(Config{Seed: 5, Workers: 7}); seven != one {
		t.Errorf("one worker gave %s and seven %s", one, seven)
	}
	for k, other := range strings.Fields(answer(Config{Seed: 6})) {
		if other == strings.Fields(one)[k] {
			t.Errorf("value %d ignores the seed", k+1)
		}
	}
}
