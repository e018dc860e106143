package fit

import (
	"fmt"
	"slices"
)

func appendTo(warnings *[]string) func(format string, args ...any) {
	return func(format string, args ...any) { *warnings = append(*warnings, fmt.Sprintf(format, args...)) }
}

// fewestEvents is how many observed values the intervals' approximation needs.
const fewestEvents = 10

func (f *DistFit) warn() {
	add := appendTo(&f.Warnings)
	if events := f.Events(); events < fewestEvents {
		add("with fewer than %d observed values (%d), the fit is rough and its intervals are too narrow", fewestEvents, events)
	}
	if s, err := newSample(f.Data); err == nil && f.Family != constant && isPoor(f.Dist, s) {
		add("the %s family fits these data poorly; look at its plot, and consider another family, a mixture or the empirical distribution", f.Family)
	}
	if len(f.Ranking) == 0 || slices.ContainsFunc(f.Data, func(o Observation) bool { return o.Value < 0 }) {
		return
	}
	if slices.ContainsFunc(f.Data, func(o Observation) bool { return o.Value == 0 && !o.Censored }) {
		add("an observed value of 0 rules out the Weibull, gamma, lognormal and log-logistic families")
	}
	if !f.isNonNegative() {
		add("the best fit is a normal that is negative with probability %.2g, which a model refuses; the next is %s", f.Dist.CDF(0), f.bestNonNegative().Family)
	}
}

// warnBelow is strict because three tests each get a chance to raise a false alarm.
const warnBelow = 0.01

func (f *ShockFit) warn(log []UnitLog) {
	add := appendTo(&f.Warnings)
	f.Gaps.warn()
	f.Damage.warn()
	for _, warning := range f.Gaps.Warnings {
		add("the gaps: %s", warning)
	}
	for _, warning := range f.Damage.Warnings {
		add("the sizes: %s", warning)
	}
	f.warnOfTests()
	f.warnOfRecords(log)
}

func (f *ShockFit) warnOfTests() {
	add := appendTo(&f.Warnings)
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
}

// warnOfRecords is about how the log was kept.
func (f *ShockFit) warnOfRecords(log []UnitLog) {
	add := appendTo(&f.Warnings)
	// Rounding ties about this many shocks at most.
	if byRounding := float64(f.Shocks) * f.Resolution / f.Gaps.Dist.Quantile(0.75); f.Resolution > 0 && float64(f.Ties) > 10*byRounding+2 {
		add("%d ties are more than a clock that ticks every %g explains; if those shocks were truly simultaneous, merge the ties", f.Ties, f.Resolution)
	}
	if f.Resolution > f.Gaps.Dist.Mean() {
		add("the clock's tick, %g, is longer than the mean gap, so the log shows the rate of shocks but not the shape of their gaps", f.Resolution)
	}
	if gap, far := outlyingFirstGap(log); far {
		add("each unit's first gap is at least %.4g, far longer than any later one; check that start is on the same clock as the times, which may be dates", gap)
	}
	if open := !slices.ContainsFunc(log, UnitLog.hasStop); open && f.Units > 1 && f.Shocks < 20*f.Units {
		add("units have few shocks each and no stop of observation; unless each was watched just until its last shock, the fitted gaps are too short")
	}
}

// outlyingFirstGap returns the least gap from a start, and whether it dwarfs all gaps between shocks.
func outlyingFirstGap(log []UnitLog) (leastFirst float64, far bool) {
	var first, later []float64
	for _, u := range log {
		for i, s := range u.Shocks {
			if i > 0 {
				later = append(later, s.Time-u.Shocks[i-1].Time)
			} else if u.Start != nil {
				first = append(first, s.Time-*u.Start)
			}
		}
	}
	if len(first) == 0 || len(later) < fewestEvents {
		return 0, false
	}
	return slices.Min(first), slices.Min(first) > 10*slices.Max(later)
}
