package model_test

import (
	"math"
	"testing"

	"dmgsh/engine/model"
)

func TestWaitsBetweenRows(t *testing.T) {
	waits := model.Waits{
		{Age: 0, Totals: []float64{0, 10, 20, 30}, Waits: []float64{math.Inf(1), 8, 3, 9}},
		{Age: 2, Totals: []float64{0, 10, 20, 30}, Waits: []float64{12, 6, 3, 1}},
	}
	for _, c := range []struct {
		why              string
		age, total, want float64
	}{
		{"a row", 2, 10, 6},
		{"between totals", 2, 15, 4.5},
		{"past the last age and total", 9, 99, 1},
		{"no replacement holds at its own total only", 0, 5, 8},
		{"both replace at age 8", 0.5, 10, 7.5},
		{"both wait 3", 0.5, 20, 3},
		{"the earlier plan may be too late", 0.5, 30, 1},
	} {
		if got := waits.After(c.age, c.total); got != c.want {
			t.Errorf("%s: got %g, want %g", c.why, got, c.want)
		}
	}
	if got := waits.Limit(6.5, 4.5); math.Abs(got-15) > 1e-9 {
		t.Errorf("the limit is %g, want 15", got)
	}
}
