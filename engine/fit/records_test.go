package fit_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/engine/rng"
)

// untilFailure logs units whose strength is 20 − wear·t, each up to its fatal shock.
func untilFailure(r *rng.Stream, units int, wear, tick float64) []fit.UnitLog {
	log := make([]fit.UnitLog, units)
	for i := range log {
		u := fit.UnitLog{Name: fmt.Sprint(i), Start: new(0.0)}
		for t, total := 0.0, 0.0; total < 20-wear*t; {
			size := 2 * r.Exponential()
			t, total = t+10*r.Exponential(), total+size
			recorded := t
			if tick > 0 {
				recorded = tick * math.Ceil(t/tick)
			}
			u.Shocks, u.Stop = append(u.Shocks, fit.Shock{Time: recorded, Size: size}), &recorded
		}
		log[i] = u
	}
	return log
}

func TestTrendTestsKeepTheirLevelOnLogsThatEndInFailure(t *testing.T) {
	const trials = 200
	accepts := func(test fit.Test) int { return covers(fit.Estimate{CI: [2]float64{0.05, 1}}, test.P) }
	for _, c := range []struct{ wear, tick float64 }{{0, 0}, {0.2, 0}, {0.2, 5}} {
		r := rng.New(1)
		var gaps, correlation, sizes int
		for range trials {
			f := mustFitShocks(t, untilFailure(r, 30, c.wear, c.tick), quick)
			gaps, correlation, sizes = gaps+accepts(f.GapTrend), correlation+accepts(f.GapCorrelation), sizes+accepts(f.SizeTrend)
		}
		for _, hits := range []int{gaps, correlation, sizes} {
			wantCoverage(t, fmt.Sprint(c), hits, trials)
		}
	}
}

func TestLongGapsThatNoStopHides(t *testing.T) {
	withoutStops := func(log []fit.UnitLog) []fit.UnitLog {
		for i := range log {
			log[i].Stop = nil
		}
		return log
	}
	r, o := rng.New(2), fit.ShockOptions{Gaps: fit.Lognormal, Damage: fit.Gamma}
	wantWarning(t, mustFitShocks(t, withoutStops(renewal(r, 60, 230, dist.Lognormal{Mu: 1, Sigma: 1.6})), o), "no stop")
	wantWarning(t, mustFitShocks(t, withoutStops(renewal(r, 10, 230, dist.Lognormal{Mu: 1, Sigma: 0.5})), o), "")
}

func TestTheTickOfAClock(t *testing.T) {
	round := func(log []fit.UnitLog, to func(float64) float64) []fit.UnitLog {
		for i, u := range log {
			for k, s := range u.Shocks {
				u.Shocks[k].Time = to(s.Time)
			}
			log[i].Stop = nil
		}
		return log
	}
	r := rng.New(3)
	weekly := round(renewal(r, 1, 3000, dist.Normal{Mu: 7, Sigma: 0.5}), math.Ceil)
	wantWarning(t, mustFitShocks(t, weekly, fit.ShockOptions{Damage: fit.Gamma}), "")
	for _, log := range [][]fit.UnitLog{weekly, renewal(r, 1, 364, dist.Constant{Value: 7})} {
		log[0].Shocks = append(log[0].Shocks, log[0].Shocks[4])
		f := mustFitShocks(t, log, quick)
		near(t, "the tick, with one row twice", f.Resolution, 1, 1e-12)
		wantWarning(t, f, "entered twice")
	}
	monthly := round(renewal(r, 1, 9000, dist.Exponential{Rate: 0.02}), func(t float64) float64 { return math.Round(30.4 * math.Ceil(t/30.4)) })
	near(t, "the tick of months, in days", mustFitShocks(t, monthly, quick).Resolution, 30, 0)
}

func TestOneUnitUnderTwoSpellings(t *testing.T) {
	log := renewal(rng.New(4), 2, 50, dist.Exponential{Rate: 1})
	for other, want := range map[string]string{"p1": "count as two", "P 1": "count as two", "P1\u00a0": "count as two", "Ｐ１": "count as two", "P2": ""} {
		log[0].Name, log[1].Name = "P1", other
		wantWarning(t, mustFitShocks(t, log, fit.ShockOptions{Gaps: fit.Exponential, Damage: fit.Gamma}), want)
	}
}

func TestRepeatedReadingsOfUnits(t *testing.T) {
	const trials = 400
	r := rng.New(5)
	readings := func(slopeSD float64) (data []fit.Measurement, units []string) {
		for unit := range 5 {
			slope := 2 + slopeSD*r.Normal()
			for age := 0.0; age <= 20; age += 2 {
				data, units = append(data, fit.Measurement{Age: age, Strength: 100 - slope*age + r.Normal()}), append(units, fmt.Sprint(unit))
			}
		}
		return data, units
	}
	var hits, noticed, noticedShuffled, falseAlarms int
	for range trials {
		data, units := readings(0.5)
		f, err := fit.StrengthOfUnits(data, units, fit.LinearWear)
		if err != nil {
			t.Fatal(err)
		}
		hits, noticed = hits+covers(f.Parameters[1], 2), noticed+len(mustFitStrength(t, data, fit.LinearWear).Warnings)
		rand.New(r).Shuffle(len(data), func(i, j int) { data[i], data[j] = data[j], data[i] })
		noticedShuffled += len(mustFitStrength(t, data, fit.LinearWear).Warnings)
		data, _ = readings(0)
		falseAlarms += len(mustFitStrength(t, data, fit.LinearWear).Warnings)
	}
	wantCoverage(t, "the rate", hits, trials)
	if noticed < 0.95*trials || noticedShuffled < 0.5*trials || falseAlarms > 4 {
		t.Errorf("of %d sets of paths, %d warned, and %d when shuffled; so did %d sets of independent readings", trials, noticed, noticedShuffled, falseAlarms)
	}
}
