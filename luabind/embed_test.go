package luabind

import (
	"context"
	"errors"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

const embeddedModel = `m = dmg.model{arrivals = dmg.arrivals.poisson{rate = 0.5}, damage = dmg.dist.exponential{mean = 2},
	strength = dmg.strength.linear{initial = 50, rate = 1}, costs = {preventive = 1, failure = 6}}
`

func (h *harness) set(t *testing.T, values map[string]any) {
	t.Helper()
	for name, value := range values {
		if err := h.Set(name, value); err != nil {
			t.Fatal(err)
		}
	}
}

func get[T any](t *testing.T, h *harness, expression string) (value T) {
	t.Helper()
	if err := h.Get(h.ctx, expression, &value); err != nil {
		t.Fatal(err)
	}
	return value
}

func TestValuesGoThereAndBack(t *testing.T) {
	type site struct {
		Name     string
		MeanTime float64
		N        uint8
		Loads    [2]float64
		Spare    *site
		Stock    map[string][]int
	}
	h := newHarness(t, Config{})
	for _, value := range []any{
		true, "text", math.Inf(1), int64(-1 << 53), []string{"a", "b"}, map[int]bool{0: true, 7: false},
		site{"north", 1.5, 255, [2]float64{1, 2}, &site{Stock: map[string][]int{}}, map[string][]int{"pump": {1, 2}}},
		map[string]any{"list": []any{1.0, "two"}, "life": dist.Weibull{Shape: 2, Scale: 3}},
		model.Policy{T: 20, N: 3},
	} {
		h.set(t, map[string]any{"x": value})
		back := reflect.New(reflect.TypeOf(value))
		if err := h.Get(h.ctx, "x", back.Interface()); err != nil || !reflect.DeepEqual(back.Elem().Interface(), value) {
			t.Errorf("%#v came back as %#v, %v", value, back.Elem(), err)
		}
	}
	h.set(t, map[string]any{"s": site{MeanTime: 2, N: 3}})
	h.run(t, `assert(s.mean_time == 2 and s.N == 3 and s.spare == nil)`)

	rows := get[[]struct {
		Unit  string
		Hours int
	}](t, h, `dmg.table{unit = {"A", "B"}, hours = {12, 9}}`)
	if len(rows) != 2 || rows[1].Unit != "B" || rows[1].Hours != 9 {
		t.Errorf("got the rows %v", rows)
	}
}

func TestGoFunctions(t *testing.T) {
	h := newHarness(t, Config{})
	h.set(t, map[string]any{
		"join": func(separator string, words ...string) (string, int) {
			return strings.Join(words, separator), len(words)
		},
		"mean":   func(d dist.Dist, factor *float64) bool { return d.Mean() == 2 && factor == nil },
		"fail":   func() error { return io.ErrUnexpectedEOF },
		"crash":  func(list []int) int { return list[1] },
		"nested": func(ctx context.Context) (x float64, err error) { return x, h.Get(ctx, "error('inner')", &x) },
		"wait":   func(ctx context.Context) error { <-ctx.Done(); return ctx.Err() },
	})
	if got := h.run(t, `print(join("-", "a", "b")) print(mean(dmg.dist.exponential{mean = 2}))`); got != "a-b\t2\ntrue\n" {
		t.Errorf("got %q", got)
	}
	for source, want := range map[string]string{
		`join("-", "a", 2)`: "x.lua:1: join: argument 3 must be a string, got 2",
		`join()`:            "x.lua:1: join: argument 1 must be a string, got nil",
		`crash{1.5}`:        "x.lua:1: crash: argument 1[1] must be a whole number",
		`crash{1}`:          "x.lua:1: crash: internal error: runtime error: index out of range",
		`nested()`:          "inner",
	} {
		if err := h.RunString(h.ctx, "x.lua", source); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %s", source, err, want)
		}
	}
	if err := h.RunString(h.ctx, "x.lua", "fail()"); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("the function's error is not wrapped in %v", err)
	}
	ctx, cancel := context.WithTimeout(h.ctx, time.Millisecond)
	defer cancel()
	if err := h.RunString(ctx, "x.lua", "wait()"); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

// ownDist is a distribution that the engine does not know.
type ownDist struct{ dist.Exponential }

