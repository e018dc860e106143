package optimize

import (
	"math"
	"slices"

	"dmgsh/engine/model"
	"dmgsh/engine/search"
)

// A scale turns a bounded coordinate into the value of a trigger. Equal steps
// cover equal shares of what units pass through, and one end is the latest value.
type scale struct {
	search.Variable
	trigger model.Trigger
	// knots are the values at whole coordinates, rising. A count has none: it is its
	// own coordinate, but for the highest, which stands for latest.
	knots  []float64
	latest float64
	// marks are coordinates that cover the range.
	marks []float64
}

func (p *problem) newScale(t model.Trigger, count int) scale {
	b, seen := p.Bounds[t], p.pilot.valuesOf(t)
	s := scale{trigger: t, latest: p.latest(t)}
	values := newAxis(t, b, seen, count).withSteps(p.pilot.steps[measure(t)]).values
	if measure(t) == model.Shocks {
		s.Variable = search.Variable{Lo: b.Lo, Hi: min(b.Hi, 3*max(highest(seen), b.Lo)+8), Integer: true, Log: true}
		for _, n := range values {
			s.marks = append(s.marks, min(n, s.Hi))
		}
		s.marks = slices.Compact(s.marks)
		return s
	}
	s.knots = distinct(append(values, b.Lo))
	if s.knots[0] == 0 && math.IsInf(highest(s.knots), 1) && len(s.knots) == 2 {
		s.knots = s.knots[1:] // no unit came near any value, which leaves only never
	}
	s.Hi = float64(len(s.knots) - 1)
	for k := range s.knots {
		s.marks = append(s.marks, float64(k))
	}
	return s
}

func (s *scale) value(x float64) float64 {
	if s.knots == nil {
		if x == s.Hi {
			return s.latest
		}
		return x
	}
	whole, part := math.Modf(x)
	lo := s.knots[int(whole)]
	if part == 0 {
		return lo
	}
	hi := s.knots[int(whole)+1]
	if math.IsInf(hi, 1) {
		return lo / (1 - part)
	}
	return min(lo+part*(hi-lo), hi)
}

// coordinate undoes value, as far as the scale reaches.
func (s *scale) coordinate(value float64) float64 {
	if s.knots == nil {
		return min(value, s.Hi)
	}
	k, found := slices.BinarySearch(s.knots, value)
	if found || k == 0 {
		return float64(k)
	}
	lo, hi := s.knots[k-1], s.knots[k]
	if math.IsInf(hi, 1) {
		return float64(k) - lo/value
	}
	return float64(k) - (hi-value)/(hi-lo)
}
