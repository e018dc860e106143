package fit_test

import (
	"errors"
	"flag"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

var moreTrials = flag.Int("trials", 1, "multiplies the trials of the tests that recover a simulated model")

// A recovery counts the intervals that hold the truth, and the fits that warn.
type recovery struct {
	truth          []float64
	names          []string
	hits           []int
	trials, alarms int
}

func newRecovery(truth ...float64) *recovery {
	return &recovery{truth: truth, names: make([]string, len(truth)), hits: make([]int, len(truth))}
}

func (r *recovery) add(estimates []fit.Estimate, warnings []string) {
	for k, e := range estimates {
		r.names[k], r.hits[k] = e.Name, r.hits[k]+covers(e, r.truth[k])
	}
	r.trials, r.alarms = r.trials+1, r.alarms+min(len(warnings), 1)
}

func (r *recovery) check(t *testing.T, what string) {
	t.Helper()
	t.Logf("%s: %v cover %v of %d; %d warn", what, r.names, r.hits, r.trials, r.alarms)
	for k, name := range r.names {
		wantCoverage(t, what+", "+name, r.hits[k], r.trials)
	}
	if r.alarms > 1+r.trials/40 {
		t.Errorf("%s: %d of %d fits warn of good data", what, r.alarms, r.trials)
	}
}

func wantAmong(t *testing.T, warnings []string, text string) {
	t.Helper()
	if all := strings.Join(warnings, "\n"); !strings.Contains(all, text) || text == "" && all != "" {
		t.Errorf("got the warnings %q, want %q", warnings, text)
	}
}

func wantRow(t *testing.T, err error, index int, text string) {
	t.Helper()
	wantError(t, err, text)
	if row, ok := errors.AsType[*fit.RowError](err); !ok || row.Index != index {
		t.Errorf("got the error %v, want one about index %d", err, index)
	}
}

// inspect reads the strength of simulated units at uneven ages, with an error after the first reading.
func inspect(r *rng.Stream, p strength.Process, units int, scatter float64) (data []fit.Reading) {
	sampler := p.NewSampler()
	for k := range units {
		curve := sampler.Next(rng.New(r.Uint64()))
		data = append(data, fit.Reading{Unit: fmt.Sprint(k), Value: curve.At(0)})
		for age := 1 + r.Uniform(); age < 10+float64(k%4); age += 0.2 + 3*r.Uniform() {
			data = append(data, fit.Reading{Unit: fmt.Sprint(k), Age: age, Value: curve.At(age) + scatter*r.Normal()})
		}
	}
	return data
}

func reading(unit string, age, value float64) fit.Reading {
	return fit.Reading{Unit: unit, Age: age, Value: value}
}

func mustFitPaths(t *testing.T, data []fit.Reading, limit float64, family fit.PathFamily) fit.DegradationFit {
	t.Helper()
	f, err := fit.Degradation(t.Context(), data, limit, family)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

var (
	gammaWear  = strength.Gamma{Initial: 100, Shape: 2, Scale: 1.5}
	wienerWear = strength.Wiener{Initial: 100, Rate: 3, Sigma: 2}
	slopedWear = strength.RandomLinear{Initial: dist.Constant{Value: 100}, Rate: dist.Normal{Mu: 3, Sigma: 0.4}}
)

func TestDegradationRecoversSimulatedStrengths(t *testing.T) {
	for _, c := range []struct {
		family  fit.PathFamily
		p       strength.Process
		scatter float64
		truth   []float64
	}{
		{fit.GammaPaths, gammaWear, 0, []float64{2, 1.5}},
		{fit.WienerPaths, wienerWear, 0, []float64{3, 2}},
		{fit.LinearPaths, slopedWear, 1.2, []float64{3, 0.4, 1.2}},
	} {
		r, tally := rng.New(1), newRecovery(c.truth...)
		for range 100 * *moreTrials {
			f := mustFitPaths(t, inspect(r, c.p, 12, c.scatter), 0, c.family)
			near(t, "initial", f.Parameters[0].Value, 100, 0)
			tally.add(f.Parameters[1:], f.Warnings)
		}
		tally.check(t, string(c.family))
	}
}

func TestPathLikelihoodsAreTheTextbooks(t *testing.T) {
	data := inspect(rng.New(2), gammaWear, 6, 0)
	gamma, wiener := mustFitPaths(t, data, 0, fit.GammaPaths), mustFitPaths(t, data, 0, fit.WienerPaths)
	g, w := gamma.Strength.(strength.Gamma), wiener.Strength.(strength.Wiener)
	var ofGamma, ofWiener, wear, time float64
	for i, to := range data {
		if to.Age > 0 {
			dt, dx := to.Age-data[i-1].Age, data[i-1].Value-to.Value
			ofGamma += distuv.Gamma{Alpha: g.Shape * dt, Beta: 1 / g.Scale}.LogProb(dx)
			ofWiener += distuv.Normal{Mu: w.Rate * dt, Sigma: w.Sigma * math.Sqrt(dt)}.LogProb(dx)
			wear, time = wear+dx, time+dt
		}
	}
	near(t, "gamma", gamma.LogLik, ofGamma, 1e-10)
	near(t, "wiener", wiener.LogLik, ofWiener, 1e-10)
	near(t, "the mean wear of gamma", g.Shape*g.Scale, wear/time, 1e-8)
	near(t, "the mean wear of wiener", w.Rate, wear/time, 1e-12)
}

func TestPathsInAnyOrderDirectionAndUnits(t *testing.T) {
	data := inspect(rng.New(3), gammaWear, 6, 0)
	for _, family := range []fit.PathFamily{fit.GammaPaths, fit.WienerPaths, fit.LinearPaths} {
		plain := mustFitPaths(t, data, 20, family)
		for _, by := range [][2]float64{{1, -1}, {1e-20, 1e20}, {1e20, -1e-20}} {
			other := append(slices.Clone(data), data[3], fit.Reading{Unit: "read once", Value: 100})
			for i := range other {
				other[i].Age, other[i].Value = other[i].Age*by[0], (other[i].Value+7)*by[1]
			}
			slices.Reverse(other)
			f := mustFitPaths(t, other, 27*by[1], family)
			wantMean, wantLo, wantHi := plain.Band(8)
			mean, lo, hi := f.Band(8 * by[0])
			near(t, "the mean at age 8", mean/by[1]-7, wantMean, 1e-7)
			near(t, "the range at age 8", (hi-lo)/math.Abs(by[1]), wantHi-wantLo, 1e-5)
			near(t, "initial", f.Parameters[0].Value/math.Abs(by[1]), 80, 1e-12)
		}
	}
}

func TestLateFirstReadingsAreTracedBack(t *testing.T) {
	data := slices.DeleteFunc(inspect(rng.New(4), wienerWear, 100, 0), func(r fit.Reading) bool { return r.Age < 4 })
	initial := mustFitPaths(t, data, 0, fit.WienerPaths).Parameters[0]
	if math.Abs(initial.Value-100) > 3*initial.SE || initial.SE > 1 {
		t.Errorf("got %+v, want 100", initial)
	}
}

func TestAGaugeThatHidesSteps(t *testing.T) {
	r, tally := rng.New(5), newRecovery(0.5, 1.5)
	for range 25 * *moreTrials {
		data := inspect(r, strength.Gamma{Initial: 100, Shape: 0.5, Scale: 1.5}, 12, 0)
		for i := range data {
			data[i].Value = math.Round(2*data[i].Value) / 2
		}
		f := mustFitPaths(t, data, 0, fit.AnyPaths)
		if f.Family != fit.GammaPaths || f.Ranking != nil {
			t.Fatalf("got %s, ranked among %d", f.Family, len(f.Ranking))
		}
		tally.add(f.Parameters[1:], f.Warnings)
	}
	tally.check(t, "rounded gamma")
}

func TestPathWarnings(t *testing.T) {
	r := rng.New(6)
	changed := func(data []fit.Reading, value func(fit.Reading) float64) []fit.Reading {
		for i := range data {
			data[i].Value = value(data[i])
		}
		return data
	}
	curved := func(r fit.Reading) float64 { return r.Value - r.Age*r.Age/2 }
	renewed := func(r fit.Reading) float64 {
		if r.Unit < "2" && r.Age > 8 {
			return r.Value + 25
		}
		return r.Value
	}
	for _, c := range []struct {
		data   []fit.Reading
		family fit.PathFamily
		want   string
	}{
		{inspect(r, slopedWear, 15, 0.02), fit.GammaPaths, "units differ"},
		{inspect(r, slopedWear, 15, 0.02), fit.WienerPaths, "units differ"},
		{inspect(r, wienerWear, 60, 4), fit.WienerPaths, "errors of reading"},
		{changed(inspect(r, gammaWear, 15, 0), curved), fit.GammaPaths, "speeds up"},
		{changed(inspect(r, slopedWear, 15, 1), curved), fit.LinearPaths, "speeds up"},
		{changed(inspect(r, gammaWear, 15, 0), func(r fit.Reading) float64 { return r.Value + 5*float64(r.Unit[0]-'0') }), fit.GammaPaths, "new units differ"},
		{inspect(r, gammaWear, 1, 0), fit.GammaPaths, "rough"},
		{changed(inspect(r, wienerWear, 15, 0), renewed), fit.AnyPaths, "if it was renewed"},
		{changed(inspect(r, slopedWear, 15, 1), renewed), fit.LinearPaths, "if it was renewed"},
	} {
		wantAmong(t, mustFitPaths(t, c.data, 0, c.family).Warnings, c.want)
	}
}

func TestExactLines(t *testing.T) {
	data := []fit.Reading{reading("a", 0, 0), reading("a", 1, 1), reading("a", 3, 3), reading("b", 0, 0), reading("b", 2, 6), reading("b", 3, 9)}
	for k, e := range mustFitPaths(t, data, 10, fit.LinearPaths).Parameters {
		near(t, e.Name, e.Value, []float64{10, 2, 1, 0}[k], 1e-5)
	}
	if got := mustFitPaths(t, data[:3], 10, fit.AnyPaths).Strength; got != (strength.Wiener{Initial: 10, Rate: 1}) {
		t.Errorf("got %+v", got)
	}
}

func TestWideSlopesLeaveNoUnitImmortal(t *testing.T) {
	wide := strength.RandomLinear{Initial: dist.Constant{Value: 100}, Rate: dist.Exponential{Rate: 1}}
	f := mustFitPaths(t, inspect(rng.New(8), wide, 20, 0.1), 0, fit.LinearPaths)
	wantAmong(t, f.Warnings, "hardly wear")
	near(t, "the least slope", f.Strength.(strength.RandomLinear).Rate.Quantile(0), f.Parameters[1].Value/10, 1e-9)
}

func TestBadPaths(t *testing.T) {
	try := func(family fit.PathFamily, limit float64, data ...fit.Reading) error {
		_, err := fit.Degradation(t.Context(), data, limit, family)
		return err
	}
	a0, a1, a2, a3 := reading("a", 0, 0), reading("a", 1, 2), reading("a", 2, 1.5), reading("a", 3, 5)
	wantRow(t, try(fit.GammaPaths, 9, a2, a0, a1, a3), 0, "wiener")
	wantRow(t, try(fit.AnyPaths, 9, a0, a1, a2, reading("a", 1, 3)), 3, "both 2 and 3")
	wantRow(t, try(fit.AnyPaths, 9, a0, reading("a", 1, math.NaN())), 1, "value")
	wantError(t, try(fit.AnyPaths, 9), "at least 2 steps")
	wantError(t, try(fit.AnyPaths, 9, a0, a1, reading("b", 1, 1)), "at least 2 steps")
	wantError(t, try(fit.AnyPaths, -9, a0, a1, a3), "do not move towards the limit")
	wantError(t, try(fit.LinearPaths, 9, a0, a1, a3), "one unit")
	wantError(t, try(fit.LinearPaths, 9, a0, a1, reading("b", 0, 0), reading("b", 1, 1)), "two readings")
	wantError(t, try(fit.GammaPaths, 9, a0, a1, reading("a", 2, 4)), "vary too little")
}

func TestResampledPathsSpreadAsTheirErrorSays(t *testing.T) {
	for _, c := range []struct {
		p      strength.Process
		family fit.PathFamily
		units  int
	}{{wienerWear, fit.WienerPaths, 100}, {wienerWear, fit.WienerPaths, 4}, {slopedWear, fit.LinearPaths, 10}, {slopedWear, fit.LinearPaths, 4}} {
		r := rng.New(7)
		f := mustFitPaths(t, inspect(r, c.p, c.units, 0.1), 0, c.family)
		wantSpread(t, f.Parameters[1], func() (fit.Estimate, error) {
			again, err := f.Resample(t.Context(), r)
			if err != nil {
				return fit.Estimate{}, err
			}
			return again.Parameters[1], nil
		})
	}
}
