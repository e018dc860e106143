package fit

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// ShockOptions says how to fit a log. The zero value chooses both families by AIC.
type ShockOptions struct {
	// Gaps may also be PowerLaw.
	Gaps, Damage Family
	// NoSizes says that the log has only times, so that no damage is fitted.
	NoSizes bool
	// MergeTies makes one shock, of their total size, of those that a unit took
	// at one time. Otherwise they are separate shocks that the clock could not
	// tell apart, and every time is moved at random within its tick.
	MergeTies bool
	// Resolution is the clock's tick. If it is 0 and there are ties, it is found
	// from the gaps.
	Resolution float64
}

// A ShockFit is a renewal or power-law process with independent damages, fitted to a log.
type ShockFit struct {
	// Gaps and Damage have the least AIC of the fits that stay above 0. Where
	// all values are alike and no family was asked for, the fit is a constant.
	Gaps, Damage DistFit
	// PowerLaw stands in place of Gaps, if it was asked for.
	PowerLaw *PowerLawFit
	// Units and Shocks count the log as given, and Ties the shocks in it that
	// came at the time of the one before.
	Units, Shocks, Ties int
	// Merged says that each tie was made one shock.
	Merged bool
	// Resolution is the tick within which times were moved, or 0.
	Resolution float64
	// These test the model's assumptions. A positive Z means gaps that lengthen
	// with age, gaps that resemble their neighbours, and sizes that grow.
	GapTrend, GapCorrelation, SizeTrend Test
	// Warnings say where the log does not suit the model.
	Warnings []string

	units  []unitData
	oldest float64
}

// unitData is what one unit adds to the two fits, in order of time.
type unitData struct {
	gaps, sizes []Observation
	// final counts the shocks at the last time in the log, of which one may have been fatal.
	final int
	// history is kept for a power law.
	history history
}

// Shocks fits the gaps and the sizes in a log.
func Shocks(ctx context.Context, log []UnitLog, o ShockOptions) (ShockFit, error) {
	if err := guard.NonNegative("resolution", o.Resolution); err != nil {
		return ShockFit{}, err
	}
	var err error
	if o.Gaps == PowerLaw {
		log, err = fromNew(log, o)
		if err != nil {
			return ShockFit{}, err
		}
	}
	log, err = sortedLog(log)
	if err != nil {
		return ShockFit{}, err
	}
	f := ShockFit{Units: len(log), Merged: o.MergeTies}
	if err := f.prepare(log, o); err != nil {
		return ShockFit{}, err
	}
	if err := f.fitArrivals(ctx, o.Gaps); err != nil {
		return ShockFit{}, err
	}
	if !o.NoSizes {
		_, sizes := pool(f.units)
		f.Damage, err = fitPart(ctx, sizes, o.Damage)
		if err != nil {
			return ShockFit{}, guard.In("the sizes", err)
		}
	}
	f.testAssumptions()
	f.warn(log)
	return f, nil
}

func (f *ShockFit) fitArrivals(ctx context.Context, family Family) (err error) {
	if family == PowerLaw {
		units := historiesIn(f.units)
		f.PowerLaw, err = fitPowerLaw(ctx, units)
		if err != nil {
			return err
		}
		f.PowerLaw.MeanCounts, f.PowerLaw.Oldest = meanCounts(units), f.oldest
		return nil
	}
	gaps, _ := pool(f.units)
	if !slices.ContainsFunc(gaps, Observation.IsEvent) {
		return errors.New("the log has no complete gap: it needs two shocks on one unit, or one shock and the start of observation")
	}
	f.Gaps, err = fitPart(ctx, gaps, family)
	return guard.In("the gaps", err)
}

// constant is the family of a part whose values are all alike, as where shocks
// come by the clock or are merely counted.
const constant Family = "constant"

// fitPart fits gaps or sizes with a distribution that a model accepts.
func fitPart(ctx context.Context, data []Observation, family Family) (DistFit, error) {
	if s, err := newSample(data); err == nil && family == AnyFamily && s.isConstant() {
		value := s.observed.last()
		return DistFit{
			Family: constant, Dist: dist.Constant{Value: value}, Parameters: []Estimate{newEstimate("value", value, 0, 0)},
			LogLik: math.Inf(1), AIC: math.Inf(-1), Data: data,
		}, nil
	}
	f, err := DistOptions{Family: family}.fit(ctx, data)
	if inPool, ok := errors.AsType[*RowError](err); ok {
		err = inPool.Err // its number is not that of a row in the log
	}
	return f.bestNonNegative(), err
}

