package fit_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/dist"
	"dmgsh/engine/fit"
	"dmgsh/engine/rng"
)

var wearsOut = dist.Weibull{Shape: 2.5, Scale: 10}

// repairLog watches units for different times, some too short for a repair.
func repairLog(r *rng.Stream, life dist.Weibull, share float64, units int) (log []fit.Repair) {
	for k := range units {
		name, end := fmt.Sprint(k), 5+10*float64(k%5)
		for age, effective := 0.0, 0.0; ; {
			next := dist.Truncated{Dist: life, Min: effective, Max: math.Inf(1)}.Sample(r)
			age, effective = age+next-effective, (1-share)*next
			if age > end {
				break
			}
			log = append(log, fit.Repair{Unit: name, Age: age})
		}
		log = append(log, fit.Repair{Unit: name, Age: end, End: true})
	}
	return log
}

func mustFitRepairs(t *testing.T, log []fit.Repair, share *float64) fit.RepairFit {
	t.Helper()
	f, err := fit.Repairs(t.Context(), log, fit.RepairOptions{Share: share})
	if err != nil {
		t.Fatal(err)
	}
	return f
}

func TestRepairsRecoverTheirModel(t *testing.T) {
	r, tally := rng.New(1), newRecovery(2.5, 10, 0.4)
	for range 25 * *moreTrials {
		f := mustFitRepairs(t, repairLog(r, wearsOut, 0.4, 20), nil)
		tally.add(f.Parameters, f.Warnings)
	}
	tally.check(t, "repairs")
}

func TestOneUnitHasCrowsClosedForm(t *testing.T) {
	ages, logs := []float64{3, 7, 7, 12, 18, 19.5}, 0.0
	for _, unit := range []float64{1, 1e-200, 1e200} {
		log := []fit.Repair{{Age: 20 * unit, End: true}}
		logs = 0
		for _, age := range slices.Backward(ages) {
			log, logs = append(log, fit.Repair{Age: age * unit}), logs+math.Log(20/age)
		}
		life := mustFitRepairs(t, log, new(0.0)).Lifetime
		near(t, "shape", life.Shape, 6/logs, 1e-7)
		near(t, "scale", life.Scale/unit, 20/math.Pow(6, logs/6), 1e-7)
	}
}

func TestRepairsThatRenewAreLives(t *testing.T) {
	log := repairLog(rng.New(2), wearsOut, 1, 10)
	var lives []fit.Observation
	for i, row := range log {
		if i > 0 && !log[i-1].End {
			row.Age -= log[i-1].Age
		}
		lives = append(lives, fit.Observation{Value: row.Age, Censored: row.End})
	}
	near(t, "loglik", mustFitRepairs(t, log, new(1.0)).LogLik, mustFit(t, lives, fit.Weibull).LogLik, 1e-10)
}

func TestMeanCountsByTheirDefinition(t *testing.T) {
	log := repairLog(rng.New(3), wearsOut, 0.2, 10)
	ends := map[string]float64{}
	for i := range log {
		log[i].Age = math.Ceil(log[i].Age)
		ends[log[i].Unit] = log[i].Age
	}
	residuals, mean := map[string]float64{}, 0.0
	for _, c := range mustFitRepairs(t, log, new(0.0)).MeanCounts {
		var atRisk, events, variance float64
		own := map[string]float64{}
		for _, row := range log {
			if row.End && row.Age >= c.Age {
				atRisk++
			} else if !row.End && row.Age == c.Age {
				own[row.Unit], events = own[row.Unit]+1, events+1
			}
		}
		for unit, end := range ends {
			if end >= c.Age {
				residuals[unit] += (own[unit] - events/atRisk) / atRisk
			}
			variance += residuals[unit] * residuals[unit]
		}
		mean += events / atRisk
		near(t, "mean", c.Mean, mean, 1e-12)
		near(t, "se", c.SE, math.Sqrt(variance), 1e-9)
	}
}

func TestExpectedRepairs(t *testing.T) {
	// A steady hazard makes the share irrelevant.
	f := fit.RepairFit{Lifetime: dist.Weibull{Shape: 1, Scale: 2}, Share: 0.5}
	for i, count := range f.Expected([]float64{0, 10, 20}) {
		near(t, "count", count, 5*float64(i), 0.02)
	}
}

