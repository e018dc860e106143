package fit

import (
	"cmp"
	"math"
	"slices"
)

// A sample is data as a likelihood sees them.
type sample struct{ observed, censored, intervals, entries tally }

func newSample(data []Observation) (sample, error) {
	if err := validateData(data); err != nil {
		return sample{}, err
	}
	return sampleOf(data, false), nil
}

// sampleOf takes valid data. byRow keeps their rows apart, for covariates.
func sampleOf(data []Observation, byRow bool) (s sample) {
	for i, o := range data {
		v := tallied{x: o.Value, count: float64(o.Units())}
		if byRow {
			v.row = i
		}
		switch {
		case o.IsInterval():
			s.intervals = append(s.intervals, tallied{o.lower(), o.Upper, v.count, v.row})
		case o.Censored:
			s.censored = append(s.censored, v)
		default:
			s.observed = append(s.observed, v)
		}
		if o.Entry > 0 {
			v.x = o.Entry
			s.entries = append(s.entries, v)
		}
	}
	return sample{s.observed.merged(), s.censored.merged(), s.intervals.merged(), s.entries.merged()}
}

func (s sample) events() float64 { return s.observed.size() + s.intervals.size() }

// greatest is the greatest value that some unit is known to have reached.
func (s sample) greatest() float64 {
	x := math.Inf(-1)
	for _, t := range []tally{s.observed, s.censored, s.intervals} {
		if len(t) > 0 {
			x = max(x, t.last())
		}
	}
	return x
}

// lacksSpread is true where one value would agree with every row. The likelihood
// of a family with a spread then has no peak.
func (s sample) lacksSpread() bool {
	greatest := s.greatest()
	endsBelow := slices.ContainsFunc(s.intervals, func(v tallied) bool { return v.upper < greatest })
	return !endsBelow && (len(s.observed) == 0 || s.observed[0].x == greatest)
}

// isConstant is true of several values above 0 that differ only by rounding, as
// the gaps between evenly spaced times do.
func (s sample) isConstant() bool {
	return s.observed.size() > 1 && s.observed[0].x > (1-1e-6)*s.greatest() && s.greatest() > 0
}

// rough stands in for s in first guesses: it has observed values, and no intervals.
func (s sample) rough() sample {
	switch {
	case s.events() == 0:
		return sample{observed: s.censored}
	case len(s.intervals) == 0:
		return s
	}
	observed := slices.Clone(s.observed)
	for _, v := range s.intervals {
		observed = append(observed, tallied{x: max(v.x, 0)/2 + v.upper/2, count: v.count})
	}
	return sample{observed: observed.merged(), censored: s.censored, entries: s.entries}
}

// spread is a first guess at the width of the values about centre, wide enough
// that no value lies far out in the upper tail.
func (s sample) spread(centre float64) float64 {
	widest := max(s.greatest()-centre, centre-s.observed[0].x)
	if s.observed[0].x == s.greatest() {
		return cmp.Or(math.Abs(centre), 1)
	}
	squares := s.observed.sum(func(x float64) float64 { return square((x - centre) / widest) })
	return max(widest*math.Sqrt(squares/s.observed.size()), (s.greatest()-centre)/5)
}

func square(x float64) float64 { return x * x }

// through maps every value by the rising function f.
func (s sample) through(f func(float64) float64) sample {
	intervals := slices.Clone(s.intervals)
	for i, v := range intervals {
		if !math.IsInf(v.x, -1) {
			intervals[i].x = f(v.x)
		}
		intervals[i].upper = f(v.upper)
	}
	return sample{s.observed.through(f), s.censored.through(f), intervals, s.entries.through(f)}
}

// A tally holds distinct values in rising order. Ties then cost nothing, and
// the order of the rows cannot change a sum.
type tally []tallied

type tallied struct {
	x, upper, count float64 // upper is that of an interval from x
	row             int
}

// merged sorts t in place, and adds up its ties.
func (t tally) merged() tally {
	order := func(a, b tallied) int {
		if a.x != b.x {
			return cmp.Compare(a.x, b.x)
		}
		return cmp.Or(cmp.Compare(a.upper, b.upper), a.row-b.row)
	}
	slices.SortFunc(t, order)
	merged := t[:0]
	for _, v := range t {
		if len(merged) > 0 && order(merged[len(merged)-1], v) == 0 {
			merged[len(merged)-1].count += v.count
		} else {
			merged = append(merged, v)
		}
	}
	return merged
}

func (t tally) last() float64 { return t[len(t)-1].x }

func (t tally) size() float64 { return t.sum(func(float64) float64 { return 1 }) }

func (t tally) mean() float64 {
	size := t.size()
	return t.sum(func(x float64) float64 { return x / size })
}

func (t tally) sum(f func(x float64) float64) float64 {
	var sum compensated
	for _, v := range t {
		sum.add(v.count * f(v.x))
	}
	return sum.total
}

func (t tally) through(f func(float64) float64) tally {
	mapped := slices.Clone(t)
	for i, v := range t {
		mapped[i].x = f(v.x)
	}
	return mapped
}

// A compensated sum is Kahan's. A search takes small differences of large sums.
type compensated struct{ total, lost float64 }

func (s *compensated) add(x float64) {
	term := x - s.lost
	next := s.total + term
	s.total, s.lost = next, next-s.total-term
}