// prepare counts the log, deals with its ties, and splits it into gaps and sizes.
func (f *ShockFit) prepare(log []UnitLog, o ShockOptions) error {
	clock := readClock(log)
	if len(clock.gaps) > 0 && o.Resolution > 2*clock.gaps[0] {
		return fmt.Errorf("resolution %g is too coarse for a log that has a gap of %g", o.Resolution, clock.gaps[0])
	}
	f.Ties, f.Resolution = clock.ties, o.Resolution
	if o.Resolution == 0 && clock.ties > 0 && !o.MergeTies && o.Gaps != PowerLaw { // a tie does a power law no harm
		f.Resolution = clock.tick()
	}
	r := rng.New(0) // one log always gives one fit
	for _, u := range log {
		f.Shocks += len(u.Shocks)
		if o.MergeTies {
			u = u.merged()
		}
		spread := u.spread(r, f.Resolution)
		d := spread.data()
		d.final = u.finalShocks()
		if o.Gaps == PowerLaw {
			d.history = spread.history()
		}
		f.units, f.oldest = append(f.units, d), max(f.oldest, u.span())
	}
	return nil
}

func pool(units []unitData) (gaps, sizes []Observation) {
	for _, u := range units {
		gaps, sizes = append(gaps, u.gaps...), append(sizes, u.sizes...)
	}
	return gaps, sizes
}

// testAssumptions leaves out each unit's last shock. A log often ends because
// that one was fatal, and fatal shocks are large and come after long gaps.
func (f *ShockFit) testAssumptions() {
	var gaps, sizes [][]Observation
	for _, u := range f.units {
		complete := slices.DeleteFunc(slices.Clone(u.gaps), func(o Observation) bool { return o.Censored })
		if f.Resolution > 0 && len(complete) == len(u.sizes) && len(complete) > 0 {
			complete = complete[1:] // a clock that rounds up or down shifts the gap from the start alone
		}
		gaps, sizes = append(gaps, complete[:max(len(complete)-u.final, 0)]), append(sizes, u.sizes[:len(u.sizes)-u.final])
	}
	gapRanks := centredRanks(gaps)
	f.GapTrend, f.GapCorrelation = stratified(gapRanks, trend), stratified(gapRanks, serialCorrelation)
	f.SizeTrend = stratified(centredRanks(sizes), trend)
	if f.PowerLaw != nil {
		f.testPowerLaw()
	}
}

// fewestUnits is how many it takes for the spread between units to say anything.
const fewestUnits = 5

// Resample fits again whole units drawn with replacement, so that differences
// between units and dependence within them count. With fewer than five units it
// draws gaps and sizes instead, or simulates a power law. Only Gaps, PowerLaw and Damage differ from f.
func (f ShockFit) Resample(ctx context.Context, r *rng.Stream) (ShockFit, error) {
	gaps, sizes := pool(f.units)
	histories := historiesIn(f.units)
	switch {
	case len(f.units) >= fewestUnits:
		// Drawing as many as there are would understate the variance, by a fifth for five.
		units := draw(r, f.units, len(f.units)-1)
		gaps, sizes = pool(units)
		histories = historiesIn(units)
	case f.PowerLaw != nil:
		histories, sizes = resampleHistories(r, histories, f.PowerLaw.life(), 0), draw(r, sizes, len(sizes))
	default:
		gaps, sizes = draw(r, gaps, len(gaps)), draw(r, sizes, len(sizes))
	}
	var err error
	if f.PowerLaw != nil {
		f.PowerLaw, err = fitPowerLaw(ctx, histories)
	} else {
		f.Gaps, err = f.Gaps.refit(ctx, gaps)
	}
	if err != nil {
		return ShockFit{}, guard.In("the gaps", err)
	}
	if f.Damage.Dist == nil {
		return f, nil
	}
	f.Damage, err = f.Damage.refit(ctx, sizes)
	if err != nil {
		return ShockFit{}, guard.In("the sizes", err)
	}
	return f, nil
}
