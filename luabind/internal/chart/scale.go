package chart

import (
	"fmt"
	"math"
)

// An extent is the range of the values that an axis must show.
type extent struct {
	lo, hi     float64
	fractional bool
}

func newExtent() extent {
	return extent{lo: math.Inf(1), hi: math.Inf(-1)}
}

func (e *extent) add(values ...float64) {
	for _, v := range values {
		if !finite(v) {
			continue
		}
		e.lo, e.hi = min(e.lo, v), max(e.hi, v)
		e.fractional = e.fractional || v != math.Trunc(v)
	}
}

func (e extent) empty() bool { return e.lo > e.hi }

// ends says how an axis treats an end that the user left free.
type ends int

const (
	tight   ends = iota // at the data
	padded              // a little past the data, to make room for markers
	rounded             // at the next tick
)

// A scale maps values to the unit interval.
type scale struct {
	label  string
	lo, hi float64
	log    bool
	whole  bool // the data are whole numbers, so the ticks are too
	names  []string
	paper  func(share float64) float64
	// downward puts the first of the names at the top.
	downward bool
}

func newScale(a Axis, e extent, how ends) (scale, error) {
	s := scale{label: clean(a.Label), lo: e.lo, hi: e.hi, log: a.Log, whole: !e.fractional, names: a.Names}
	if a.Names != nil {
		s.lo, s.hi, s.log = 0.5, float64(len(a.Names))+0.5, false
		return s, nil
	}
	if err := a.validate(e); err != nil {
		return s, err
	}
	if a.Min != nil {
		s.lo, s.hi = *a.Min, max(s.hi, *a.Min)
	}
	if a.Max != nil {
		s.lo, s.hi = min(s.lo, *a.Max), *a.Max
	}
	if a.Paper != nil {
		s.paper, s.log = a.Paper, false
		return s, s.checkPaper()
	}
	if s.flat() {
		s.widen(a)
	}
	if s.flat() { // a fixed end at the greatest or least number there is
		s.widen(Axis{})
	}
	lo, hi := s.padded(how)
	if a.Min == nil && finite(lo) && (lo > 0 || !s.log) {
		s.lo = lo
	}
	if a.Max == nil && finite(hi) {
		s.hi = hi
	}
	return s, nil
}

func (a Axis) validate(e extent) error {
	for _, limit := range []*float64{a.Min, a.Max} {
		switch {
		case limit == nil:
		case !finite(*limit):
			return fmt.Errorf("a limit must be finite, got %g", *limit)
		case a.Log && *limit <= 0:
			return fmt.Errorf("a log axis needs limits above 0, got %g", *limit)
		}
	}
	if a.Min != nil && a.Max != nil && *a.Min >= *a.Max {
		return fmt.Errorf("the lower limit must be below the upper, got %g and %g", *a.Min, *a.Max)
	}
	if a.Log && a.Min == nil && e.lo <= 0 {
		return fmt.Errorf("a log axis cannot show %g; use a linear axis, or cut such values off with a lower limit above 0", e.lo)
	}
	return nil
}

// tiny is the least span that ticks can divide without underflow.
const tiny = 1e-300

// flat reports whether the ends differ by no more than rounding.
func (s scale) flat() bool {
	span := s.hi - s.lo
	return span <= 1e-13*max(math.Abs(s.lo), math.Abs(s.hi)) || span < tiny && !s.log
}

// widen opens a flat range, at its free ends if it has any.
func (s *scale) widen(a Axis) {
	room := math.Abs(s.lo) / 10
	switch {
	case s.log:
		room = s.lo / 2
	case room < tiny:
		room = 1
	case s.whole:
		room = math.Ceil(room)
	}
	if a.Min == nil || a.Max != nil {
		s.lo = max(s.lo-room, -math.MaxFloat64)
	}
	if a.Max == nil || a.Min != nil {
		s.hi = min(s.hi+max(room, math.SmallestNonzeroFloat64), math.MaxFloat64)
	}
}

// padded returns the range with its ends moved out.
func (s scale) padded(how ends) (lo, hi float64) {
	switch {
	case how == tight:
		return s.lo, s.hi
	case how == rounded && !s.log:
		st := s.step(defaultTicks)
		return st.times(math.Floor(s.lo/st.size() + slack)), st.times(math.Ceil(s.hi/st.size() - slack))
	}
	const pad = 0.03
	if s.log {
		factor := math.Exp(pad * s.span())
		return s.lo / factor, s.hi * factor
	}
	room := 2 * pad * s.span()
	return s.lo - room, s.hi + room
}

// linear makes the axis linear. Halving keeps the span of huge values finite.
func (s scale) linear(v float64) float64 {
	if s.paper != nil {
		return s.paper(min(max(v/100, 1e-300), 1-1e-16))
	}
	if s.log {
		return ln(v)
	}
	return v / 2
}

// ln is math.Log, made right for subnormal numbers too.
func ln(v float64) float64 {
	fraction, exponent := math.Frexp(v)
	return math.Log(fraction) + float64(exponent)*math.Ln2
}

func (s scale) span() float64 { return s.linear(s.hi) - s.linear(s.lo) }

// far stands for any position too distant to matter, and is safe to clip.
const far = 1e9

// at returns 0 for the low end, 1 for the high end, and NaN for a gap.
func (s scale) at(v float64) float64 {
	switch {
	case !finite(v):
		return math.NaN()
	case s.log && v <= 0:
		return -far
	}
	return min(max((s.linear(v)-s.linear(s.lo))/s.span(), -far), far)
}

// value is the inverse of at.
func (s scale) value(at float64) float64 {
	x := s.linear(s.lo) + at*s.span()
	if s.log {
		return math.Exp(x)
	}
	return 2 * x
}
