package callback_test

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/callback"
)

// part is what the sandbox's function returns, or that function as a dmg.per_unit.
func (s *sandbox) part(perUnit bool) lua.LValue {
	fn, L := lua.LValue(s.factory), s.state.L
	if perUnit {
		fn = L.GetField(L.GetGlobal("dmg"), "per_unit")
	}
	results, _ := s.state.Call(context.Background(), fn, s.factory)
	return results[0]
}

// asks takes a function of the unit through each event twice, for two units.
func asks[R any](convert func(*sandbox, lua.LValue) (model.Function[R], error)) game {
	return func(s *sandbox) (l log) {
		f, _ := convert(s, s.part(true))
		sampler, r := f.NewSampler(), new(rng.Stream)
		for unit := range 2 {
			r.Seed(uint64(unit))
			ok := l.note(r, func() any { sampler.Reset(r); return nil })
			for k := 0; ok && k < 8; k++ {
				x := float64(k)
				u := model.State{
					Age: x, Shocks: 10 + k, Total: 20 + x, Strength: 30 + x, Gap: 40 + x, Size: 50 + x, Reading: 60 + x,
					Inspections: 70 + k, Repairs: 80 + k, Event: model.Event(k % 4),
				}
				ok = l.note(r, func() any { return sampler.Ask(r, &u) })
			}
		}
		return l
	}
}

var (
	asRule  = asks(func(s *sandbox, v lua.LValue) (model.Function[model.Decision], error) { return s.ToRule(v) })
	asFails = asks(func(s *sandbox, v lua.LValue) (model.Function[bool], error) { return s.ToFails(v) })
	asWear  = asks(func(s *sandbox, v lua.LValue) (model.Function[float64], error) { return s.ToWear(v) })
	asCost  = asks(func(s *sandbox, v lua.LValue) (model.Function[float64], error) { return s.ToCost("costs.failure", v) })
)

func ofUnit(body string) string { return "return function(u) " + body + " end" }
func rule(body string) string   { return "return function(rng, u) " + body + " end" }

func decision(action model.Action, age float64) string {
	return fmt.Sprintf("%#v", model.Decision{Action: action, Age: age})
}

// Each case wants its answer at the third event, an inspection at age 2.
func TestFunctionsOfTheUnit(t *testing.T) {
	for _, c := range []struct {
		game       game
		body, want string
	}{
		{asWear, "return -0.5", "-0.5"},
		{asWear, ofUnit("return -u.age"), "-2"},
		{asWear, ofUnit("return u.shocks"), "12"},
		{asWear, ofUnit("return u.total"), "22"},
		{asWear, ofUnit("return u.strength"), "32"},
		{asWear, ofUnit("return u.gap"), "42"},
		{asWear, ofUnit("return u.size"), "52"},
		{asWear, ofUnit("return u.reading"), "62"},
		{asWear, ofUnit("return u.inspections"), "72"},
		{asWear, ofUnit("return u.repairs"), "82"},
		{asCost, ofUnit("return #u.event"), "10"},
		{asCost, ofUnit("local sum = 0 for _, name in ipairs{'age', 'to' .. 'tal'} do sum = sum + u[name] end return sum"), "24"},
		{asCost, "local function left(v) return v.strength - v.total end " + ofUnit("return left(u) + left(({u})[1])"), "20"},
		{asCost, ofUnit("local function age() return u.age end return age()"), "2"},
		{asCost, ofUnit("local age = u.age u = {age = 5} return age + u.age"), "7"},
		{asCost, "local last = 0 " + ofUnit("local rise = u.total - last last = u.total return rise"), "1"},
		{asFails, rule("return u.size > 51"), "true"},
		{asFails, rule("if u.size > 52 then return true end"), "false"},
		{asRule, rule(""), decision(model.Keep, 0)},
		{asRule, rule("return u.age > 9 and 'replace', 3"), decision(model.Keep, 0)},
		{asRule, rule("return 'rep' .. 'air'"), decision(model.Repair, 2)},
		{asRule, rule("if u.event == 'inspection' then return 'inspect', u.age + 4 end"), decision(model.Inspect, 6)},
		{asRule, rule("return 'replace', math.huge"), decision(model.Replace, math.Inf(1))},
		{asRule, "local function plan(u) return u.event ~= 'shock' and 'replace', 9 end " + rule("return plan(u)"), decision(model.Replace, 9)},
		{asRule, "return function(...) return 'replace', select(2, ...).total end", decision(model.Replace, 22)},
	} {
		route, reason, got := compareRoutes(t, c.body, c.game)
		if route != callback.Parallel || len(got) < 4 || !strings.HasPrefix(got[3], c.want+" ") {
			t.Errorf("%s\ntakes route %d (%s) and gives %q, want %s", c.body, route, reason, got, c.want)
		}
	}
}

