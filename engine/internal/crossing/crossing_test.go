package crossing_test

import (
	"math"
	"testing"

	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/strength"
)

type unit int

func (u *unit) Number() int { return int(*u) }
func (*unit) Poll()         {}

// prepare readies s for units that all live to the given age.
func prepare(t *testing.T, s *crossing.Search, life float64) {
	t.Helper()
	if err := s.Prepare(t.Context(), func(int) (float64, float64, error) { return life, life, nil }, life); err != nil {
		t.Fatal(err)
	}
}

func TestFirstCrossingOfAWave(t *testing.T) {
	for _, serial := range []bool{false, true} {
		s := &crossing.Search{Resolution: 0.01, Serial: serial}
		wave := s.Share("strength", func(t float64) float64 { return 2 + math.Cos(t) })
		prepare(t, s, 20)
		for _, level := range []float64{1.01, 1.5, 2.9} {
			scanner, want := s.Scanner(wave, new(unit)), 2*math.Pi+math.Acos(level-2)
			var got float64
			for again := true; again; {
				again = s.Restarts(guard.Try(func() { got = scanner.Crossing(level, 2*math.Pi, 20) }))
			}
			if math.Abs(got-want) > 1e-11 {
				t.Errorf("serial %v: level %g is crossed at %.15g, want %.15g", serial, level, got, want)
			}
		}
	}
}

func TestSafeAgesComeJustBeforeTheCrossing(t *testing.T) {
	safe := crossing.NewSafeAges(strength.Linear{Initial: 50, Rate: 2}, math.Inf(1))
	for level := 0.0; level < 50; level += 0.37 {
		crossed := (50 - level) / 2
		if age := safe.Until(level); age > crossed || age < crossed-0.03 {
			t.Errorf("level %g is safe until %g, and crossed at %g", level, age, crossed)
		}
		if got := safe.LevelThrough(crossed); got > level || got < level-0.1 {
			t.Errorf("level %g is safe through age %g, where the curve is at %g", got, crossed, level)
		}
	}
}
