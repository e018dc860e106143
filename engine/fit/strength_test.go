package fit_test

import (
	"math"
	"testing"

	"dmgsh/engine/fit"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

func measure(n int, level func(age float64) float64) []fit.Measurement {
	data := make([]fit.Measurement, n)
	for i := range data {
		age := 40 * float64(i+1) / float64(n)
		data[i] = fit.Measurement{Age: age, Strength: level(age)}
	}
	return data
}

func mustFitStrength(t *testing.T, data []fit.Measurement, wear fit.Wear) fit.StrengthFit {
	t.Helper()
	f, err := fit.Strength(data, wear)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestExactCurvesInAnyUnits(t *testing.T) {
	for wear, curve := range map[fit.Wear]strength.Curve{
		fit.LinearWear:      strength.Linear{Initial: 50, Rate: 0.05},
		fit.ExponentialWear: strength.Exponential{Initial: 50, Rate: 0.05},
	} {
		for _, unit := range []float64{1e-6, 1, 1e9} {
			data := measure(6, curve.At)
			for i, m := range data {
				data[i] = fit.Measurement{Age: m.Age * unit, Strength: m.Strength / unit}
			}
			f := mustFitStrength(t, data, fit.AnyWear)
			near(t, string(wear), f.Curve.(strength.Curve).At(100*unit), curve.At(100)/unit, 1e-12)
			if f.Wear != wear {
				t.Errorf("%s wear was taken for %s", wear, f.Wear)
			}
		}
	}
}

func TestStrengthIntervalsCoverWithFewPoints(t *testing.T) {
	const trials = 1000
	r := rng.New(1)
	for wear, level := range map[fit.Wear]func(float64) float64{
		fit.LinearWear:      func(age float64) float64 { return 50 - 0.1*age + 0.5*r.Normal() },
		fit.ExponentialWear: func(age float64) float64 { return 50 * math.Exp(-0.1*age+0.2*r.Normal()) },
	} {
		r.Seed(1)
		initial, rate := 0, 0
		for range trials {
			p := mustFitStrength(t, measure(5, level), wear).Parameters
			initial, rate = initial+covers(p[0], 50), rate+covers(p[1], 0.1)
		}
		wantCoverage(t, "initial", initial, trials)
		wantCoverage(t, "rate", rate, trials)

		f := mustFitStrength(t, measure(12, level), wear)
		wantSpread(t, f.Parameters[1], func() (fit.Estimate, error) {
			again, err := f.Resample(r)
			return again.Parameters[1], err
		})
	}
}

func TestStrengthThatDoesNotWear(t *testing.T) {
	for _, data := range [][]fit.Measurement{{{0, 9}, {1, 11}, {2, 9.5}, {3, 10.5}}, {{0, 10}, {0.1, 10}, {0.7, 10}}} {
		f := mustFitStrength(t, data, fit.LinearWear)
		if f.Curve != (strength.Linear{Initial: 10}) {
			t.Errorf("got %v", f.Curve)
		}
	}
}

func TestBadMeasurements(t *testing.T) {
	for want, data := range map[string][]fit.Measurement{
		"at least 3":               {{0, 2}, {1, 1}},
		"at least two ages":        {{1, 3}, {1, 2}, {1, 1}},
		"row 2: age must be":       {{0, 3}, {-1, 2}, {2, 1}},
		"row 3: strength must be":  {{0, 3}, {1, 2}, {2, math.NaN()}},
		"rises with age":           {{0, 1}, {1, 2}, {2, 3.01}, {3, 4}},
		"row 3: an exponential cu": {{0, 3}, {1, 2}, {2, 0}},
	} {
		_, err := fit.Strength(data, fit.ExponentialWear)
		wantError(t, err, want)
	}
}
