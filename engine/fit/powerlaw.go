package fit

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/internal/lists"
)

// PowerLaw, as ShockOptions.Gaps, asks for arrivals.PowerLaw in place of a renewal process.
// Ages then count from each unit's Start, or from 0 where it has none.
const PowerLaw Family = "power_law"

// A PowerLawFit is a Poisson process whose rate is a power of age.
type PowerLawFit struct {
	Arrivals arrivals.PowerLaw
	// Parameters are shape and scale.
	Parameters  []Estimate
	LogLik, AIC float64
	// MeanCounts is the mean cumulative function, which assumes no process.
	MeanCounts []MeanCount
	// Oldest is the greatest age to which a unit was watched.
	Oldest float64
}

// life has the rate of shocks as its hazard.
func (f *PowerLawFit) life() dist.Weibull { return dist.Weibull(f.Arrivals) }

// Expected is the mean number of shocks by each of the ages.
func (f *PowerLawFit) Expected(ages []float64) []float64 {
	return RepairFit{Lifetime: f.life()}.Expected(ages)
}

func fitPowerLaw(ctx context.Context, units []history) (*PowerLawFit, error) {
	if shocks := countEvents(units); shocks < 2 {
		return nil, fmt.Errorf("a power law needs at least 2 shocks, got %d", shocks)
	}
	f, err := fitHistories(ctx, units, 0)
	if err != nil {
		return nil, guard.In("the power law", err)
	}
	return &PowerLawFit{Arrivals: arrivals.PowerLaw(f.Dist.(dist.Weibull)), Parameters: f.Parameters, LogLik: f.LogLik, AIC: f.AIC}, nil
}

// fromNew gives the units that have no start one of 0.
func fromNew(log []UnitLog, o ShockOptions) ([]UnitLog, error) {
	log = slices.Clone(log)
	for k := range log {
		u := &log[k]
		if u.Start == nil {
			u.Start = new(0.0)
		}
		i := slices.IndexFunc(u.Shocks, func(s Shock) bool { return s.Time == *u.Start })
		if i >= 0 && o.Resolution == 0 {
			return nil, &ShockError{u.Name, i, errors.New("a power law cannot fit a shock at age 0; if times were rounded, give the resolution")}
		}
	}
	return log, nil
}

// history is of sorted shocks that have a start.
func (u UnitLog) history() history {
	h := history{end: u.span(), open: !u.hasStop()}
	for _, s := range u.Shocks {
		h.ages = append(h.ages, s.Time-*u.Start)
	}
	return h
}

func historiesIn(units []unitData) []history {
	return lists.Map(units, func(u unitData) history { return u.history })
}

// testPowerLaw looks for correlation on the clock that makes the fitted rate steady.
func (f *ShockFit) testPowerLaw() {
	var gaps [][]Observation
	for _, u := range f.units {
		steady := u.history.hazards(f.PowerLaw.life(), 0)[:max(len(u.history.ages)-u.final, 0)]
		gaps = append(gaps, lists.Map(steady, func(gap float64) Observation { return Observation{Value: gap} }))
	}
	f.GapCorrelation = stratified(centredRanks(gaps), serialCorrelation)
}

func (f *ShockFit) warnOfPowerLaw(log []UnitLog) {
	add := appendTo(&f.Warnings)
	units := historiesIn(f.units)
	warnOfHistories(add, units, f.PowerLaw.life(), 0, "shocks")
	if t := f.GapCorrelation; t.Z > 0 && t.P < pathAlarm {
		add("shocks come in clusters (serial correlation test, p = %.2g): the arrivals are not a Poisson process, so the power law is only an average", t.P)
	}
	if !slices.ContainsFunc(log, UnitLog.hasStop) && f.Units > 1 && f.Shocks < 20*f.Units {
		add("the units have no stop of observation; unless each was watched just until its last shock, shocks seem more frequent than they are, so give stop")
	}
}
