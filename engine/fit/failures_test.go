package fit_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/stat/distuv"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

var halfRate = dist.Exponential{Rate: 0.5}

// failures simulates units until they fail or reach the age stop.
func failures(t *testing.T, seed, units int, gaps, sizes dist.Dist, k strength.Process, stop float64) (data []fit.Failure) {
	t.Helper()
	m := model.Model{Arrivals: arrivals.Renewal{Gaps: gaps}, Damage: damage.IID{Dist: sizes}, Strength: k}
	histories, err := sim.Histories(t.Context(), m, model.Policy{T: stop}, sim.Options{Cycles: units, Seed: uint64(seed), Workers: 1})
	if err != nil {
		t.Fatal(err)
	}
	for _, h := range histories {
		data = append(data, fit.Failure{Age: h.End, Shocks: len(h.Shocks), Censored: h.Cause != "failure"})
	}
	return data
}

func mustFitFailures(t *testing.T, data []fit.Failure, o fit.FailureOptions) fit.FailureFit {
	t.Helper()
	f, err := fit.Failures(t.Context(), data, o)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestFailuresRecoverTheSimulatedModel(t *testing.T) {
	steps := strength.Table{{Age: 0, Strength: 40}, {Age: 20, Strength: 40}, {Age: 20, Strength: 22}}
	for _, c := range []struct {
		name          string
		sizes         dist.Dist
		k             strength.Process
		o             fit.FailureOptions
		units, trials int
		truth         []float64
	}{
		{"gamma, exponential wear", dist.Gamma{Shape: 2, Scale: 1}, strength.Exponential{Initial: 60, Rate: 0.04},
			fit.FailureOptions{Wear: fit.ExponentialWear, Initial: 60}, 60, 8, []float64{0.5, 2, 1, 0.04}},
		{"exponential, linear wear", halfRate, strength.Linear{Initial: 50, Rate: 1},
			fit.FailureOptions{Damage: fit.Exponential, Wear: fit.LinearWear, Initial: 50}, 300, 8, []float64{0.5, 0.5, 1}},
		{"gamma, a step down", dist.Gamma{Shape: 2, Scale: 1}, steps, fit.FailureOptions{Strength: steps}, 300, 8, []float64{0.5, 2, 1}},
		{"lognormal", dist.Lognormal{Mu: -1, Sigma: 1.5}, strength.Constant(10),
			fit.FailureOptions{Damage: fit.Lognormal, Strength: strength.Constant(10)}, 300, 1, []float64{0.5, -1, 1.5}},
		{"weibull", dist.Weibull{Shape: 3, Scale: 10}, strength.Linear{Initial: 60, Rate: 1},
			fit.FailureOptions{Damage: fit.Weibull, Strength: strength.Linear{Initial: 60, Rate: 1}}, 210, 1, []float64{0.5, 3, 10}},
	} {
		tally := newRecovery(c.truth...)
		for seed := range c.trials * *moreTrials {
			f := mustFitFailures(t, failures(t, seed, c.units, halfRate, c.sizes, c.k, 30), c.o)
			estimates := slices.Concat([]fit.Estimate{f.Rate}, f.DamageParameters, []fit.Estimate{f.Wear})[:len(c.truth)]
			for k, e := range estimates {
				if math.Abs(e.Value-c.truth[k]) > 3*(e.CI[1]-e.CI[0]) {
					t.Errorf("%s: got %+v, want %g", c.name, e, c.truth[k])
				}
			}
			tally.add(estimates, f.Warnings)
		}
		tally.check(t, c.name)
	}
}

// With exponential damage and a constant strength, a unit survives a Poisson number of shocks.
func TestFailuresWithAClosedForm(t *testing.T) {
	for _, unit := range []float64{1, 1e-150, 1e150} {
		data := []fit.Failure{{Age: 4 * unit, Shocks: 3}, {Age: 9 * unit, Shocks: 8}, {Age: 7 * unit, Shocks: 4}, {Age: 5 * unit, Censored: true}, {Censored: true}}
		f := mustFitFailures(t, data, fit.FailureOptions{Damage: fit.Exponential, Strength: strength.Constant(2 / unit)})
		near(t, "the rate of shocks", f.Gaps.Rate*unit, 15./25, 1e-12)
		near(t, "the mean damage", f.Damage.Mean()*unit, 2./4, 1e-7)
		want := -0.6 * 5
		for _, row := range data[:3] {
			n := float64(row.Shocks)
			want += distuv.Gamma{Alpha: n, Beta: 0.6}.LogProb(row.Age/unit) - math.Log(unit) + distuv.Poisson{Lambda: 4}.LogProb(n-1)
		}
		near(t, "loglik", f.LogLik, want, 1e-10)
	}
}

// A million shocks fix shape times scale, so the two are equally unsure.
func TestIntervalsOnANarrowRidge(t *testing.T) {
	data := []fit.Failure{{Age: 1e6, Shocks: 1000500}, {Age: 1.002e6, Shocks: 1001000}, {Age: 0.999e6, Shocks: 998000}, {Age: 1.001e6, Shocks: 1002000}}
	damage := mustFitFailures(t, data, fit.FailureOptions{Strength: strength.Constant(1)}).DamageParameters
	near(t, "the range of the scale", damage[1].CI[1]/damage[1].CI[0], damage[0].CI[1]/damage[0].CI[0], 0.01)
}

func TestFittedSurvivalIsThatOfTheSimulator(t *testing.T) {
	k := strength.Linear{Initial: 50, Rate: 1}
	const units = 1000
	data := failures(t, 1, units, halfRate, halfRate, k, 0)
	f := mustFitFailures(t, data, fit.FailureOptions{Damage: fit.Exponential, Strength: k})
	for i, age := range f.Ages {
		alive := len(slices.DeleteFunc(slices.Clone(data), func(row fit.Failure) bool { return row.Age <= age }))
		if math.Abs(float64(alive)/units-f.Survival[i]) > 3*0.5/math.Sqrt(units) {
			t.Errorf("at age %g, %d units live, against a share of %g", age, alive, f.Survival[i])
		}
	}
}

func TestWhatFailuresCannotDetermine(t *testing.T) {
	battery := fit.FailureOptions{Wear: fit.ExponentialWear, Initial: 100}
	few := failures(t, 1, 11, dist.Exponential{Rate: 0.29}, dist.Gamma{Shape: 0.2, Scale: 1.5}, strength.Exponential{Initial: 100, Rate: 0.04}, 0)
	wantAmong(t, mustFitFailures(t, few, battery).Warnings, "hardly determine the damage")
	battery.Damage = fit.Lognormal
	if f, err := fit.Failures(t.Context(), few, battery); err == nil {
		wantAmong(t, f.Warnings, "hardly determine")
	} else {
		wantError(t, err, "do not determine")
	}
	battery.Damage = fit.Gamma
	for seed := range 2 {
		f := mustFitFailures(t, failures(t, seed, 30, halfRate, halfRate, strength.Constant(100), 0), battery)
		wantAmong(t, f.Warnings, "from 0 ")
	}
	known := fit.FailureOptions{Strength: strength.Constant(30)}
	for gaps, want := range map[dist.Dist]string{dist.Weibull{Shape: 5, Scale: 2}: "more closely", dist.Weibull{Shape: 0.5, Scale: 2}: "stray further"} {
		wantAmong(t, mustFitFailures(t, failures(t, 1, 60, gaps, halfRate, strength.Constant(30), 0), known).Warnings, want)
	}
}

func TestBadFailures(t *testing.T) {
	try := func(o fit.FailureOptions, more ...fit.Failure) error {
		_, err := fit.Failures(t.Context(), append([]fit.Failure{{Age: 4, Shocks: 5}, {Age: 7, Shocks: 5}}, more...), o)
		return err
	}
	known := func(k strength.Curve) fit.FailureOptions { return fit.FailureOptions{Strength: k} }
	ten := known(strength.Constant(10))
	wantError(t, try(fit.FailureOptions{Wear: fit.ExponentialWear}), "only the ratio")
	wantError(t, try(fit.FailureOptions{Wear: fit.LinearWear, Initial: 9}), "at least 3 failures")
	wantError(t, try(ten), "do not determine")
	wantError(t, try(known(strength.Func(func(t float64) float64 { return 9 + t }))), "rises")
	wantRow(t, try(known(strength.Linear{Initial: 6, Rate: 1})), 1, "strength is gone")
	wantRow(t, try(ten, fit.Failure{Age: 3}), 2, "took no shock")
	wantRow(t, try(ten, fit.Failure{Shocks: 1}), 2, "age 0")
}
