package fit_test

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/engine/rng"
)

var sizes = dist.Gamma{Shape: 2, Scale: 3}

// watch logs units from 0 to stop. gap gives the time from a shock at t to the next.
func watch(r *rng.Stream, units int, stop float64, gap func(t float64) float64) []fit.UnitLog {
	log := make([]fit.UnitLog, units)
	for i := range log {
		log[i] = fit.UnitLog{Name: fmt.Sprint(i), Start: new(0.0), Stop: &stop}
		for t := gap(0); t < stop; t += gap(t) {
			log[i].Shocks = append(log[i].Shocks, fit.Shock{Time: t, Size: sizes.Sample(r)})
		}
	}
	return log
}

func renewal(r *rng.Stream, units int, stop float64, gaps dist.Dist) []fit.UnitLog {
	return watch(r, units, stop, func(float64) float64 { return gaps.Sample(r) })
}

func mustFitShocks(t *testing.T, log []fit.UnitLog, o fit.ShockOptions) fit.ShockFit {
	t.Helper()
	f, err := fit.Shocks(t.Context(), log, o)
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func wantWarning(t *testing.T, f fit.ShockFit, text string) {
	t.Helper()
	if all := strings.Join(f.Warnings, "\n"); !strings.Contains(all, text) || text == "" && all != "" {
		t.Errorf("got the warnings %q, want %q", f.Warnings, text)
	}
}

var quick = fit.ShockOptions{Gaps: fit.Exponential, Damage: fit.Exponential}

func TestGapsOfASmallLog(t *testing.T) {
	shocks := []fit.Shock{{Time: 9, Size: 1}, {Time: 2, Size: 2}, {Time: 5, Size: 3}, {Time: 5, Size: 6}}
	merge := quick
	merge.MergeTies = true
	for _, c := range []struct {
		log       []fit.UnitLog
		o         fit.ShockOptions
		gap, size float64
	}{
		{[]fit.UnitLog{{Shocks: shocks}}, merge, 7. / 2, 4},
		{[]fit.UnitLog{{Shocks: shocks, Start: new(1.0)}}, merge, 8. / 3, 4},
		{[]fit.UnitLog{{Shocks: shocks, Start: new(0.0), Stop: new(12.0)}}, quick, 12. / 4, 3},
		{[]fit.UnitLog{{Shocks: shocks, Start: new(0.0), Stop: new(12.0)}, {Start: new(0.0), Stop: new(8.0)}}, quick, 20. / 4, 3},
	} {
		f := mustFitShocks(t, c.log, c.o)
		near(t, "mean gap", f.Gaps.Dist.Mean(), c.gap, 1e-14)
		near(t, "mean size", f.Damage.Dist.Mean(), c.size, 1e-14)
		if f.Shocks != 4 || f.Ties != 1 {
			t.Errorf("counted %d shocks and %d ties", f.Shocks, f.Ties)
		}
	}
}

// With three shocks a unit, leaving out the censored gaps would bias the fit by far more than its error.
func TestShortHistoriesGiveHonestIntervalsAndTests(t *testing.T) {
	const trials = 300
	r := rng.New(1)
	var shape, scale, trend, correlation, sizeTrend int
	accepts := func(test fit.Test) int { return covers(fit.Estimate{CI: [2]float64{0.05, 1}}, test.P) }
	for range trials {
		f := mustFitShocks(t, renewal(r, 80, 16, dist.Weibull{Shape: 1.8, Scale: 5}), fit.ShockOptions{Gaps: fit.Weibull, Damage: fit.Gamma})
		shape, scale = shape+covers(f.Gaps.Parameters[0], 1.8), scale+covers(f.Gaps.Parameters[1], 5)
		trend, correlation, sizeTrend = trend+accepts(f.GapTrend), correlation+accepts(f.GapCorrelation), sizeTrend+accepts(f.SizeTrend)
	}
	for what, hits := range map[string]int{"shape": shape, "scale": scale, "trend": trend, "correlation": correlation, "size trend": sizeTrend} {
		wantCoverage(t, what, hits, trials)
	}
}

func TestRoundedTimesInAnyOrder(t *testing.T) {
	log := renewal(rng.New(2), 1, 8000, dist.Exponential{Rate: 0.55})
	for i := range log[0].Shocks {
		log[0].Shocks[i].Time = math.Round(log[0].Shocks[i].Time)
	}
	o := fit.ShockOptions{Gaps: fit.Weibull}
	f := mustFitShocks(t, log, o)
	if shape := f.Gaps.Parameters[0]; math.Abs(shape.Value-1) > 3*shape.SE || f.Ties < 800 || f.Resolution != 1 {
		t.Errorf("%d ties within %g gave %+v", f.Ties, f.Resolution, shape)
	}
	wantWarning(t, f, "")
	slices.Reverse(log[0].Shocks)
	if again := mustFitShocks(t, log, o); again.Gaps.Dist != f.Gaps.Dist || again.Damage.Dist != f.Damage.Dist {
		t.Errorf("reversing the rows turned %v into %v", f.Gaps.Dist, again.Gaps.Dist)
	}
}

func TestWarnings(t *testing.T) {
	r := rng.New(3)
	warning := func(log []fit.UnitLog, text string) {
		t.Helper()
		wantWarning(t, mustFitShocks(t, log, fit.ShockOptions{Gaps: fit.Exponential, Damage: fit.Gamma}), text)
	}
	warning(watch(r, 10, 20, func(t float64) float64 { return math.Sqrt(t*t+10*r.Exponential()) - t }), "more often with age")
	warning(watch(r, 10, 200, func(t float64) float64 { return (1 + t/20) * r.Exponential() }), "less often with age")
	warning(watch(r, 1, 1000, func(t float64) float64 { return (1.1 + math.Sin(t/5)) * r.Exponential() }), "clusters")

	log := renewal(r, 3, 100, dist.Exponential{Rate: 1})
	warning(log, "")
	for _, unit := range log {
		for i, s := range unit.Shocks {
			unit.Shocks[i].Size *= s.Time
		}
	}
	warning(log, "larger with age")
	log[1].Shocks = slices.Repeat(log[1].Shocks, 2)
	warning(log, "merge the ties")

	log = renewal(r, 1, 30, dist.Exponential{Rate: 5})
	for i, s := range log[0].Shocks {
		log[0].Shocks[i].Time = math.Round(s.Time)
	}
	warning(log, "longer than the mean gap")

	log = renewal(r, 30, 5, dist.Exponential{Rate: 1})
	for i := range log {
		log[i].Stop = nil
	}
	warning(log, "no stop of observation")
}

func TestFittedPartsStayAboveZero(t *testing.T) {
	r := rng.New(4)
	log := renewal(r, 1, 3000, dist.Exponential{Rate: 1})
	for i := range log[0].Shocks {
		log[0].Shocks[i].Size = math.Abs(3.5 + r.Normal())
	}
	f := mustFitShocks(t, log, fit.ShockOptions{})
	if f.Damage.Ranking[0].Family != fit.Normal || dist.ValidateNonNegative(f.Damage.Dist) != nil {
		t.Errorf("chose %s, where %s ranks first", f.Damage.Family, f.Damage.Ranking[0].Family)
	}
}

func TestResamplingUnitsSeesTheirDifferences(t *testing.T) {
	r := rng.New(5)
	resampleRate := func(f fit.ShockFit) func() (fit.Estimate, error) {
		return func() (fit.Estimate, error) {
			again, err := f.Resample(t.Context(), r)
			return again.Gaps.Parameters[0], err
		}
	}
	f := mustFitShocks(t, renewal(r, 2, 300, dist.Exponential{Rate: 1}), quick)
	wantSpread(t, f.Gaps.Parameters[0], resampleRate(f))

	// The pooled rate is the mean of 20 rates, of which half are 1 and half are 3.
	log := append(renewal(r, 10, 40.1, dist.Constant{Value: 1}), renewal(r, 10, 40.1, dist.Constant{Value: 1. / 3})...)
	wantSpread(t, fit.Estimate{Name: "rate", Value: 2, SE: 1 / math.Sqrt(19)}, resampleRate(mustFitShocks(t, log, quick)))
}

func TestShocksThatAreAllAlike(t *testing.T) {
	log := renewal(rng.New(6), 6, 11, dist.Constant{Value: 2})
	f := mustFitShocks(t, log, fit.ShockOptions{})
	again, err := f.Resample(t.Context(), rng.New(1))
	if err != nil || again.Gaps.Dist != (dist.Constant{Value: 2}) || f.GapTrend.P != 1 {
		t.Errorf("got %v with the trend %v, error %v", again.Gaps.Dist, f.GapTrend, err)
	}
	_, err = fit.Shocks(t.Context(), log, fit.ShockOptions{Resolution: 5})
	wantError(t, err, "too coarse")
}

func TestBadLogs(t *testing.T) {
	two := []fit.Shock{{Time: 1, Size: 1}, {Time: 3, Size: 2}}
	for want, log := range map[string][]fit.UnitLog{
		"no complete gap": {{Shocks: two[:1]}, {Shocks: two[1:]}},
		"unit A: the shock at time 3 is after stop":  {{Name: "A", Shocks: two, Stop: new(2.0)}},
		"the shock at time 1 is before start":        {{Shocks: two, Start: new(2.0)}},
		"start 5 must be before stop 4":              {{Start: new(5.0), Stop: new(4.0)}},
		"stop must be a finite number":               {{Shocks: two, Stop: new(math.NaN())}},
		"time must be a finite number":               {{Shocks: []fit.Shock{{Time: math.Inf(1)}}}},
		"size must be a finite number, 0 or more":    {{Shocks: []fit.Shock{{Size: -1}}}},
		"the gaps: the only observed value is 2 and": {{Shocks: two}},
	} {
		_, err := fit.Shocks(t.Context(), log, fit.ShockOptions{})
		wantError(t, err, want)
	}
}
