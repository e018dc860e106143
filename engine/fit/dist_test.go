package fit_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/engine/rng"
)

// A truth is a member of a family, made from its parameters in the order of a fit's.
type truth struct {
	family     fit.Family
	parameters []float64
	build      func(p []float64) dist.Dist
}

var truths = []truth{
	{fit.Exponential, []float64{0.2}, func(p []float64) dist.Dist { return dist.Exponential{Rate: p[0]} }},
	{fit.Weibull, []float64{2.5, 10}, func(p []float64) dist.Dist { return dist.Weibull{Shape: p[0], Scale: p[1]} }},
	{fit.Gamma, []float64{3, 2}, func(p []float64) dist.Dist { return dist.Gamma{Shape: p[0], Scale: p[1]} }},
	{fit.Lognormal, []float64{2, 0.8}, func(p []float64) dist.Dist { return dist.Lognormal{Mu: p[0], Sigma: p[1]} }},
	{fit.Normal, []float64{10, 2}, func(p []float64) dist.Dist { return dist.Normal{Mu: p[0], Sigma: p[1]} }},
	{fit.LogLogistic, []float64{3, 10}, func(p []float64) dist.Dist { return dist.LogLogistic{Shape: p[0], Scale: p[1]} }},
	{fit.Gompertz, []float64{0.004, 0.08}, func(p []float64) dist.Dist { return dist.Gompertz{Shape: p[0], Rate: p[1]} }},
}

func (c truth) dist() dist.Dist { return c.build(c.parameters) }

// fieldData draws n lives, of which about half enter late and a third are censored.
func fieldData(d dist.Dist, n int, r *rng.Stream) []fit.Observation {
	var data []fit.Observation
	for len(data) < n {
		life, entry := d.Sample(r), max(d.Quantile(0.5*r.Uniform()), 0)
		if r.Uniform() < 0.5 {
			entry = 0
		}
		if stop := d.Quantile(0.5 + 0.4*r.Uniform()); life > entry {
			data = append(data, fit.Observation{Value: min(life, stop), Censored: life > stop, Entry: entry})
		}
	}
	return data
}

func observed(values ...float64) []fit.Observation {
	data := make([]fit.Observation, len(values))
	for i, x := range values {
		data[i].Value = x
	}
	return data
}

func scaled(data []fit.Observation, by float64) []fit.Observation {
	data = slices.Clone(data)
	for i := range data {
		data[i].Value *= by
		data[i].Entry *= by
		data[i].Upper *= by
	}
	return data
}

// logLik is the definition, in terms of package dist, which the fits do not use for it.
func logLik(d dist.Dist, data []fit.Observation) (sum float64) {
	for _, o := range data {
		chance := d.PDF(o.Value)
		switch {
		case o.Upper > 0 && o.Value == 0 && o.Entry == 0:
			chance = d.CDF(o.Upper)
		case o.Upper > 0:
			chance = d.Survival(max(o.Value, o.Entry)) - d.Survival(o.Upper)
		case o.Censored:
			chance = d.Survival(o.Value)
		}
		if o.Entry > 0 {
			chance /= d.Survival(o.Entry)
		}
		sum += float64(max(o.Count, 1)) * math.Log(chance)
	}
	return sum
}

func mustFit(t *testing.T, data []fit.Observation, family fit.Family) fit.DistFit {
	t.Helper()
	f, err := fit.Dist(t.Context(), data, family)
	if err != nil {
		t.Fatalf("%s: %v", family, err)
	}
	return f
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if got != want && !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s: got %.10g, want %.10g", what, got, want)
	}
}

func wantError(t *testing.T, err error, text string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), text) {
		t.Errorf("got the error %v, want %q", err, text)
	}
}

// wantCoverage allows 3.5 standard errors about 95%.
func wantCoverage(t *testing.T, what string, hits, trials int) {
	t.Helper()
	if n := float64(trials); math.Abs(float64(hits)-0.95*n) > 3.5*math.Sqrt(0.95*0.05*n) {
		t.Errorf("%s: %d of %d intervals cover the truth", what, hits, trials)
	}
}

