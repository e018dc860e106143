package strength_test

import (
	"math"
	"testing"

	"dmgsh/engine/strength"
)

// overhauled wears, is renewed at 20, wears again, mends and then drops at 50.
var overhauled = strength.Table{{5, 50}, {20, 20}, {20, 45}, {30, 25}, {40, 35}, {50, 35}, {50, 10}}

func TestTableAt(t *testing.T) {
	for age, want := range map[float64]float64{0: 50, 5: 50, 10: 40, 20: 45, 35: 30, 49: 35, 50: 10, math.Inf(1): 10} {
		if got := overhauled.At(age); got != want {
			t.Errorf("At(%v) = %v, want %v", age, got, want)
		}
	}
}

func TestTableCrossing(t *testing.T) {
	never := math.Inf(1)
	for _, c := range []struct{ level, from, to, want float64 }{
		{50, 0, 0, 0},
		{30, 0, never, 15},
		{30, 0, 15, 15},
		{30, 0, 14, never},
		{30, 17, 40, 17},
		{30, 20, 40, 27.5},
		{30, 36, 49, never},
		{30, 36, 50, 50},
		{20, 0, 40, 20},
		{20, 20, 20, never},
		{10, 60, never, 60},
		{9, 0, never, never},
	} {
		if got := overhauled.Crossing(c.level, c.from, c.to); got != c.want {
			t.Errorf("Crossing(%v, %v, %v) = %v, want %v", c.level, c.from, c.to, got, c.want)
		}
	}
}
