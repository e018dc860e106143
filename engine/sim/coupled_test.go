package sim_test

import (
	"math"
	"strings"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

// weakening is a damage of 1 that also takes 2 from the strength.
type weakening struct {
	lost float64
	// late has it forget the last unit only at the first shock.
	late bool
}

func (*weakening) Validate() error              { return nil }
func (w *weakening) NewSampler() damage.Sampler { return w }

func (w *weakening) Reset(*rng.Stream) {
	if !w.late {
		w.lost = 0
	}
}

func (w *weakening) Damage(_ *rng.Stream, i int, _, _ float64) float64 {
	w.lost = 2 * float64(i)
	return 1
}

// weakened has a shock at each whole age.
func weakened(late bool) model.Model {
	w := &weakening{late: late}
	return model.Model{
		Arrivals: arrivals.Renewal{Gaps: dist.Constant{Value: 1}}, Damage: w,
		Strength: strength.Func(func(t float64) float64 { return 20 - t - w.lost }),
		Costs:    model.Costs{T: 1, N: 1, Z: 1, Failure: 5},
	}
}

func TestAHistoryHasTheStrengthThatTheUnitHad(t *testing.T) {
	histories, err := sim.Histories(t.Context(), weakened(false), model.Policy{}, sim.Options{Cycles: 2, Serial: true})
	if err != nil {
		t.Fatal(err)
	}
	for _, h := range histories {
		if h.End != 5 || !h.Coupled || h.Warnings != nil || len(h.Strength) < 10 {
			t.Fatalf("got %+v", h)
		}
		for _, r := range h.Strength {
			before, after := 20-r.Age-2*max(math.Ceil(r.Age)-1, 0), 20-r.Age-2*math.Floor(r.Age)
			if r.Value != before && r.Value != after {
				t.Errorf("the strength at %g is %g, want %g", r.Age, r.Value, after)
			}
		}
	}
}

func TestAStrengthLeftByTheLastUnitGetsAWarningWhereItMatters(t *testing.T) {
	for _, c := range []struct {
		late   bool
		policy model.Policy
		warns  bool
	}{
		{false, model.Policy{Margin: 17.5}, false},
		{false, model.Policy{Margin: 19.5}, false},
		{true, model.Policy{T: 4.5}, false}, // 12 is left, and lasts until the first shock
		{true, model.Policy{Margin: 17.5}, true},
	} {
		r, err := sim.Evaluate(t.Context(), weakened(c.late), c.policy, sim.Options{Cycles: 100, Serial: true})
		if err != nil {
			t.Fatal(err)
		}
		if strings.Contains(strings.Join(r.Warnings, ""), "as wear") != c.warns {
			t.Errorf("%+v: the warnings are %q", c, r.Warnings)
		}
	}
}
