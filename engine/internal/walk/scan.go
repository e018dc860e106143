package walk

import (
	"errors"
	"fmt"
	"math"

	"dmgsh/engine/strength"
)

// A grid holds the ages at which a curve is examined: 2^bits equal steps up to
// span, and steps that double with each doubling of age after it, so that a very
// long life takes bounded work. It is laid over the bits of a float64.
type grid struct {
	span float64
	bits uint
}

// lastOctave is where a search with no end gives up: at 2^64 spans.
const lastOctave = 64

const oneBits = 0x3ff << 52

func (g grid) step() float64 { return math.Ldexp(g.span, -int(g.bits)) }

// after returns the number of the first node past age t, to within rounding.
func (g grid) after(t float64) int {
	return int((math.Float64bits(t/g.span+1)-oneBits)>>(52-g.bits)) + 1
}

func (g grid) age(node int) float64 {
	return (math.Float64frombits(uint64(node)<<(52-g.bits)+oneBits) - 1) * g.span
}

// errRises restarts a run that took a curve never to rise, and saw it do so.
var errRises = errors.New("a curve rises")

// auditEvery is how many units share one full scan of a curve that has not been
// seen to rise.
const auditEvery = 64

// A scanner makes a Solver of a curve that is only a function.
type scanner struct {
	name   string
	curve  strength.Curve
	grid   grid
	walker *Walker
	// watched is set for a curve that cannot be examined in advance.
	watched bool

	// A curve that all units share has its values at the first nodes, and safe ages.
	nodes []float64
	safe  *safeAges

	lastAge, lastValue float64
}

// solver returns curve itself if it can solve, or else s set to scan it.
func (s *scanner) solver(curve strength.Curve) strength.Solver {
	if solver, ok := curve.(strength.Solver); ok {
		return solver
	}
	if s.walker.plan.grid.span == 0 && !s.walker.plan.piloting {
		panic(errNoGrid)
	}
	s.curve, s.lastAge = curve, -1
	return s
}

// At implements strength.Curve, and watches for rises.
func (s *scanner) At(t float64) float64 {
	plan := s.walker.plan
	if t == s.lastAge && !plan.serial {
		return s.lastValue
	}
	value := s.curve.At(t)
	if math.IsNaN(value) {
		panic(fmt.Errorf("%s gave NaN at age %g", s.name, t))
	}
	if s.watched && !plan.rises && s.lastAge >= 0 && t > s.lastAge && above(value, s.lastValue) {
		panic(errRises)
	}
	s.lastAge, s.lastValue = t, value
	return value
}

// above reports whether a exceeds b by more than rounding.
func above(a, b float64) bool { return a > b && !(a-b <= 1e-9*math.Abs(b)) }

// Crossing implements strength.Solver.
func (s *scanner) Crossing(level, from, to float64) float64 {
	if s.safe != nil {
		if from = max(from, s.safe.until(level)); from > to {
			return math.Inf(1)
		}
	}
	if s.At(from) <= level {
		return from
	}
	if from < to {
		lo, hi := s.bracket(level, from, to)
		if hi <= math.MaxFloat64 {
			return min(s.bisect(level, lo, hi), to)
		}
	}
	return math.Inf(1)
}

// bracket returns ages on each side of the first crossing; hi is +Inf if there is none.
func (s *scanner) bracket(level, from, to float64) (lo, hi float64) {
	plan, never := s.walker.plan, math.Inf(1)
	// Unless a curve is known or said to need it, it is taken never to rise, and a
	// look at the end of each stretch is enough. A few units check that.
	thorough := s.nodes != nil || plan.rises || plan.model.Resolution > 0
	audit := !thorough && (plan.piloting || s.walker.unit%auditEvery == 0)
	switch lo, hi = from, never; {
	case s.grid.span > 0 && (thorough || audit):
		lo, hi = s.scan(level, from, to)
	case to == never:
		lo, hi = s.gallop(level, from)
	}
	// An audit looks at the end even after a crossing, to see a dip that heals.
	if to < never && (hi == never || audit) && s.At(to) <= level {
		hi = min(hi, to)
	}
	return lo, hi
}

// scan is bracket over the nodes between from and to.
func (s *scanner) scan(level, from, to float64) (lo, hi float64) {
	lo = from
	for node := s.grid.after(from); node < lastOctave<<s.grid.bits; node++ {
		t := s.grid.age(node)
		if t >= to {
			break
		}
		if node%pollEvery == 0 {
			s.walker.job.poll(s.walker.unit)
		}
		if t > lo {
			if s.atNode(node, t) <= level {
				return lo, t
			}
			lo = t
		}
	}
	return lo, math.Inf(1)
}

// gallop is bracket for a falling curve and a stretch with no end.
func (s *scanner) gallop(level, from float64) (lo, hi float64) {
	for lo, hi = from, max(2*from, 0x1p-100); hi < 0x1p200; lo, hi = hi, 2*hi {
		if s.At(hi) <= level {
			return lo, hi
		}
	}
	return lo, math.Inf(1)
}

func (s *scanner) atNode(node int, t float64) float64 {
	if node < len(s.nodes) {
		return s.nodes[node]
	}
	return s.At(t)
}

// bisect returns the first age past lo at which the curve is at or below level.
// It picks from a fixed lattice, finer than Tie, so that the answer has the same
// bits whichever way the bracket was found.
func (s *scanner) bisect(level, lo, hi float64) float64 {
	const shift = 8
	before, after := math.Float64bits(lo)>>shift, (math.Float64bits(hi)+1<<shift-1)>>shift
	for after-before > 1 {
		if mid := before + (after-before)/2; s.At(math.Float64frombits(mid<<shift)) <= level {
			after = mid
		} else {
			before = mid
		}
	}
	return math.Float64frombits(after << shift)
}
