// Package walk plays out the lives of units. It is the one place that holds the
// rules of failure, replacement and ties; package sim turns lives into statistics.
package walk

import (
	"errors"
	"fmt"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/control"
	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/internal/kernel"
	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/engine/strength"
)

// pollEvery is the number of shocks between looks at the limit and the context.
const pollEvery = 1 << 12

// The ways in which a policy can have no cost rate.
var (
	ErrEndless  = errors.New("a cycle does not end")
	ErrInstant  = errors.New("every cycle has length 0, so there is no cost rate; a new unit fails or meets a trigger at once")
	ErrOverflow = errors.New("the times or costs are too large or too small to sum; rescale the units, or set T if the tail is very heavy")
)

// The streams of a unit, besides the kernel's. Each part has its own, so that a
// change to one part leaves the draws of the others as they were. These arbitrary
// offsets from the unit's key put them over 2^50 draws apart.
const (
	strengthStream = 0x510e527fade682d1
	downtimeStream = 0x1f83d9abfb41bd6b
	readingStream  = 0x5be0cd19137e2179
	failsStream    = 0x9b05688c2b3e6c1f
	ruleStream     = 0xa54ff53a5f1d36f1
	amountStream   = 0x6a09e667f3bcc908 // wear and prices, which Lua gives no stream
)

// A Unit is the whole state of one life, but for what its parts' samplers
// remember. Where they remember nothing, a copy can be assigned to a Walker and
// walked on from; otherwise the life is replayed from its Start.
type Unit struct {
	kernel.Unit
	gaps, damages, strengths, downtimes rng.Stream
	nextGap                             float64 // stale if the kernel drew it
	nextPoll                            int
	// Key does not give the first keptGaps gaps and keptSizes damages: they came before a Branch.
	keptGaps, keptSizes int
	record              control.Record
	// installed is the calendar time at which the unit was put in.
	installed float64

	// The rest is kept only in an eventful plan.
	readings, failings, rulings, amounts rng.Stream
	skipped                              bool // the kernel has run, so Gap and Size may be stale
	drift                                drift
	agenda                               agenda
	// Paid is the bill so far.
	Paid Bill
}

// A Walker follows one unit at a time, on one goroutine.
type Walker struct {
	Unit

	curve    strength.Solver
	arrivals arrivals.Sampler
	byDamage arrivals.DamageSampler // arrivals, if they are such
	renewal  dist.Dist              // of the gaps, if they are independent
	damage   damage.Sampler
	strength strength.Sampler // nil when all units share curve
	scanner  *crossing.Scanner
	drawing  bool // the next shock is being drawn
	// shared is the curve that every unit starts with, if there is one.
	shared     strength.Solver
	sharedSafe *crossing.SafeAges
	functions
	meter  control.Meter
	weighs bool // the kernel has odds
	// Observe, if set, is told of each step in the unit's total: a "shock", an
	// "inspection", a "repair", "wear", going "down" unseen, or a "failure" that is repaired.
	Observe func(step string)
	// ObserveTime, if set, is told that time passes from the unit's age to another, with no event.
	ObserveTime func(to float64)

	plan   *Plan
	job    *job
	unit   int
	kernel kernel.Kernel
}

// Start begins the life of the given unit.
func (w *Walker) Start(unit int) {
	w.unit = unit
	w.start(splitmix.Derive(w.plan.key, uint64(unit)))
}

func (w *Walker) start(key uint64) {
	w.State = model.State{}
	w.Key, w.LastShock, w.NextShock = key, 0, -1
	w.record.GapsBegun, w.record.FatalGaps, w.record.FatalShocks = 0, 0, 0
	w.drawing, w.nextPoll = false, min(pollEvery, w.plan.maxShocks)
	w.keptGaps, w.keptSizes = 0, 0
	w.job.poll(w.unit)
	if w.kernel.Gaps == nil {
		w.gaps.Seed(key + kernel.GapStream)
		w.arrivals.Reset(&w.gaps)
	}
	if w.kernel.Damages == nil {
		w.damages.Seed(key + kernel.DamageStream)
		w.damage.Reset(&w.damages)
	}
	if w.strength != nil {
		w.strengths.Seed(key + strengthStream)
		w.curve = w.scanner.Solver(w.strength.Next(&w.strengths))
	} else {
		w.curve, w.kernel.Safe = w.shared, w.sharedSafe
	}
	if w.plan.eventful {
		w.startEventful()
	}
}

func (w *Walker) startEventful() {
	w.record.Removed, w.skipped, w.drift, w.agenda, w.Paid = 0, false, drift{}, agenda{}, Bill{}
	if w.resets == nil && w.plan.model.Inspection.Error == nil {
		return
	}
	w.readings.Seed(w.Key + readingStream)
	w.failings.Seed(w.Key + failsStream)
	w.amounts.Seed(w.Key + amountStream)
	for _, reset := range w.resets {
		reset()
	}
}

func (w *Walker) observe(step string) {
	if w.Observe != nil {
		w.Observe(step)
	}
}

// StrengthAt returns the current unit's strength at age t.
func (w *Walker) StrengthAt(t float64) float64 {
	w.noteStrengthUsed()
	return w.curve.At(t)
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