func TestScriptAndEngineAgree(t *testing.T) {
	h := newHarness(t, Config{Workers: 4})
	h.run(t, embeddedModel)
	own := model.Model{
		Arrivals: arrivals.Renewal{Gaps: ownDist{dist.Exponential{Rate: 0.5}}},
		Damage:   damage.IID{Dist: ownDist{dist.Exponential{Rate: 0.5}}},
		Strength: strength.Func(func(t float64) float64 { return 50 - t }),
		Costs:    model.Costs{T: 1, N: 1, Z: 1, Failure: 6},
	}
	h.set(t, map[string]any{"own": map[string]any{"arrivals": own.Arrivals, "damage": own.Damage, "strength": own.Strength, "costs": own.Costs}})
	options := sim.Options{Cycles: 2000, Seed: 3}
	for script, m := range map[string]model.Model{"m": get[model.Model](t, h, "m"), "dmg.model(own)": own} {
		want, err := sim.Evaluate(h.ctx, m, model.Policy{T: 26, Z: 24}, options)
		got := get[model.Result](t, h, script+":evaluate{T = 26, Z = 24, cycles = 2000, seed = 3}")
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("%s:\n got %#v\nwant %#v, %v", script, got, want, err)
		}
	}
	want, err := optimize.Best(h.ctx, get[model.Model](t, h, "m"), optimize.Options{Over: []optimize.Trigger{"Z"}, Sim: options})
	got := get[optimize.Optimum](t, h, `m:optimize{over = "Z", cycles = 2000, seed = 3}`)
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %#v\nwant %#v, %v", got, want, err)
	}
}

func TestGoValuesInCallbacks(t *testing.T) {
	h := newHarness(t, Config{Workers: 4})
	calls := 0
	h.set(t, map[string]any{
		"own":  ownDist{dist.Exponential{Rate: 0.5}},
		"draw": func(r *rng.Stream) float64 { calls++; return dist.Exponential{Rate: 0.5}.Sample(r) },
	})
	h.run(t, embeddedModel+`
		local function rate(damage) return m:with{damage = damage}:evaluate{N = 1, cycles = 2000}.rate end
		local want = rate(function(rng) return own:sample(rng) end)
		assert(math.abs(want - 0.5) < 4 * 0.5 / math.sqrt(2000))
		assert(rate(draw) == want and rate(function(rng) return draw(rng) end) == want)`)
	if calls < 4000 {
		t.Errorf("counted %d calls, so some were lost or ran at once", calls)
	}
}

func TestScriptedValuesStayInTheRuntime(t *testing.T) {
	h := newHarness(t, Config{})
	h.run(t, embeddedModel+`
		function one() return 1 end
		custom = dmg.dist.custom{sample = one, cdf = function(x) return x >= 1 and 1 or 0 end}`)
	for expression, target := range map[string]any{
		"m:with{damage = one}":                     new(model.Model),
		"m:with{strength = dmg.per_unit(one)}":     new(any),
		"m:with{damage = dmg.damage.indexed(one)}": new(model.Model),
		"m:with{downtime = {failure = custom}}":    new(model.Model),
		"m:with{sources = {{arrivals = m.arrivals, damage = dmg.damage.common{shared = m.damage, own = custom}}}}": new(model.Model),
		"dmg.dist.truncated{dist = custom, min = 0}":                                                               new(dist.Dist),
		"one":                              new(strength.Process),
		"{Z = one}":                        new(model.Policy),
		"m:evaluate{Z = one, cycles = 10}": new(model.Result),
	} {
		if err := h.Get(h.ctx, expression, target); !errors.Is(err, ErrScripted) {
			t.Errorf("%s: got %v", expression, err)
		}
	}
}

func TestBadConversions(t *testing.T) {
	h := newHarness(t, Config{})
	h.run(t, embeddedModel+"loop = {} loop.next = loop")
	loop := map[string]any{}
	loop["next"] = loop
	kept := []int{7}
	for want, err := range map[string]error{
		`Set: "a.b" is not a Lua name`:                   h.Set("a.b", 1),
		"Set: x[1] has the type chan int":                h.Set("x", []chan int{nil}),
		"Set: x has the type time.Time":                  h.Set("x", time.Time{}),
		"only up to 2^53":                                h.Set("x", uint64(1<<53+1)),
		"Set: x holds itself":                            h.Set("x", loop),
		"Set: x: shape must be":                          h.Set("x", dist.Weibull{Scale: 1}),
		"Set: x is a model":                              h.Set("x", model.Model{}),
		"Set: x holds a Go function":                     h.Set("x", model.Policy{MovingZ: math.Sqrt}),
		"must be a pointer":                              h.Get(h.ctx, "1", 1),
		"Get: none must be a model, got nil":             h.Get(h.ctx, "none", new(model.Model)),
		"Get: loop holds itself":                         h.Get(h.ctx, "loop", new(any)),
		"Get: 128 must be a whole number from -128":      h.Get(h.ctx, "128", new(int8)),
		`Get: {1, "2"}[2] must be a whole number`:        h.Get(h.ctx, `{1, "2"}`, &kept),
		"Get: m.costs.repair_bill must be a number":      h.Get(h.ctx, "m.costs", new(struct{ RepairBill float64 })),
		"Get: m.costs must be a result, got a table":     h.Get(h.ctx, "m.costs", new(model.Result)),
		"is not the result of optimize":                  h.Get(h.ctx, "m:evaluate{cycles = 10}", new(optimize.Optimum)),
		"which cannot be stored in the type func() bool": h.Get(h.ctx, "print", new(func() bool)),
	} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
	if !reflect.DeepEqual(kept, []int{7}) {
		t.Errorf("a failed Get left %v", kept)
	}
}