func TestMisuseOfTheUnitGetsAnError(t *testing.T) {
	for _, c := range []struct {
		game       game
		body, want string
	}{
		{asWear, ofUnit("return u.damage"), `unknown field or method "damage"`},
		{asWear, ofUnit("return u.totl"), `did you mean "total"?`},
		{asWear, ofUnit("u.total = 0"), "cannot set total"},
		{asWear, "local last " + ofUnit("last = last or u return u.total - last.total"), "after the call"},
		{asWear, "local age " + ofUnit("age = age or function() return u.age end return age()"), "after the call"},
		{asWear, ofUnit("stash = stash or u return stash.age"), "after the call"},
		{asWear, ofUnit("return 1 / u.age"), "the wear function (test.lua:1) returned inf, but must return a finite number"},
		{asWear, "return 'fast'", "wear must be a finite number, function(u) or dmg.per_unit"},
		{asCost, ofUnit("return -1"), "the costs.failure function (test.lua:1) returned -1"},
		{asCost, ofUnit(""), "is a return missing?"},
		{asFails, rule("return 0"), "returned 0, but must return true or false"},
		{asRule, rule("return true"), `returned true, but must return nothing, "replace", "repair" or "inspect"`},
		{asRule, rule("return 'Replace'"), `did you mean "replace"?`},
		{asRule, rule("return 'replace', 0 / 0"), "must be an age"},
		{asRule, rule("return 'replace', 'now'"), "must be an age"},
		{asRule, rule("return 'inspect', 1"), "at age 1, but the unit's age is 2 already"},
		{asRule, "return function(u) return u.age end", "function(rng, u)"},
	} {
		_, _, got := compareRoutes(t, c.body, c.game)
		if !strings.Contains(strings.Join(got, "\n"), c.want) {
			t.Errorf("%s\ngives %q, want %s", c.body, got, c.want)
		}
	}
}

func TestAnEventThatThereIsNotGetsAnError(t *testing.T) {
	s, err := newSandbox(t.Context(), rule("local note = {event = 'storm'}\nif note.event == 'storm' and u.event ~= 'inspect' then return end"))
	if err != nil {
		t.Fatal(err)
	}
	for _, perUnit := range []bool{false, true} {
		_, err := s.ToRule(s.part(perUnit))
		if !strings.Contains(fmt.Sprint(err), `at line 2 with an unknown event "inspect"; did you mean "inspection"?`) {
			t.Errorf("got %v", err)
		}
	}
}

func TestRoutesAgreeOnRandomRules(t *testing.T) {
	for seed := range *randomCallbacks / 4 {
		g := &generator{Rand: rand.New(rand.NewPCG(uint64(seed), 6))}
		compareRoutes(t, g.rule(), asRule)
	}
}