func covers(e fit.Estimate, x float64) int {
	if e.CI[0] <= x && x <= e.CI[1] {
		return 1
	}
	return 0
}

func TestHeavilyCensoredWeibull(t *testing.T) {
	data := slices.Concat(observed(2), slices.Repeat(observed(8), 9), slices.Repeat(observed(9), 5),
		slices.Repeat(observed(20), 10), slices.Repeat([]fit.Observation{{Value: 20, Censored: true}}, 75))
	for _, unit := range []float64{1e-6, 1, 1e9} {
		got := mustFit(t, scaled(data, unit), fit.Weibull).Dist.(dist.Weibull)
		near(t, "shape", got.Shape, 1.809364, 1e-6)
		near(t, "scale", got.Scale, 40.07245*unit, 1e-6)
	}
}

func TestClosedForms(t *testing.T) {
	normal := mustFit(t, observed(2, 4, 4, 4, 5, 5, 7, 9), fit.Normal).Parameters
	near(t, "mean", normal[0].Value, 5, 1e-10)
	near(t, "its se", normal[0].SE, 2/math.Sqrt(8), 1e-5)
	near(t, "sd", normal[1].Value, 2, 1e-10)
	near(t, "its upper limit", normal[1].CI[1], 2*math.Exp(1.959964/4), 1e-5)
	data := []fit.Observation{{Value: 3}, {Value: 10, Entry: 4}, {Value: 7, Censored: true}}
	near(t, "rate", mustFit(t, data, fit.Exponential).Parameters[0].Value, 2./16, 1e-15)
	near(t, "rate from one value", mustFit(t, observed(4), fit.Exponential).Parameters[0].Value, 0.25, 1e-15)
}

func TestFitsAreMaximaInAnyUnits(t *testing.T) {
	for _, c := range truths {
		data := fieldData(c.dist(), 300, rng.New(1))
		f := mustFit(t, data, c.family)
		near(t, string(c.family), f.LogLik, logLik(f.Dist, data), 1e-12)
		near(t, "AIC", f.AIC, 2*float64(len(c.parameters))-2*f.LogLik, 1e-15)
		for i := range f.Parameters {
			for _, factor := range []float64{1 - 1e-5, 1 + 1e-5} {
				moved := []float64{f.Parameters[0].Value, f.Parameters[len(f.Parameters)-1].Value}
				moved[i] *= factor
				if logLik(c.build(moved), data) > f.LogLik {
					t.Errorf("%s: %v is likelier than %v", c.family, moved, f.Dist)
				}
			}
		}
		for _, unit := range []float64{1e-200, 1e-6, 1e9, 1e200} {
			other := mustFit(t, scaled(data, unit), c.family)
			for _, p := range []float64{0.1, 0.9} {
				near(t, fmt.Sprint(c.family, " in units of ", unit), other.Dist.Quantile(p), f.Dist.Quantile(p)*unit, 1e-7)
			}
			near(t, "log-likelihood", other.LogLik+float64(f.Events())*math.Log(unit), f.LogLik, 1e-10)
		}
	}
}

func TestExtremeShapesAreRecovered(t *testing.T) {
	for _, c := range []struct {
		family fit.Family
		dist   dist.Dist
	}{
		{fit.Weibull, dist.Weibull{Shape: 0.05, Scale: 1}},
		{fit.Weibull, dist.Weibull{Shape: 1e6, Scale: 1e9}},
		{fit.Gamma, dist.Gamma{Shape: 0.03, Scale: 1}},
		{fit.Gamma, dist.Gamma{Shape: 1e8, Scale: 1}},
		{fit.Lognormal, dist.Lognormal{Mu: -7, Sigma: 20}},
		{fit.LogLogistic, dist.LogLogistic{Shape: 0.1, Scale: 1}},
		{fit.Normal, dist.Normal{Mu: 1e9, Sigma: 1e-3}},
		{fit.Gompertz, dist.Gompertz{Shape: 1e-100, Rate: 1}},
	} {
		f := mustFit(t, fieldData(c.dist, 400, rng.New(2)), c.family)
		if gain := f.LogLik - logLik(c.dist, f.Data); !(gain >= 0 && gain < 8) {
			t.Errorf("%v was fitted as %v, which is likelier by %g", c.dist, f.Dist, gain)
		}
	}
}

