package fit

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"golang.org/x/text/unicode/norm"
	"gonum.org/v1/gonum/stat"

	"dmgsh/engine/internal/mathx/special"
	"dmgsh/internal/lists"
)

func appendTo(warnings *[]string) func(format string, args ...any) {
	return func(format string, args ...any) { *warnings = append(*warnings, fmt.Sprintf(format, args...)) }
}

// fewestEvents is how many observed values the intervals' approximation needs.
const fewestEvents = 10

// farBeyond is how many times the largest value a fitted mean may be without a word.
const farBeyond = 100

func (f *DistFit) warn() {
	add := appendTo(&f.Warnings)
	if f.LowerBound {
		add("no unit failed, so this is no estimate but a lower bound: the shortest life that the data allow with 95%% confidence, if the fixed shape is right")
		return
	}
	typical := f.Typical()
	data := typical.Adjusted()
	if events := f.Events(); events < fewestEvents {
		add("with fewer than %d observed values (%d), the fit is rough and its intervals are too narrow", fewestEvents, events)
	}
	if s, err := newSample(data); err == nil && f.Family != constant && isPoor(typical.Dist, s) {
		add("the %s family fits these data poorly; look at its plot, and consider another family, a mixture or the empirical distribution", f.Family)
	}
	mean, oldest := typical.Dist.Mean(), largest(data)
	if oldest > 0 && mean > farBeyond*oldest {
		add("the fitted mean, %.3g, is far beyond the data, which end at %.4g, and rests on the family's tail alone; "+
			"if the failures were of a weak few, or of another cause than wear, no one family describes these units", mean, oldest)
	}
	if len(f.Ranking) == 0 || slices.ContainsFunc(f.Data, isNegative) {
		return
	}
	if slices.ContainsFunc(f.Data, func(o Observation) bool { return o.Value == 0 && !o.Censored }) {
		add("an observed value of 0 rules out the Weibull, gamma, lognormal and log-logistic families")
	}
	first := typical.Ranking[0]
	if f.AIC-first.AIC > nearTie {
		add("a normal fits better, by %.1f in AIC, but is negative with probability %.2g, which a model refuses; the result is the next, %s",
			f.AIC-first.AIC, first.Dist.CDF(0), f.Family)
	}
}

func isNegative(o Observation) bool { return o.Value < 0 }

// AgeWarnings says why data may not be the ages that KaplanMeier takes them for.
func AgeWarnings(data []Observation) (warnings []string) {
	if i := slices.IndexFunc(data, isNegative); i >= 0 {
		appendTo(&warnings)("the value %g is negative, which no age can be; check the dates that it came from", data[i].Value)
	}
	return warnings
}

// warnOfNames looks for one unit under two spellings, which would count as two.
func warnOfNames(add func(format string, args ...any), names []string) {
	seen := map[string]string{}
	for _, name := range names {
		plain := strings.Map(func(r rune) rune {
			if unicode.IsSpace(r) || unicode.Is(unicode.Cf, r) {
				return -1
			}
			return unicode.ToLower(r)
		}, norm.NFKC.String(name))
		if other, ok := seen[plain]; ok && other != name {
			add("the units %q and %q differ only in letter case, spaces or the form of their letters, and count as two; if they are one, spell them alike", other, name)
			return
		}
		seen[plain] = name
	}
}

// warnBelow is strict because three tests each get a chance to raise a false alarm.
const warnBelow = 0.01