func TestRepairWarnings(t *testing.T) {
	r := rng.New(4)
	wantAmong(t, mustFitRepairs(t, repairLog(r, dist.Weibull{Shape: 1, Scale: 10}, 0.5, 20), nil).Warnings, "cannot tell")
	open := slices.DeleteFunc(repairLog(r, wearsOut, 0.5, 20), func(row fit.Repair) bool { return row.End })
	wantAmong(t, mustFitRepairs(t, open, new(0.5)).Warnings, "end of their observation")
	mixed := repairLog(r, wearsOut, 0, 10)
	for k := range 10 {
		mixed = append(mixed, fit.Repair{Unit: fmt.Sprint("sound", k), Age: 45, End: true})
	}
	wantAmong(t, mustFitRepairs(t, mixed, new(0.0)).Warnings, "more repairs than chance")
}

func TestBadRepairLogs(t *testing.T) {
	try := func(share *float64, log ...fit.Repair) error {
		_, err := fit.Repairs(t.Context(), log, fit.RepairOptions{Share: share})
		return err
	}
	at := func(unit string, age float64) fit.Repair { return fit.Repair{Unit: unit, Age: age} }
	end := func(age float64) fit.Repair { return fit.Repair{Unit: "a", Age: age, End: true} }
	wantRow(t, try(nil, at("a", 1), at("a", 6), end(5)), 1, "after its observation ended")
	wantRow(t, try(nil, end(4), end(5)), 1, "ends at both")
	wantRow(t, try(nil, at("a", 0)), 0, "age 0")
	wantError(t, try(nil), "at least 2 repairs")
	wantError(t, try(new(1.5), at("a", 1), at("a", 3)), "from 0 to 1")
	wantError(t, try(nil, at("a", 1), at("b", 2), at("c", 3), at("d", 4)), "no unit was watched after a repair")
	wantError(t, try(nil, at("a", 1), at("a", 3), end(9)), "give share")
	wantError(t, try(new(1.0), at("a", 1), at("a", 2), at("a", 3)), "no maximum")
	wantError(t, try(nil, at("a", 1), at("a", 2), at("a", 3), at("a", 4), at("a", 5)), "no maximum")
}

func TestResampledRepairsSpreadAsTheirErrorSays(t *testing.T) {
	for _, units := range []int{4, 100} {
		r := rng.New(5)
		f := mustFitRepairs(t, repairLog(r, dist.Weibull{Shape: 1.2, Scale: 0.25 * float64(units)}, 0, units), new(0.0))
		wantSpread(t, f.Parameters[0], func() (fit.Estimate, error) {
			again, err := f.Resample(t.Context(), r)
			return fit.Estimate{Value: again.Lifetime.Shape}, err
		})
	}
}

var powerLaw = fit.ShockOptions{Gaps: fit.PowerLaw, NoSizes: true}

func TestPowerLawRecoversSimulatedArrivals(t *testing.T) {
	for _, p := range []arrivals.PowerLaw{{Shape: 2, Scale: 6}, {Shape: 0.4, Scale: 0.1}} {
		r, tally, sampler := rng.New(6), newRecovery(p.Shape, p.Scale), p.NewSampler()
		gap := func(age float64) float64 {
			if age == 0 {
				sampler.Reset(r)
			}
			return sampler.Gap(r, 1, age)
		}
		for range 200 * *moreTrials {
			f := mustFitShocks(t, watch(r, 8, 20, gap), powerLaw)
			tally.add(f.PowerLaw.Parameters, f.Warnings)
		}
		tally.check(t, fmt.Sprint(p))
	}
}

func TestPowerLawAgesCountFromTheStart(t *testing.T) {
	log := renewal(rng.New(7), 3, 30, dist.Exponential{Rate: 1})
	want := mustFitShocks(t, log, powerLaw).PowerLaw.Arrivals
	for k := range log {
		log[k].Start, log[k].Stop = new(45000.0), new(45030.0)
		for i := range log[k].Shocks {
			log[k].Shocks[i].Time += 45000
		}
	}
	near(t, "shape", mustFitShocks(t, log, powerLaw).PowerLaw.Arrivals.Shape, want.Shape, 1e-7)
	for k := range log {
		log[k].Start = nil
	}
	wantWarning(t, mustFitShocks(t, log, powerLaw), "may be dates")
}
