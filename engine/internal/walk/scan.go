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

// A curve that has not been seen to rise is scanned in full only for the first
// auditedInFull units of a pilot. Each other unit looks at one node in auditEvery,
// so that the units share out the nodes and none hides a broad dip.
const auditEvery, auditedInFull = 64, 4

// blockSize is how many tabulated nodes a scan can pass with one look.
const blockSize = 64

// A scanner makes a Solver of a curve that is only a function.
type scanner struct {
	name   string
	curve  strength.Curve
	grid   grid
	walker *Walker
	// watched is set for a curve that cannot be examined in advance.
	watched bool

	// A curve that all units share has its values at the first nodes, the least in
	// each block of them, and safe ages.
	nodes, lows []float64
	safe        *safeAges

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
			return min(s.narrow(level, lo, hi), to)
		}
	}
	return math.Inf(1)
}

// bracket returns ages on each side of the first crossing; hi is +Inf if there is none.
func (s *scanner) bracket(level, from, to float64) (lo, hi float64) {
	plan, never := s.walker.plan, math.Inf(1)
	thorough := s.nodes != nil || plan.rises || plan.model.Resolution > 0
	stride := auditEvery
	if thorough || plan.piloting && s.walker.unit < auditedInFull {
		stride = 1
	}
	switch lo, hi = from, never; {
	case s.grid.span > 0:
		lo, hi = s.scan(level, from, to, stride)
	case to == never:
		lo, hi = s.gallop(level, from)
	}
	// An audit looks at the end even after a crossing, to see a dip that heals.
	if to < never && (hi == never || !thorough) && s.At(to) <= level {
		hi = min(hi, to)
	}
	return lo, hi
}

// scan is bracket over the nodes between from and to, or one in each stride of them.
func (s *scanner) scan(level, from, to float64, stride int) (lo, hi float64) {
	lo = from
	first := s.grid.after(from)
	first += (s.walker.unit - first) & (stride - 1)
	inside := min(s.grid.after(to)-2, len(s.nodes)-1) // a tabulated node sure to be before to
	for node := first; node < lastOctave<<s.grid.bits; node += stride {
		if node < inside && s.lows[node/blockSize] > level {
			node = min(node|(blockSize-1), inside)
		}
		t := s.grid.age(node)
		if t >= to {
			break
		}
		if node%pollEvery < stride {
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

// narrow returns the first age past lo at which the curve is at or below level.
// It picks from a fixed lattice, finer than Tie, so that the answer has the same
// bits whichever way the bracket was found. A few secants settle a smooth curve,
// and halving any other.
func (s *scanner) narrow(level, lo, hi float64) float64 {
	const shift, secants = 8, 8
	before, after := math.Float64bits(lo)>>shift, (math.Float64bits(hi)+1<<shift-1)>>shift
	t0, y0, t1, y1 := lo, s.At(lo), hi, s.At(hi)
	for try := 0; after-before > 1; try++ {
		next := before + (after-before)/2
		if guess := t1 - (y1-level)*(t1-t0)/(y1-y0); try < secants && guess >= lo && guess <= hi {
			next = min(max(math.Float64bits(guess)>>shift, before+1), after-1)
		}
		t0, y0, t1 = t1, y1, math.Float64frombits(next<<shift)
		if y1 = s.At(t1); y1 <= level {
			after = next
		} else {
			before = next
		}
	}
	return math.Float64frombits(after << shift)
}
