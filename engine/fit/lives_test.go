package fit_test

import (
	"flag"
	"fmt"
	"math"
	"slices"
	"testing"

	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/engine/rng"
)

// inspected draws n lives, of which half enter late and some are censored. Two units in three are only seen at inspections.
func inspected(d dist.Dist, n int, r *rng.Stream) (data []fit.Observation) {
	for len(data) < n {
		life, entry := d.Sample(r), 0.0
		if r.Uniform() < 0.5 {
			entry = max(d.Quantile(0.5*r.Uniform()), 0)
		}
		stop := d.Quantile(0.6 + 0.35*r.Uniform())
		period := (stop - entry) / 4
		passed := math.Floor((life - entry) / period)
		switch {
		case life <= entry:
		case life > stop:
			data = append(data, fit.Observation{Value: stop, Censored: true, Entry: entry})
		case len(data)%3 == 0:
			data = append(data, fit.Observation{Value: life, Entry: entry})
		case passed == 0:
			data = append(data, fit.Observation{Censored: true, Upper: entry + period, Entry: entry})
		default:
			data = append(data, fit.Observation{Value: entry + passed*period, Censored: true, Upper: entry + (passed+1)*period, Entry: entry})
		}
	}
	return data
}

func mustFitWith(t *testing.T, data []fit.Observation, o fit.DistOptions) fit.DistFit {
	t.Helper()
	f, err := fit.DistWith(t.Context(), data, o)
	if err != nil {
		t.Fatalf("%s: %v", o.Family, err)
	}
	return f
}

func mustBound(t *testing.T, f fit.DistFit, p, age float64) (quantile, survival fit.Estimate) {
	t.Helper()
	var err, other error
	quantile.CI, err = f.QuantileBounds(t.Context(), p)
	survival.CI, other = f.SurvivalBounds(t.Context(), age)
	if err != nil || other != nil {
		t.Fatal(err, other)
	}
	return quantile, survival
}

var inspections = []fit.Observation{
	{Censored: true, Upper: 100, Count: 2}, {Value: 100, Censored: true, Upper: 200, Count: 5},
	{Value: 200, Censored: true, Upper: 300, Count: 8}, {Value: 300, Censored: true, Count: 15},
}

func timesCounts(data []fit.Observation, by int) []fit.Observation {
	data = slices.Clone(data)
	for i := range data {
		data[i].Count *= by
	}
	return data
}

// The values are those of R's survreg.
func TestGroupedDataAtAnyCount(t *testing.T) {
	statusCounts := []fit.Observation{{Value: 100, Count: 1}, {Value: 250, Count: 2}, {Value: 400, Count: 3}, {Value: 500, Censored: true, Count: 40}}
	for _, c := range []struct {
		data                 []fit.Observation
		shape, scale, logLik float64
	}{{statusCounts, 1.701454, 1585.154, -54.44881}, {inspections, 2.199217, 355.4969, -35.40358}} {
		single := mustFit(t, c.data, fit.Weibull)
		for _, by := range []int{1, 1e3, 1e6, 1e7} {
			f := mustFit(t, timesCounts(c.data, by), fit.Weibull)
			near(t, "shape", f.Parameters[0].Value, c.shape, 1e-6)
			near(t, "scale", f.Parameters[1].Value, c.scale, 1e-6)
			near(t, "log-likelihood", f.LogLik/float64(by), c.logLik, 1e-6)
			near(t, "standard error", f.Parameters[0].SE*math.Sqrt(float64(by)), single.Parameters[0].SE, 1e-3)
		}
	}
}

