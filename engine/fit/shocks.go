package fit

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// ShockOptions says how to fit a log. The zero value chooses both families by AIC.
type ShockOptions struct {
	Gaps, Damage Family
	// MergeTies makes one shock, of their total size, of those that a unit took
	// at one time. Otherwise they are separate shocks that the clock could not
	// tell apart, and every time is moved at random within its tick.
	MergeTies bool
	// Resolution is the clock's tick. If it is 0 and there are ties, it is taken
	// to be the least positive gap.
	Resolution float64
}

// A ShockFit is a renewal process with independent damages, fitted to a log.
type ShockFit struct {
	// Gaps and Damage have the least AIC of the fits that stay above 0.
	Gaps, Damage DistFit
	// Units and Shocks count the log as given, and Ties the shocks in it that
	// came at the time of the one before.
	Units, Shocks, Ties int
	// Resolution is the tick within which times were moved, or 0.
	Resolution float64
	// These test the model's assumptions. A positive Z means gaps that lengthen
	// with age, gaps that resemble their neighbours, and sizes that grow.
	GapTrend, GapCorrelation, SizeTrend Test
	// Warnings say where the log does not suit the model.
	Warnings []string

	units []unitData
}

// unitData is what one unit adds to the two fits, in order of time.
type unitData struct{ gaps, sizes []Observation }

// Shocks fits the gaps and the sizes in a log.
func Shocks(ctx context.Context, log []UnitLog, o ShockOptions) (ShockFit, error) {
	if err := guard.NonNegative("resolution", o.Resolution); err != nil {
		return ShockFit{}, err
	}
	log, err := sortedLog(log)
	if err != nil {
		return ShockFit{}, err
	}
	f := ShockFit{Units: len(log)}
	f.prepare(log, o)
	gaps, sizes := pool(f.units)
	if !slices.ContainsFunc(gaps, func(o Observation) bool { return !o.Censored }) {
		return ShockFit{}, errors.New("the log has no complete gap: it needs two shocks on one unit, or one shock and the start of observation")
	}
	if f.Gaps, err = fitData(ctx, gaps, o.Gaps); err != nil {
		return ShockFit{}, guard.In("the gaps", err)
	}
	if f.Damage, err = fitData(ctx, sizes, o.Damage); err != nil {
		return ShockFit{}, guard.In("the sizes", err)
	}
	f.Gaps, f.Damage = f.Gaps.bestNonNegative(), f.Damage.bestNonNegative()
	f.testAssumptions()
	f.warn(log)
	return f, nil
}

// prepare counts the log, deals with its ties, and splits it into gaps and sizes.
func (f *ShockFit) prepare(log []UnitLog, o ShockOptions) {
	ties, tick := countTies(log)
	f.Ties, f.Resolution = ties, o.Resolution
	if o.Resolution == 0 && ties > 0 && !o.MergeTies {
		f.Resolution = tick
	}
	r := rng.New(0) // one log always gives one fit
	for _, u := range log {
		f.Shocks += len(u.Shocks)
		if o.MergeTies {
			u = u.merged()
		}
		f.units = append(f.units, u.spread(r, f.Resolution).data())
	}
}

func pool(units []unitData) (gaps, sizes []Observation) {
	for _, u := range units {
		gaps, sizes = append(gaps, u.gaps...), append(sizes, u.sizes...)
	}
	return gaps, sizes
}

func (f *ShockFit) testAssumptions() {
	var gaps, sizes [][]Observation
	for _, u := range f.units {
		gaps, sizes = append(gaps, u.gaps), append(sizes, u.sizes)
	}
	gapRanks := centredRanks(gaps)
	f.GapTrend, f.GapCorrelation = stratified(gapRanks, trend), stratified(gapRanks, serialCorrelation)
	f.SizeTrend = stratified(centredRanks(sizes), trend)
}

// warnBelow is strict because three tests each get a chance to raise a false alarm.
const warnBelow = 0.01

func (f *ShockFit) warn(log []UnitLog) {
	add := func(format string, args ...any) { f.Warnings = append(f.Warnings, fmt.Sprintf(format, args...)) }
	f.Gaps.warn()
	f.Damage.warn()
	for _, warning := range f.Gaps.Warnings {
		add("the gaps: %s", warning)
	}
	for _, warning := range f.Damage.Warnings {
		add("the sizes: %s", warning)
	}
	const notRenewal = "the arrivals are not a renewal process, so the fitted gaps are only an average"
	switch t := f.GapTrend; {
	case t.P < warnBelow:
		add("shocks come %s often with age (trend test, p = %.2g): %s", t.pick("more", "less"), t.P, notRenewal)
	case f.GapCorrelation.P < warnBelow:
		add("%s (serial correlation test, p = %.2g): %s",
			f.GapCorrelation.pick("long and short gaps alternate", "shocks come in clusters"), f.GapCorrelation.P, notRenewal)
	}
	if t := f.SizeTrend; t.P < warnBelow {
		add("shocks get %s with age (trend test, p = %.2g), so the fitted damage is only an average", t.pick("smaller", "larger"), t.P)
	}
	// Rounding puts about tick/(2·median gap) of the shocks into ties.
	if byRounding := float64(f.Shocks) * f.Resolution / f.Gaps.Dist.Quantile(0.75); f.Resolution > 0 && float64(f.Ties) > 10*byRounding+2 {
		add("%d ties are more than a clock that ticks every %g explains; if those shocks were truly simultaneous, merge the ties", f.Ties, f.Resolution)
	}
	if open := !slices.ContainsFunc(log, UnitLog.hasStop); open && f.Units > 1 && f.Shocks < 20*f.Units {
		add("units have few shocks each and no stop of observation; unless each was watched just until its last shock, the fitted gaps are too short")
	}
}

// fewestUnits is how many it takes for the spread between units to say anything.
const fewestUnits = 5

// Resample fits again whole units drawn with replacement, so that differences
// between units and dependence within them count. With fewer than five units it
// draws gaps and sizes instead. Only Gaps and Damage differ from f.
func (f ShockFit) Resample(ctx context.Context, r *rng.Stream) (ShockFit, error) {
	var gaps, sizes []Observation
	if len(f.units) >= fewestUnits {
		// Drawing as many as there are would understate the variance, by a fifth for five.
		gaps, sizes = pool(draw(r, f.units, len(f.units)-1))
	} else {
		gaps, sizes = pool(f.units)
		gaps, sizes = draw(r, gaps, len(gaps)), draw(r, sizes, len(sizes))
	}
	var err error
	if f.Gaps, err = f.Gaps.refit(ctx, gaps); err != nil {
		return ShockFit{}, guard.In("the gaps", err)
	}
	if f.Damage, err = f.Damage.refit(ctx, sizes); err != nil {
		return ShockFit{}, guard.In("the sizes", err)
	}
	return f, nil
}
