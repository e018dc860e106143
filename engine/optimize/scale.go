package optimize

import (
	"math"
	"slices"

	"dmgsh/engine/internal/survey"
	"dmgsh/engine/search"
	"dmgsh/internal/numeric"
)

// A scale turns a bounded coordinate, which package search needs, into the value of a variable.
type scale struct {
	*variable
	span search.Variable
	// knots are the values at whole coordinates, rising. With none, a value is its own
	// coordinate; but the highest count of shocks stands for the latest.
	knots []float64
	// marks are values that cover the range.
	marks []float64
}

// newScale gives equal steps to equal shares of what units pass through.
func newScale(v *variable, count int) scale {
	s := scale{variable: v}
	if v.parameter != nil {
		s.span = *v.parameter
		for _, x := range numeric.Spaced(v.Lo, v.Hi, count, s.span.Log) {
			if v.whole {
				x = math.Round(x)
			}
			s.marks = append(s.marks, v.shortened(x, shortDigits))
		}
		return s
	}
	s.marks = newAxis(v, count).values
	if v.whole {
		s.span = search.Variable{Lo: v.Lo, Hi: min(v.Hi, 3*max(survey.Highest(v.seen), v.Lo)+8), Integer: true, Log: true}
		return s
	}
	return s.through(s.marks)
}

// through returns s with knots at the given values and at its bounds.
func (s scale) through(values []float64) scale {
	s.knots = distinct(append(slices.Clone(values), s.Lo, s.Hi))
	if s.falling && math.IsInf(s.Hi, 1) { // a margin above all strengths changes nothing more
		s.knots = s.knots[:len(s.knots)-1]
	}
	if len(s.knots) == 2 && s.Lo == 0 && math.IsInf(s.knots[1], 1) {
		s.knots = s.knots[1:] // no unit came near any value, which leaves only never
	}
	s.span = search.Variable{Hi: float64(len(s.knots) - 1)}
	return s
}

// focused returns s with most of its length given to the values near x.
func (s scale) focused(x float64) scale {
	const farMarks = 5
	if s.whole || x == s.never {
		return s
	}
	// Even ratios near x keep a smooth rate smooth in the coordinate.
	far := slices.DeleteFunc(slices.Clone(evenChoice(s.marks, farMarks)), func(y float64) bool { return math.Abs(y-x) < math.Abs(x)/2 })
	return s.through(append(s.around(x, 0, 0.06, 0.124, 0.19, 0.26, 0.34, 0.42, 0.6, 1, 3), far...))
}

// value returns that at coordinate x, to so many digits; 0 is all. A knot keeps its digits, as it may lie beside a step.
func (s *scale) value(x float64, digits int) float64 {
	lo, hi := s.Lo, s.Hi
	switch whole, part := math.Modf(x); {
	case s.knots == nil && s.parameter == nil && x == s.span.Hi:
		return s.latest
	case s.knots == nil:
	case part == 0:
		return s.knots[int(whole)]
	case math.IsInf(s.knots[int(whole)+1], 1):
		lo = s.knots[int(whole)]
		x = lo / (1 - part)
	default:
		lo, hi = s.knots[int(whole)], s.knots[int(whole)+1]
		x = lo + part*(hi-lo)
	}
	if digits > 0 {
		x = s.shortened(x, digits)
	}
	return min(max(x, lo), hi)
}

// coordinate undoes value, as far as the scale reaches.
func (s *scale) coordinate(value float64) float64 {
	if s.knots == nil {
		return min(value, s.span.Hi)
	}
	k, found := slices.BinarySearch(s.knots, value)
	if found || k == 0 || k == len(s.knots) {
		return min(float64(k), s.span.Hi)
	}
	lo, hi := s.knots[k-1], s.knots[k]
	if math.IsInf(hi, 1) {
		return float64(k) - lo/value
	}
	return float64(k) - (hi-value)/(hi-lo)
}