func TestACountIsThatManyRows(t *testing.T) {
	counted := inspected(dist.Weibull{Shape: 2, Scale: 5}, 40, rng.New(1))
	var rows []fit.Observation
	for i, o := range counted {
		counted[i].Count, rows = i%4+1, append(rows, slices.Repeat([]fit.Observation{o}, i%4+1)...)
	}
	a, b := mustFit(t, counted, fit.AnyFamily), mustFit(t, rows, fit.AnyFamily)
	if a.Dist != b.Dist || a.Events() != b.Events() || a.Units() != len(rows) {
		t.Errorf("counts gave %v, and rows %v", a.Dist, b.Dist)
	}
	isInterval := fit.Observation.IsInterval
	for _, pair := range [][2][]fit.Observation{{counted, rows}, {slices.DeleteFunc(slices.Clone(counted), isInterval), slices.DeleteFunc(slices.Clone(rows), isInterval)}} {
		first, _ := fit.KaplanMeier(pair[0])
		second, _ := fit.KaplanMeier(pair[1])
		near(t, "survival", first[3].Survival, second[3].Survival, 1e-12)
		near(t, "its lower limit", first[3].CI[0], second[3].CI[0], 1e-9)
	}
}

func TestResamplesOfMillionsKeepTheirRowsAndTheirSpread(t *testing.T) {
	for _, by := range []int{10, 1e6} {
		r, f := rng.New(2), mustFit(t, timesCounts(inspections, by), fit.Weibull)
		wantSpread(t, f.Parameters[0], func() (fit.Estimate, error) {
			again, err := f.Resample(t.Context(), r)
			if len(again.Data) > len(inspections) || again.Units() != f.Units() {
				t.Fatalf("a resample has %d units in %d rows", again.Units(), len(again.Data))
			}
			return again.Parameters[0], err
		})
	}
}

func TestIntervalFitsAreMaximaWithAnyParameterFixed(t *testing.T) {
	for _, c := range truths {
		data := inspected(c.dist(), 100, rng.New(3))
		free := mustFit(t, data, c.family)
		near(t, "in other units", mustFit(t, scaled(data, 1e9), c.family).Dist.Quantile(0.5), 1e9*free.Dist.Quantile(0.5), 1e-7)
		fits := []fit.DistFit{free}
		for i, e := range free.Parameters {
			fits = append(fits, mustFitWith(t, data, fit.DistOptions{Family: c.family, Fixed: map[string]float64{e.Name: 1.5 * c.parameters[i]}}))
			if got := fits[i+1].Parameters[i]; got.Value != 1.5*c.parameters[i] || got.SE != 0 {
				t.Errorf("%s: the fixed parameter is %+v", c.family, got)
			}
			near(t, "AIC", fits[i+1].AIC, 2*float64(len(c.parameters)-1)-2*fits[i+1].LogLik, 1e-15)
		}
		for _, f := range fits {
			near(t, string(c.family), f.LogLik, logLik(f.Dist, data), 1e-10)
			for i, e := range f.Parameters {
				for _, factor := range []float64{1 - 1e-4, 1 + 1e-4} {
					moved := []float64{f.Parameters[0].Value, f.Parameters[len(f.Parameters)-1].Value}
					moved[i] *= factor
					if !f.IsFixed(e.Name) && logLik(c.build(moved), data) > f.LogLik {
						t.Errorf("%s: %v is likelier than %v", c.family, moved, f.Dist)
					}
				}
			}
		}
	}
}

func TestAFixedWeibullShape(t *testing.T) {
	o := fit.DistOptions{Family: fit.Weibull, Fixed: map[string]float64{"shape": 2}}
	data := []fit.Observation{{Value: 30, Censored: true, Count: 4}, {Value: 50, Censored: true, Entry: 10}}
	const exposure = 4*30*30 + 50*50 - 10*10
	f := mustFitWith(t, data, o)
	least := math.Sqrt(exposure / -math.Log(0.05))
	near(t, "the least scale", f.Parameters[1].CI[0], least, 1e-12)
	quantile, survival := mustBound(t, f, 0.1, 20)
	near(t, "the least B10", quantile.CI[0], least*math.Sqrt(-math.Log(0.9)), 1e-12)
	near(t, "the least survival", survival.CI[0], math.Pow(0.05, 400./exposure), 1e-12)
	if !f.LowerBound || !math.IsInf(quantile.CI[1], 1) || len(f.Warnings) != 1 {
		t.Errorf("got the bounds %v and the warnings %q", quantile.CI, f.Warnings)
	}
	f = mustFitWith(t, append(data, fit.Observation{Value: 60}), o)
	near(t, "the scale from one failure", f.Parameters[1].Value, math.Sqrt(exposure+60*60), 1e-8)
}

