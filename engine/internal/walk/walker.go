// Package walk plays out the lives of units. It is the one place that holds the
// rules of failure, replacement and ties; package sim turns lives into statistics.
package walk

import (
	"errors"
	"fmt"
	"math"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/internal/splitmix"
	"dmgsh/engine/internal/strips"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

// A Cause is why a walk stopped. Where two tie, the lower one wins.
type Cause uint8

// The causes.
const (
	Failure Cause = iota
	ByMovingZ
	ByMargin
	ByZ
	ByMovingN
	ByN
	ByT
	none
)

// Tie is the relative difference within which two ages or two damages count as
// equal, so that three gaps of 0.1 end at T = 0.3 as they do on paper.
const Tie = 1e-12

// pollEvery is the number of shocks between looks at the limit and the context.
const pollEvery = 1 << 12

// The ways in which a policy can have no cost rate.
var (
	ErrEndless  = errors.New("a cycle does not end")
	ErrInstant  = errors.New("every cycle has length 0, so there is no cost rate; a new unit fails or meets a trigger at once")
	ErrOverflow = errors.New("the times or costs are too large or too small to sum; rescale the units, or set T if the tail is very heavy")
)

// The streams of a unit. Each part has its own, so that a change to one part
// leaves the draws of the others as they were. These arbitrary offsets from the
// unit's key put them over 2^50 draws apart.
const (
	gapStream      = 0
	damageStream   = 0x3c6ef372fe94f82b
	strengthStream = 0x510e527fade682d1
	downtimeStream = 0x1f83d9abfb41bd6b
)

// A Walker follows one unit at a time, on one goroutine.
type Walker struct {
	// Age, Total and Shocks are the unit's state where the last walk stopped.
	Age, Total float64
	Shocks     int

	lastShock, nextShock float64 // nextShock < 0 until it is drawn
	nextPoll             int
	drawing              bool // the next shock is being drawn

	// Independent draws come from tables, as a function of the shock's number.
	gapTable, damageTable *strips.Table
	safe                  *crossing.SafeAges
	curve                 strength.Solver

	arrivals                            arrivals.Sampler
	damage                              damage.Sampler
	strength                            strength.Sampler // nil when all units share curve
	gaps, damages, strengths, downtimes rng.Stream
	scanner                             *crossing.Scanner

	plan  *Plan
	job   *job
	unit  int
	key   uint64
	trail trail
}

// Start begins the life of the given unit.
func (w *Walker) Start(unit int) {
	w.unit = unit
	w.start(splitmix.Derive(w.plan.key, uint64(unit)))
}

func (w *Walker) start(key uint64) {
	w.Age, w.Total, w.Shocks = 0, 0, 0
	w.lastShock, w.nextShock, w.drawing = 0, -1, false
	w.nextPoll = min(pollEvery, w.plan.maxShocks)
	w.key = key
	w.job.poll(w.unit)
	if w.gapTable == nil {
		w.gaps.Seed(key + gapStream)
		w.arrivals.Reset(&w.gaps)
	}
	if w.damageTable == nil {
		w.damages.Seed(key + damageStream)
		w.damage.Reset(&w.damages)
	}
	if w.strength != nil {
		w.strengths.Seed(key + strengthStream)
		w.curve = w.scanner.Solver(w.strength.Next(&w.strengths))
	}
}

// LastShock returns the unit's age at its latest shock, or 0.
func (w *Walker) LastShock() float64 { return w.lastShock }

// Strength returns the current unit's strength at age t.
func (w *Walker) Strength(t float64) float64 { return w.curve.At(t) }

// Walk moves the unit on until it fails or meets a stop. Unless it failed, it
// can then walk on to later stops.
func (w *Walker) Walk(s *Stops) Cause {
	safe := w.safeUnder(s)
	sprints := w.gapTable != nil && safe != crossing.NeverSafe
	lateT, earlyZ := s.lateT(), s.earlyZ()
	for {
		if sprints && w.nextShock < 0 {
			if limit := min(s.N, w.nextPoll); w.damageTable != nil {
				w.sprint(s, limit)
			} else {
				w.jog(s, limit)
			}
		}
		// Before calm, the strength is sure to be above the total and its margin.
		calm := safe.Until(w.Total + s.Margin)
		if w.Age >= calm {
			if cause := w.crossedNow(s); cause != none {
				return cause
			}
		}
		if w.Total >= earlyZ {
			return ByZ
		}
		if w.Shocks >= s.N {
			return ByN
		}
		if w.Shocks >= w.nextPoll {
			w.checkLimit(w.Shocks)
			w.nextPoll = min(w.Shocks+pollEvery, w.plan.maxShocks)
		}
		if w.nextShock < 0 {
			if w.gapTable != nil {
				w.nextShock = w.lastShock + w.gapTable.Draw(w.counter(gapStream, w.Shocks+1))
			} else {
				w.nextShock = w.lastShock + w.sampledGap()
			}
		}
		if to := lesser(w.nextShock, lateT); to >= calm {
			if cause := w.crossedBy(s, to); cause != none {
				return cause
			}
		}
		if w.nextShock > lateT {
			w.Age = s.T
			return ByT
		}
		w.Age, w.lastShock, w.nextShock = w.nextShock, w.nextShock, -1
		if w.Shocks++; w.damageTable != nil {
			w.Total += w.damageTable.Draw(w.counter(damageStream, w.Shocks))
		} else {
			w.Total += checked("damage", w.damage.Damage(&w.damages, w.Shocks, w.Age, w.Total))
		}
	}
}

// counter returns the place in a stream of a table's draw for the given shock.
func (w *Walker) counter(stream uint64, shock int) uint64 {
	return w.key + stream + uint64(shock)*splitmix.Step
}

func (w *Walker) sampledGap() float64 {
	w.drawing = true
	gap := checked("arrivals", w.arrivals.Gap(&w.gaps, w.Shocks+1, w.lastShock))
	w.drawing = false
	return gap
}

// crossedNow reports what the unit has met at its present age, if anything that
// depends on a curve.
func (w *Walker) crossedNow(s *Stops) Cause {
	t, total := w.Age, w.Total*(1+Tie)
	switch {
	case w.curve.Crossing(total, t, t) == t:
		return Failure
	case s.movingZ != nil && s.movingZ.Crossing(total, t, t) == t:
		return ByMovingZ
	case s.Margin > 0 && w.curve.Crossing(total+s.Margin*(1+Tie), t, t) == t:
		return ByMargin
	case s.movingN != nil && total < s.Z && s.movingN.Crossing(float64(w.Shocks), t, t) == t:
		return ByMovingN
	}
	return none
}

// crossedBy looks for the first curve that comes down to the unit between now
// and age to, and moves the unit there.
func (w *Walker) crossedBy(s *Stops, to float64) Cause {
	cause, first := none, math.Inf(1)
	// A trigger that ties with the next shock waits for it, as that shock may be fatal.
	look := func(c Cause, curve strength.Solver, level float64) {
		if t := curve.Crossing(level, w.Age, lesser(to, first)); t < w.nextShock*(1-Tie) && t <= first {
			cause, first = c, t
		}
	}
	if s.movingN != nil {
		look(ByMovingN, s.movingN, float64(w.Shocks))
	}
	if s.Margin > 0 {
		look(ByMargin, w.curve, w.Total+s.Margin)
	}
	if s.movingZ != nil {
		look(ByMovingZ, s.movingZ, w.Total)
	}
	if t := w.curve.Crossing(w.Total, w.Age, lesser(to, first*(1+Tie))); t <= math.MaxFloat64 {
		cause, first = Failure, t
	}
	if cause != none {
		w.Age = lesser(first, s.T)
	} else if to > math.MaxFloat64 {
		panic(fmt.Errorf("%w: no more shocks come and the unit never fails; set T", ErrEndless))
	}
	return cause
}

// checkLimit stops a cycle that has had too many shocks, or is no longer wanted.
func (w *Walker) checkLimit(shocks int) {
	if shocks >= w.plan.maxShocks {
		panic(fmt.Errorf("%w within the limit of %d shocks (age %.4g, total damage %.4g); "+
			"check damage against strength, set or bound T or N, or raise Options.MaxShocks",
			ErrEndless, w.plan.maxShocks, w.Age, w.Total))
	}
	w.job.poll(w.unit)
}

// locate says where in the run err arose.
func (w *Walker) locate(err error) error {
	shock := w.Shocks
	if w.drawing {
		shock++
	}
	switch {
	case errors.Is(err, ErrEndless):
		return err
	case shock == 0:
		return fmt.Errorf("%w (unit %d, before shock 1)", err, w.unit+1)
	}
	return fmt.Errorf("%w (unit %d, shock %d)", err, w.unit+1, shock)
}

// lesser is min without its care for NaN and −0, which is slow.
func lesser(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}