func TestWhatARuleIgnores(t *testing.T) {
	both, neither := model.Ignored{Strength: true, Shocks: true}, model.Ignored{}
	const quiet = "if u.event == 'shock' then return end "
	for body, want := range map[string]model.Ignored{
		rule(quiet + "return 'replace', u.total"):                                    both,
		rule("local e = u.event if e == 'start' or e == 'repair' then print() end"):  both,
		rule("if u.event ~= 'inspection' then return nil end return u.strength"):     {Shocks: true},
		rule("local left = u.strength - u.total " + quiet + "return left"):           {Shocks: true},
		rule(quiet + "return clamp(u)"):                                              {Shocks: true},
		rule(quiet + "return function() return u.strength end"):                      {Shocks: true},
		rule("local v = u u = nil return v[stash]"):                                  neither,
		rule("if flag then return u.strength end"):                                   neither, // a run on the VM may change flag
		rule("rng:uniform() " + quiet):                                               {Strength: true},
		rule("calls = calls + 1 " + quiet):                                           {Strength: true},
		rule("if u.event == 'shock' and u.size < 9 then return end return 'repair'"): {Strength: true},
	} {
		s, err := newSandbox(t.Context(), body)
		if err != nil {
			t.Fatal(err)
		}
		for _, perUnit := range []bool{false, true} {
			f, _ := s.ToRule(s.part(perUnit))
			got := f.NewSampler().(interface{ Ignores() model.Ignored }).Ignores()
			if got != want {
				t.Errorf("%s\nignores %+v, want %+v", body, got, want)
			}
		}
	}
}

func TestWhereARuleIsQuiet(t *testing.T) {
	never, plan := math.Inf(1), model.Decision{Action: model.Replace, Age: 22}
	for body, want := range map[string]*model.Quiet{
		"if u.total >= 20 then return 'replace' end return 'replace', 22":             {Age: never, Total: 20, Shocks: math.MaxInt, Answer: plan},
		"if u.event == 'start' or 4 * half < u.age or u.shocks == 9 then print() end": {Age: 2, Total: never, Shocks: 9},
		"if u.shocks >= 6 and u.size > 1 then return 'repair' end":                    {Age: never, Total: never, Shocks: 6},

		"if u.size > 1 then return 'repair' end":        nil,
		"if u.total < 9 then return 'repair' end":       nil,
		"if u.total < 9 then rng:uniform() end":         nil,
		"if u.total > calls then calls = u.total end":   nil,
		"if u.total == 0 then return 'inspect', 99 end": nil,
	} {
		s, err := newSandbox(t.Context(), rule(body))
		if err != nil {
			t.Fatal(err)
		}
		f, _ := s.ToRule(s.part(false))
		var got *model.Quiet
		err = s.Run(t.Context(), func(context.Context, bool) error {
			got = f.NewSampler().(interface{ Ignores() model.Ignored }).Ignores().Quiet
			return nil
		})
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s\nis quiet within %+v, want %+v (%v)", body, got, want, err)
		}
	}
}

func TestArrivalsGetTheTotalIfTheyMayTakeIt(t *testing.T) {
	for body, want := range map[string]bool{
		"return function(_, i, t) return i + t end":                         false,
		"local d = dmg.dist.exponential{mean = clamp(2, 1, 3)} return d":    false,
		"return function(_, i, t, total) return total end":                  true,
		"return function(...) return (select(4, ...)) end":                  true,
		"local function f(_, _, _, x) return x end return flag or f":        true,
		"return require('laws').fourth":                                     true,
		"return ({dists[1], rawget(_G, 'missing') or laws.fourth, nil})[2]": true,
	} {
		s, err := newSandbox(t.Context(), body)
		if err == nil {
			_, err = s.run(t.Context(), "laws = require 'laws'")
		}
		if err != nil {
			t.Fatal(err)
		}
		for _, perUnit := range []bool{false, true} {
			process, _ := s.ToArrivals(s.part(perUnit))
			sampler, gets := process.NewSampler().(arrivals.DamageSampler)
			if gets != want {
				t.Fatalf("%s\ngets the total: %v", body, gets)
			}
			if gets {
				sampler.Reset(rng.New(1))
				gap := sampler.GapAt(rng.New(1), 1, 2, 3)
				if gap != 3 {
					t.Errorf("%s\ngives %g for the total 3", body, gap)
				}
			}
		}
	}
}