func TestIntervalsCover(t *testing.T) {
	const trials = 250
	for _, c := range truths {
		r, hits, alarms := rng.New(3), make([]int, len(c.parameters)), 0
		for range trials {
			f := mustFit(t, fieldData(c.dist(), 120, r), c.family)
			for i, e := range f.Parameters {
				hits[i] += covers(e, c.parameters[i])
			}
			alarms += len(f.Warnings)
		}
		if alarms > 7 { // three standard errors above 1%
			t.Errorf("%s: %d false alarms in %d fits", c.family, alarms, trials)
		}
		for _, n := range hits {
			wantCoverage(t, string(c.family), n, trials)
		}
	}
}

func TestRankingFindsTheFamily(t *testing.T) {
	for _, c := range truths[1:] { // two families contain the exponential
		f := mustFit(t, fieldData(c.dist(), 4000, rng.New(4)), fit.AnyFamily)
		if f.Family != c.family || f.Ranking[0].Family != c.family || len(f.Ranking)+len(f.Rejected) != 7 {
			t.Errorf("%s data were fitted as %s, of %d families", c.family, f.Family, len(f.Ranking))
		}
	}
	f := mustFit(t, observed(0, 1, 2, 2, 3, 5), fit.AnyFamily)
	if len(f.Ranking) != 3 || len(f.Rejected) != 4 {
		t.Errorf("a zero left %d families ranked and %d rejected", len(f.Ranking), len(f.Rejected))
	}
}

func TestPoorFitsWarn(t *testing.T) {
	twoModes := dist.Mixture{Components: []dist.Component{
		{Weight: 0.3, Dist: dist.Weibull{Shape: 3, Scale: 1}}, {Weight: 0.7, Dist: dist.Weibull{Shape: 6, Scale: 10}},
	}}
	for _, d := range []dist.Dist{twoModes, dist.Pareto{Shape: 1.3, Scale: 1}} {
		if f := mustFit(t, fieldData(d, 1500, rng.New(1)), fit.Lognormal); !strings.Contains(fmt.Sprint(f.Warnings), "poorly") {
			t.Errorf("%v gave the warnings %q", d, f.Warnings)
		}
	}
	r, rounded := rng.New(2), make([]fit.Observation, 5000)
	for i := range rounded {
		rounded[i].Value = math.Round(10 + 1.5*r.Normal())
	}
	if f := mustFit(t, rounded, fit.Normal); len(f.Warnings) > 0 {
		t.Errorf("rounding gave the warnings %q", f.Warnings)
	}
}

func TestDataThatAdmitNoFit(t *testing.T) {
	fallingHazard := fieldData(dist.Weibull{Shape: 0.5, Scale: 1}, 200, rng.New(5))
	// Seen only from 1 up, and heavier than a Pareto, which is these families' limit.
	var tooHeavy []fit.Observation
	for p := 0.01; p < 1; p += 0.02 {
		tooHeavy = append(tooHeavy, fit.Observation{Value: math.Exp(math.Pow(math.Log(p), 2)), Entry: 1})
	}
	for _, c := range []struct {
		data   []fit.Observation
		family fit.Family
		want   string
	}{
		{nil, fit.Weibull, "no data"},
		{[]fit.Observation{{Value: 1, Censored: true}, {Value: 2, Censored: true}}, fit.Exponential, "every value is censored"},
		{observed(5), fit.Weibull, "spread cannot be estimated"},
		{observed(5, 5, 5), fit.AnyFamily, "spread cannot be estimated"},
		{[]fit.Observation{{Value: 1, Censored: true}, {Value: 2}}, fit.Gamma, "spread cannot be estimated"},
		{observed(0, 0), fit.Exponential, "no time"},
		{observed(1, 0, 2), fit.Lognormal, "value of 0"},
		{observed(1, -1, 2), fit.Gamma, "no negative"},
		{observed(1, math.NaN()), fit.Normal, "row 2: the value must be"},
		{[]fit.Observation{{Value: 1, Entry: 2}}, fit.Normal, "row 1: entry 2 is after"},
		{observed(1, 2), "cauchy", "one of"},
		{observed(1000, 1000.1, 1000.3), fit.Gompertz, "range of floating point"},
		{[]fit.Observation{{Value: 1, Entry: 1}, {Value: 2, Entry: 2}}, fit.AnyFamily, "no family fits"},
		{fallingHazard, fit.Gompertz, "does not grow"},
		{tooHeavy, fit.Weibull, "no clear maximum"},
		{tooHeavy, fit.Lognormal, "no clear maximum"},
		{tooHeavy, fit.LogLogistic, "no clear maximum"},
		{tooHeavy, fit.Gamma, "no clear maximum"},
		{tooHeavy, fit.Normal, "no clear maximum"},
	} {
		_, err := fit.Dist(t.Context(), c.data, c.family)
		wantError(t, err, c.want)
	}
}