// At each bound, the best Weibull with that B10, found by a scan of shapes, is 1.92 below the peak.
func TestBoundsAreWhereTheProfileFalls(t *testing.T) {
	f := mustFit(t, inspections, fit.Weibull)
	quantile, _ := mustBound(t, f, 0.1, 1)
	for k, age := range quantile.CI {
		best := math.Inf(-1)
		for shape := 0.5; shape < 8; shape += 0.001 {
			best = max(best, logLik(dist.Weibull{Shape: shape, Scale: age / math.Pow(-math.Log(0.9), 1/shape)}, inspections))
		}
		near(t, "the loss of likelihood", f.LogLik-best, 1.920729, 1e-5)
		_, survival := mustBound(t, f, 0.1, age)
		near(t, "the bound on survival there", survival.CI[k], 0.9, 1e-6)
	}
}

// Three failures in a million cannot rule out Gompertz's limit, the exponential, whose B10 is far later.
func TestBoundsReachTheEdgeOfAFamily(t *testing.T) {
	data := []fit.Observation{{Value: 3.73, Censored: true, Count: 1e6}, {Value: 3.69, Count: 2}, {Value: 0.555}}
	f, limit := mustFit(t, data, fit.Gompertz), mustFit(t, data, fit.Exponential)
	quantile, _ := mustBound(t, f, 0.1, 1)
	if f.LogLik-limit.LogLik > 1.92 || quantile.CI[1] < limit.Dist.Quantile(0.1) {
		t.Errorf("the bounds %v leave out %g, which is only %g less likely", quantile.CI, limit.Dist.Quantile(0.1), f.LogLik-limit.LogLik)
	}
	_, survival := mustBound(t, f, 0.1, quantile.CI[1])
	near(t, "the most survival at the upper bound", survival.CI[1], 0.9, 1e-3)
}

var lifeTrials = flag.Int("life-trials", 25, "samples of each family in the tests that intervals of life data cover")

func TestIntervalsOfInspectedLivesCover(t *testing.T) {
	var parameters, quantiles, survivals, alarms, curves int
	r, trials := rng.New(4), *lifeTrials
	for _, c := range truths {
		d := c.dist()
		for range trials {
			f := mustFit(t, inspected(d, 50, r), c.family)
			quantile, survival := mustBound(t, f, 0.1, d.Quantile(0.6))
			parameters, alarms = parameters+covers(f.Parameters[0], c.parameters[0]), alarms+len(f.Warnings)
			quantiles, survivals = quantiles+covers(quantile, d.Quantile(0.1)), survivals+covers(survival, 0.4)
			steps, _ := fit.KaplanMeier(f.Data)
			next := slices.IndexFunc(steps, func(s fit.Step) bool { return s.Time > d.Quantile(0.4) })
			curves += covers(fit.Estimate{CI: steps[next-1].CI}, 0.6)
		}
	}
	n := float64(trials * len(truths))
	t.Logf("of %g: parameter %d, B10 %d, survival %d, Turnbull %d, alarms %d", n, parameters, quantiles, survivals, curves, alarms)
	for what, hits := range map[string]int{"a parameter": parameters, "B10": quantiles, "survival": survivals, "Turnbull": curves} {
		wantCoverage(t, what, hits, trials*len(truths))
	}
	if float64(alarms) > 0.01*n+3*math.Sqrt(0.01*n) {
		t.Errorf("%d false alarms", alarms)
	}
}

