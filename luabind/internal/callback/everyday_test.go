package callback_test

import (
	"context"
	"errors"
	"os"
	"strings"
	"testing"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/callback"
)

// everyday returns the cases that the benchmarks time against LuaJIT, each as a name and a damage.
func everyday(tb testing.TB) (*sandbox, []*lua.LTable) {
	tb.Helper()
	program, err := os.ReadFile("../../../bench/peers/callbacks.lua")
	more, errMore := os.ReadFile("../../../bench/peers/more_callbacks.lua")
	s, errSandbox := newSandbox(tb.Context(), "")
	if err := errors.Join(err, errMore, errSandbox); err != nil {
		tb.Fatal(err)
	}
	definitions, _, _ := strings.Cut(string(program), "local function by_loop")
	results, err := s.run(tb.Context(), definitions+"return cases, (function() "+string(more)+" end)()(per_unit)")
	if err != nil {
		tb.Fatal(err)
	}
	var cases []*lua.LTable
	for _, list := range results {
		list.(*lua.LTable).ForEach(func(_, c lua.LValue) { cases = append(cases, c.(*lua.LTable)) })
	}
	return s, cases
}

// sum adds up the damage of so many shocks, in units of 20.
func (s *sandbox) sum(tb testing.TB, damage lua.LValue, shocks int) (sum float64) {
	tb.Helper()
	process, err := s.ToDamage(damage)
	err = errors.Join(err, s.Run(tb.Context(), func(context.Context, bool) error {
		sampler, r := process.NewSampler(), rng.New(1)
		sum = 0
		for k := range shocks {
			i := k%20 + 1
			if i == 1 {
				sampler.Reset(r)
			}
			sum += sampler.Damage(r, i, 2*float64(i), float64(i))
		}
		return nil
	}))
	if err != nil {
		tb.Fatal(err)
	}
	return sum
}

func TestEverydayCallbacksAreTranslated(t *testing.T) {
	s, cases := everyday(t)
	for _, c := range cases {
		name, damage := c.RawGetString("name"), c.RawGetString("damage")
		s.Fastest = callback.Parallel
		found, _ := s.Survey(t.Context(), func(context.Context, bool) error {
			process, _ := s.ToDamage(damage)
			sampler, r := process.NewSampler(), rng.New(1)
			sampler.Reset(r)
			sampler.Damage(r, 1, 2, 0)
			return nil
		})
		got := s.sum(t, damage, 400)
		s.Fastest = callback.Interpreted
		want := s.sum(t, damage, 400)
		if found.Route == callback.Interpreted || got != want {
			t.Errorf("%s takes route %d and gives %v, want %v", name, found.Route, got, want)
		}
	}
}

// BenchmarkEveryday times a shock.
func BenchmarkEveryday(b *testing.B) {
	s, cases := everyday(b)
	for _, c := range cases {
		b.Run(c.RawGetString("name").String(), func(b *testing.B) { s.sum(b, c.RawGetString("damage"), b.N) })
	}
}