func TestCancelledFit(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := fit.Dist(ctx, observed(1, 2, 4), fit.AnyFamily); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestResamplesSpreadAsTheStandardErrorSays(t *testing.T) {
	r := rng.New(6)
	f := mustFit(t, fieldData(dist.Weibull{Shape: 2, Scale: 5}, 300, r), fit.Weibull)
	wantSpread(t, f.Parameters[1], func() (fit.Estimate, error) {
		again, err := f.Resample(t.Context(), r)
		return again.Parameters[1], err
	})
}

// wantSpread compares to 20%: five standard errors of the spread of 300 replicates.
func wantSpread(t *testing.T, e fit.Estimate, resample func() (fit.Estimate, error)) {
	t.Helper()
	const replicates = 300
	squares := 0.0
	for range replicates {
		again, err := resample()
		if err != nil {
			t.Fatal(err)
		}
		squares += (again.Value - e.Value) * (again.Value - e.Value)
	}
	near(t, "the spread of "+e.Name, math.Sqrt(squares/replicates), e.SE, 0.2)
}

func TestKaplanMeier(t *testing.T) {
	steps, err := fit.KaplanMeier([]fit.Observation{
		{Value: 1}, {Value: 2, Censored: true}, {Value: 2}, {Value: 5, Entry: 2}, {Value: 4, Entry: 1.5}, {Value: 6, Entry: 4.5},
	})
	if err != nil {
		t.Fatal(err)
	}
	for i, want := range []fit.Step{
		{Time: 1, AtRisk: 3, Survival: 2. / 3}, {Time: 2, AtRisk: 3, Survival: 4. / 9},
		{Time: 4, AtRisk: 2, Survival: 2. / 9}, {Time: 5, AtRisk: 2, Survival: 1. / 9}, {Time: 6, AtRisk: 1},
	} {
		if got := steps[i]; got.Time != want.Time || got.AtRisk != want.AtRisk || math.Abs(got.Survival-want.Survival) > 1e-15 {
			t.Errorf("got %+v, want %+v", got, want)
		}
	}

	const trials = 400
	d, r, hits := dist.Weibull{Shape: 2, Scale: 5}, rng.New(7), 0
	for range trials {
		steps, _ := fit.KaplanMeier(fieldData(d, 150, r))
		next := slices.IndexFunc(steps, func(s fit.Step) bool { return s.Time > 4 })
		hits += covers(fit.Estimate{CI: steps[next-1].CI}, d.Survival(4))
	}
	wantCoverage(t, "Kaplan-Meier", hits, trials)
}

func ExampleDist() {
	data := []fit.Observation{{Value: 31}, {Value: 44}, {Value: 52, Entry: 20}, {Value: 67}, {Value: 70, Censored: true}}
	f, err := fit.Dist(context.Background(), data, fit.Exponential)
	if err != nil {
		panic(err)
	}
	fmt.Printf("mean life %.0f\n", f.Dist.Mean())
	// Output: mean life 61
}