func (f *ShockFit) warn(log []UnitLog) {
	add := appendTo(&f.Warnings)
	warnOfPart := func(name string, part *DistFit) {
		if part.Dist == nil {
			return
		}
		part.warn()
		for _, warning := range part.Warnings {
			add("%s: %s", name, warning)
		}
	}
	warnOfPart("the gaps", &f.Gaps)
	warnOfPart("the sizes", &f.Damage)
	if f.PowerLaw != nil {
		f.warnOfPowerLaw(log)
	} else {
		clock := readClock(log)
		f.warnOfTests(clock)
		f.warnOfRecords(log, clock)
	}
	if t := f.SizeTrend; t.P < warnBelow {
		add("shocks get %s with age (trend test, p = %.2g), so the fitted damage is only an average", t.pick("smaller", "larger"), t.P)
	}
	warnOfNames(add, lists.Map(log, func(u UnitLog) string { return u.Name }))
	if gap, far := outlyingFirstGap(log); far && (f.PowerLaw == nil || gap > 0.7*f.oldest) {
		add("each unit's first gap is at least %.4g, far longer than any later one; check that start is on the same clock as the times, which may be dates", gap)
	}
}

func (f *ShockFit) warnOfTests(clock clock) {
	add := appendTo(&f.Warnings)
	const notRenewal = "the arrivals are not a renewal process, so the fitted gaps are only an average"
	switch t := f.GapTrend; {
	case t.P < warnBelow:
		add("shocks come %s often with age (trend test, p = %.2g): %s; try the arrivals %q", t.pick("more", "less"), t.P, notRenewal, PowerLaw)
	case f.GapCorrelation.P < warnBelow && !f.alternatesByRounding(clock):
		add("%s (serial correlation test, p = %.2g): %s",
			f.GapCorrelation.pick("long and short gaps alternate", "shocks come in clusters"), f.GapCorrelation.P, notRenewal)
	}
}

// alternatesByRounding reports whether the clock explains a negative correlation:
// a time that is recorded late lengthens one gap and shortens the next.
func (f *ShockFit) alternatesByRounding(clock clock) bool {
	noise := square(clock.tick()) / 12
	if f.Resolution > 0 {
		noise = square(f.Resolution) / 6 // spreading adds as much again
	}
	z := f.GapCorrelation.Z + math.Sqrt(float64(len(clock.gaps)))*noise/stat.PopVariance(clock.gaps, nil)
	return f.GapCorrelation.Z < 0 && 2*special.NormalCDF(z) >= warnBelow
}

// warnOfRecords is about how the log was kept.
func (f *ShockFit) warnOfRecords(log []UnitLog, clock clock) {
	add := appendTo(&f.Warnings)
	// Rounding ties about this many shocks at most.
	byRounding := float64(f.Shocks) * f.Resolution / f.Gaps.Dist.Quantile(0.75)
	switch {
	case f.Resolution == 0:
	case float64(f.Ties) > 10*byRounding+2:
		add("%d ties are more than a clock that ticks every %g explains; if those shocks were truly simultaneous, merge the ties", f.Ties, f.Resolution)
	case clock.hasStrayTies():
		add("%d of the shocks share a time with another, though no other gap is below %.4g; remove any row that was entered twice, or merge the ties", f.Ties, clock.gaps[0])
	}
	if f.Resolution > f.Gaps.Dist.Mean() {
		add("the clock's tick, %g, is longer than the mean gap, so the log shows the rate of shocks but not the shape of their gaps", f.Resolution)
	}
	if !slices.ContainsFunc(log, UnitLog.hasStop) && f.Units > 1 && f.missesLastGaps() {
		add("the units have no stop of observation, which hides their longest gaps; unless each was watched just until its last shock, the fitted gaps are too short, so give stop")
	}
}

// missesLastGaps reports whether it matters to leave out each unit's unfinished
// gap. That is on average (1 + cv²)/2 mean gaps long, where cv is sd/mean.
func (f *ShockFit) missesLastGaps() bool {
	gaps := lists.Map(f.Gaps.Data, func(o Observation) float64 { return o.Value })
	mean, sd := stat.PopMeanStdDev(gaps, nil)
	cv, n := sd/mean, float64(len(gaps))
	bias := float64(f.Units) * (1 + cv*cv) / 2 / n
	return f.Shocks < 20*f.Units || bias > 0.05 || bias > max(0.01, cv/math.Sqrt(n))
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
