package crossing

import (
	"fmt"
	"math"

	"dmgsh/engine/strength"
)

// A curve that has not been seen to rise is scanned in full only for the first
// auditedInFull units of a pilot. Each other unit looks at one node in auditEvery,
// so that the units share out the nodes and none hides a broad dip.
const auditEvery, auditedInFull = 64, 4

// offBeat shortens a staggered step, so that a round step and a round period do not keep time.
const offBeat = 0.97134852

// checkEvery is the number of fixed nodes to each staggered look between them.
const checkEvery = 8

// pollEvery is the number of nodes between calls of Unit.Poll.
const pollEvery = 1 << 12

// A Unit tells a Scanner whom it is scanning for.
type Unit interface {
	Number() int
	// Poll panics with an error if the unit is no longer wanted.
	Poll()
}

// A Scanner makes a strength.Solver of a curve that is only a function. It serves one goroutine.
type Scanner struct {
	of     *Shared // the search's own, if each unit has its own curve
	curve  strength.Curve
	search *Search
	unit   Unit
	// watched is set for a curve that cannot be examined in advance.
	watched bool

	lastAge, lastValue float64
}

// Solver returns curve itself if it can solve, or else s set to scan it.
func (s *Scanner) Solver(curve strength.Curve) strength.Solver {
	if solver, ok := curve.(strength.Solver); ok {
		return solver
	}
	if s.search.grid.span == 0 && !s.search.piloting {
		panic(ErrUnprepared)
	}
	s.curve, s.lastAge = curve, -1
	return s
}

// At implements strength.Curve, and watches for rises.
func (s *Scanner) At(t float64) float64 {
	if t == s.lastAge && !s.search.Serial {
		return s.lastValue
	}
	value := s.curve.At(t)
	if math.IsNaN(value) {
		panic(fmt.Errorf("%s gave NaN at age %g", s.of.name, t))
	}
	if s.watched && !s.search.rises && s.lastAge >= 0 && t > s.lastAge && above(value, s.lastValue) {
		panic(riseError{s.of})
	}
	s.lastAge, s.lastValue = t, value
	return value
}

// above reports whether a exceeds b by more than rounding.
func above(a, b float64) bool { return a > b && !(a-b <= 1e-9*math.Abs(b)) }

// Crossing implements strength.Solver.
func (s *Scanner) Crossing(level, from, to float64) float64 {
	if safe := s.of.safe; safe != nil {
		from = max(from, safe.Until(level))
		if from > to {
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
func (s *Scanner) bracket(level, from, to float64) (lo, hi float64) {
	never, table := math.Inf(1), s.of.table
	thorough := s.search.rises || s.search.Resolution > 0 || table != nil && table.rises
	stride := auditEvery
	if thorough || s.search.piloting && s.unit.Number() < auditedInFull {
		stride = 1
	}
	lo, hi = from, never
	tabulated := table != nil && !s.search.Serial
	if tabulated && from < table.end() {
		lo, hi = table.bracket(level, from, to)
	}
	switch {
	case tabulated && (hi < never || to <= table.end()):
		thorough = true
	case s.search.grid.span > 0:
		lo, hi = s.scan(level, lo, to, stride)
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
// Each unit has the nodes at ages of its own, so that between them the units meet even
// a brief dip. But a full scan of a curve that has a table keeps to the table's ages, so
// that a serial run has the bits of any other; then only the checks are staggered.
func (s *Scanner) scan(level, from, to float64, stride int) (lo, hi float64) {
	unit, g, table := s.unit.Number(), s.search.grid, s.of.table
	phase, fixed := stagger(unit), table != nil && stride == 1
	if !fixed {
		g.span *= offBeat
	}
	nextRound := 0.0
	if phase > 0.25 && s.of.known.step == 0 {
		nextRound = math.Inf(1) // a quarter of the units is enough to meet a dip at a round age
	}
	first := g.after(from) - 1
	first += (unit - first) & (stride - 1)
	lo, previous := from, s.lastValue
	for node := first; node < lastOctave<<g.bits; node += stride {
		if node%pollEvery < stride {
			s.unit.Poll()
		}
		t := g.agePast(node, phase)
		if fixed {
			check := g.agePast(node-1, stagger(unit+node))
			if (node-unit)%checkEvery == 0 && lo < check && check < to {
				s.meetsBriefDip(level, check, g.stepAt(node))
			}
			t = g.age(node)
			if s.search.Serial {
				t = table.age(node)
			}
		}
		if t > nextRound {
			end, step := min(t, to), g.stepAt(node)
			d := decimalAbove(4 * step)
			round := d.times(d.count(end))
			nextRound = d.times(d.count(end) + 1)
			for _, age := range [...]float64{round, justAfter(round)} {
				if max(lo, t-step) < age && age < end && s.meetsBriefDip(level, age, step) {
					return lo, age
				}
			}
		}
		if t >= to {
			break
		}
		if t <= lo {
			continue
		}
		value := s.At(t)
		if stride > 1 && above(value, previous) {
			panic(riseError{s.of})
		}
		if value <= level {
			s.recordBriefDip(level, t, value, g.stepAt(node))
			return lo, t
		}
		lo, previous = t, value
	}
	return lo, math.Inf(1)
}

// meetsBriefDip looks at an age between nodes.
func (s *Scanner) meetsBriefDip(level, age, step float64) bool {
	value := s.At(age)
	return value <= level && s.recordBriefDip(level, age, value, step)
}

// recordBriefDip reports whether a crossing lies in a brief dip, and if so has the run warn of it.
func (s *Scanner) recordBriefDip(level, age, value, step float64) bool {
	d := briefDip(s.curve, age, value, level, step, stagger(s.unit.Number()))
	if d.step > 0 {
		s.of.meet(d)
	}
	return d.step > 0
}

// gallop is bracket for a falling curve and a stretch with no end.
func (s *Scanner) gallop(level, from float64) (lo, hi float64) {
	for lo, hi = from, max(2*from, 0x1p-100); hi < 0x1p200; lo, hi = hi, 2*hi {
		if s.At(hi) <= level {
			return lo, hi
		}
	}
	return lo, math.Inf(1)
}

// narrow returns the first age past lo at which the curve is at or below level.
// It picks from a fixed lattice, finer than a tie, so that the answer has the same
// bits whichever way the bracket was found. A few secants settle a smooth curve,
// and halving any other.
func (s *Scanner) narrow(level, lo, hi float64) float64 {
	const shift, secants = 8, 8
	before, after := math.Float64bits(lo)>>shift, (math.Float64bits(hi)+1<<shift-1)>>shift
	t0, y0, t1, y1 := lo, s.At(lo), hi, s.At(hi)
	for try := 0; after-before > 1; try++ {
		next := before + (after-before)/2
		if guess := t1 - (y1-level)*(t1-t0)/(y1-y0); try < secants && guess >= lo && guess <= hi {
			next = min(max(math.Float64bits(guess)>>shift, before+1), after-1)
		}
		t0, y0, t1 = t1, y1, math.Float64frombits(next<<shift)
		y1 = s.At(t1)
		if y1 <= level {
			after = next
		} else {
			before = next
		}
	}
	return math.Float64frombits(after << shift)
}