// loaded gives each unit a load and a site, which stretch its life by e^(−0.01·(load − 200)), and by e^0.5 in the south.
func loaded(d dist.Dist, n int, r *rng.Stream) ([]fit.Observation, []fit.Covariate) {
	data, load, site := inspected(d, n, r), fit.Covariate{Name: "load"}, fit.Covariate{Name: "site"}
	for i := range data {
		load.Numbers, site.Categories = append(load.Numbers, 150+100*r.Uniform()), append(site.Categories, []string{"north", "south"}[i%2])
		data[i] = scaled(data[i:i+1], math.Exp(-0.01*(load.Numbers[i]-200)+0.5*float64(i%2)))[0]
	}
	return data, []fit.Covariate{load, site}
}

func given(t *testing.T, f fit.DistFit, load float64, site string) fit.DistFit {
	t.Helper()
	f, err := f.Given(map[string]fit.Condition{"load": {Number: load}, "site": {Category: site}})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestCovariatesActOnTheTimeScale(t *testing.T) {
	for _, c := range truths {
		data, covariates := loaded(c.dist(), 200, rng.New(5))
		f := mustFitWith(t, data, fit.DistOptions{Family: c.family, Covariates: covariates})
		sum := 0.0
		for i := range data {
			sum += logLik(given(t, f, covariates[0].Numbers[i], covariates[1].Categories[i]).Dist, data[i:i+1])
		}
		near(t, string(c.family), f.LogLik, sum, 1e-9)
		for k, want := range []float64{-0.01, 0.5} {
			if b := f.Coefficients[k]; math.Abs(b.Value-want) > 4*b.SE {
				t.Errorf("%s: got %+v, want %g", c.family, b, want)
			}
		}
		ratio := given(t, f, 210, "south").Dist.Quantile(0.3) / given(t, f, 200, "north").Dist.Quantile(0.3)
		near(t, "the ratio of lives", ratio, math.Exp(10*f.Coefficients[0].Value+f.Coefficients[1].Value), 1e-9)
	}
}

func TestIntervalsWithCovariatesCover(t *testing.T) {
	r, d, trials := rng.New(6), dist.Weibull{Shape: 2, Scale: 5}, *lifeTrials
	var intercept, load, site, quantiles int
	var f fit.DistFit
	for range 2 * trials {
		data, covariates := loaded(d, 80, r)
		f = mustFitWith(t, data, fit.DistOptions{Family: fit.Weibull, Covariates: covariates})
		intercept, load, site = intercept+covers(f.Intercept, math.Log(5)+2), load+covers(f.Coefficients[0].Estimate, -0.01), site+covers(f.Coefficients[1].Estimate, 0.5)
		bounds, err := given(t, f, 200, "north").QuantileBounds(t.Context(), 0.1)
		if err != nil {
			t.Fatal(err)
		}
		quantiles += covers(fit.Estimate{CI: bounds}, d.Quantile(0.1))
	}
	t.Logf("of %d: intercept %d, load %d, site %d, B10 %d", 2*trials, intercept, load, site, quantiles)
	for what, hits := range map[string]int{"intercept": intercept, "load": load, "site": site, "B10": quantiles} {
		wantCoverage(t, what, hits, 2*trials)
	}
	f = given(t, f, 180, "south")
	wantSpread(t, f.Parameters[1], func() (fit.Estimate, error) {
		again, err := f.Resample(t.Context(), r)
		return again.Parameters[1], err
	})
}

func TestTurnbullOnCommonInspectionsIsTheLifeTable(t *testing.T) {
	steps, err := fit.KaplanMeier(inspections)
	if err != nil {
		t.Fatal(err)
	}
	exact, _ := fit.KaplanMeier([]fit.Observation{{Value: 100, Count: 2}, {Value: 200, Count: 5}, {Value: 300, Count: 8}, inspections[3]})
	for i, want := range exact {
		got := steps[i]
		if got.Time != want.Time || got.Width != 100 || got.AtRisk != want.AtRisk || got.Events != want.Events {
			t.Errorf("got %+v, want %+v", got, want)
		}
		near(t, "survival", got.Survival, want.Survival, 1e-7)
		near(t, "its upper limit", got.CI[1], want.CI[1], 1e-7)
	}
}

// At the maximum, moving a little probability to any value cannot raise the likelihood.
func TestTurnbullIsTheMaximum(t *testing.T) {
	for seed := range uint64(20) {
		data := inspected(dist.Weibull{Shape: 2, Scale: 5}, 60, rng.New(seed))
		steps, _ := fit.KaplanMeier(data)
		survival := func(x float64) float64 {
			if passed := len(steps) - countAbove(steps, x); passed > 0 {
				return steps[passed-1].Survival
			}
			return 1
		}
		for _, at := range data {
			x, slope := max(at.Value, at.Upper), 0.0
			for _, o := range data {
				lower, upper, last := max(o.Value, o.Entry), math.Inf(1), 0.0
				if !o.Censored {
					lower, upper, last = math.Nextafter(o.Value, 0), o.Value, survival(o.Value)
				} else if o.Upper > 0 {
					upper, last = o.Upper, survival(o.Upper)
				}
				if lower < x && x <= upper {
					slope += 1 / (survival(lower) - last)
				}
				if x > o.Entry {
					slope -= 1 / survival(o.Entry)
				}
			}
			if !(slope < 1e-4) {
				t.Fatalf("seed %d: probability at %g would raise the log-likelihood at the rate %g", seed, x, slope)
			}
		}
	}
}

func countAbove(steps []fit.Step, x float64) int {
	return len(slices.DeleteFunc(slices.Clone(steps), func(s fit.Step) bool { return s.Time <= x }))
}

func TestPoorFitsToIntervalsWarn(t *testing.T) {
	data := timesCounts(inspections, 100)
	data[0].Count = 900
	if f := mustFit(t, data, fit.Lognormal); len(f.Warnings) != 1 {
		t.Errorf("got the warnings %q", f.Warnings)
	}
}

func TestLivesThatAdmitNoFit(t *testing.T) {
	lives, load := observed(3, 5, 4, 9), fit.Covariate{Name: "load", Numbers: []float64{1, 2, 3, 4}}
	with := func(covariates ...fit.Covariate) fit.DistOptions {
		return fit.DistOptions{Family: fit.Weibull, Covariates: covariates}
	}
	fixing := func(name string, value float64) fit.DistOptions {
		return fit.DistOptions{Family: fit.Weibull, Fixed: map[string]float64{name: value}}
	}
	for k, c := range []struct {
		data []fit.Observation
		o    fit.DistOptions
		want string
	}{
		{[]fit.Observation{{Value: 3, Censored: true, Upper: 2}}, with(), "row 1: an interval needs"},
		{[]fit.Observation{{Censored: true, Upper: 2, Entry: 2}}, with(), "row 1: entry 2 is after"},
		{[]fit.Observation{{Value: 1, Count: -1}}, with(), "count must be"},
		{[]fit.Observation{inspections[0], {Value: 100, Censored: true, Count: 9}}, with(), "one age of failure"},
		{inspections[3:], fixing("scale", 9), "every value is censored"},
		{lives, fixing("rate", 1), `no parameter "rate"`},
		{lives, fixing("shape", -1), "the fixed shape must be"},
		{lives, fit.DistOptions{Fixed: map[string]float64{"shape": 2}}, "give the family"},
		{lives, with(fit.Covariate{Name: "load", Numbers: []float64{2, 2, 2, 2}}), "the same in every row"},
		{lives, with(load, fit.Covariate{Name: "twice", Numbers: []float64{3, 5, 7, 9}}), "twice follows from the others"},
		{append(observed(3, 5, 4), inspections[3]), with(fit.Covariate{Name: "site", Categories: []string{"a", "a", "a", "b"}}), `site is "b" has failed`},
		{append(observed(3, 5, 4), inspections[3]), with(fit.Covariate{Name: "cool", Numbers: []float64{0, 0, 0, 1}}), "one end of a covariate"},
	} {
		t.Run(fmt.Sprint(k), func(t *testing.T) {
			_, err := fit.DistWith(t.Context(), c.data, c.o)
			wantError(t, err, c.want)
		})
	}
}
