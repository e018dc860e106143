package fitted_test

import (
	"fmt"
	"strings"
	"testing"

	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/engine/fitted"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/sim"
)

func TestAFittedShareGoesWithItsLifetime(t *testing.T) {
	m := model.Model{Lifetime: dist.Weibull{Shape: 3, Scale: 10}, Repairs: model.Repairs{Failure: new(0.3)}, Costs: costs}
	histories, err := sim.Histories(t.Context(), m, model.Policy{T: 40}, sim.Options{Cycles: 12})
	if err != nil {
		t.Fatal(err)
	}
	var log []fit.Repair
	for k, h := range histories {
		log = append(log, fit.Repair{Unit: fmt.Sprint(k), Age: h.End, End: true})
		for _, step := range h.Steps {
			log = append(log, fit.Repair{Unit: fmt.Sprint(k), Age: step.Age})
		}
	}
	f, err := fit.Repairs(t.Context(), log, fit.RepairOptions{})
	if err != nil {
		t.Fatal(err)
	}
	m.Lifetime, m.Repairs.Failure = f.Lifetime, new(f.Share)
	slots := fitted.Slots{{Place: fitted.Lifetime, Source: &f}, {Place: fitted.RepairShare, Source: &f}}

	want, err := f.Resample(t.Context(), rng.New(1))
	if err != nil {
		t.Fatal(err)
	}
	got, err := slots.Redraw(m)(t.Context(), rng.New(1))
	if err != nil || got.Lifetime != want.Lifetime || *got.Repairs.Failure != want.Share || want.Share == f.Share || *m.Repairs.Failure != f.Share {
		t.Errorf("got %v and %v (%v), want %v and %v", got.Lifetime, *got.Repairs.Failure, err, want.Lifetime, want.Share)
	}

	// No effective age in the log comes near 40, yet the log speaks for that age.
	for age, count := range map[float64]int{40: 0, 100: 1} {
		advice := fitted.Advice{Result: model.Result{Policy: model.Policy{T: age}, MeanTime: age}}
		doubts, err := slots.Doubts(t.Context(), m, advice)
		if err != nil || strings.Count(strings.Join(doubts, "\n"), "beyond the data") != count {
			t.Errorf("at T = %g: got %q, %v", age, doubts, err)
		}
	}
}
