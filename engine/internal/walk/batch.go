package walk

import (
	"math"

	"dmgsh/engine/internal/control"
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/kernel"
	"dmgsh/engine/model"
)

// batchShocks bounds the time between looks at the context, and that spent on endless cycles.
const batchShocks = 1 << 15

// A Batch starts a Walker's units past their first shocks at which nothing happens
// under one policy, which the vector kernel takes for many units at once. It changes
// no result, and where the kernel does not serve it starts them as new.
type Batch struct {
	walker *Walker
	policy *Policy
	units  *kernel.Batch // nil if the kernel does not serve
	lo, hi int           // the units that it holds
	places [kernel.BatchSize]uint8
}

// CanBatch reports whether the kernel serves a policy of w's.
func (w *Walker) CanBatch(p *Policy) bool {
	safe := w.safeUnder(&p.Limits)
	return p.plain && w.kernel.Damages != nil && w.skipsUnder(safe) && safe.Until(p.Margin) > 0 && p.earlyZ() > 0
}

// NewBatch returns a Batch for a policy of w's.
func (w *Walker) NewBatch(p *Policy) *Batch {
	b := &Batch{walker: w, policy: p}
	if w.CanBatch(p) {
		b.units = new(kernel.Batch)
	}
	return b
}

// begin has b hold as many new units as it can from lo on, but not hi. It returns the most shocks to take.
func (b *Batch) begin(lo, hi int) (shocks int) {
	w := b.walker
	w.job.poll(lo)
	b.lo, b.hi = lo, min(hi, lo+kernel.BatchSize)
	l := &b.policy.Limits
	within := kernel.Limits{Age: l.lateT(), Total: l.earlyZ(), Margin: l.Margin, LeastStrength: l.leastStrength}
	b.units.Start(&w.kernel, within, w.plan.key, lo, b.hi-lo)
	return min(b.policy.N, w.plan.maxShocks, batchShocks)
}

// hold begins some units, and has the kernel take them as far as that pays.
func (b *Batch) hold(lo, hi int) {
	for range b.begin(lo, hi) {
		b.units.Pass(&b.walker.kernel)
		if !b.units.Busy() {
			break
		}
	}
}

// A Visit is shown the units that have just taken a shock, by their places in a
// batch, and the age and total at each place.
type Visit func(shock int, places []uint8, ages, totals *[kernel.BatchSize]float64)

// Follow takes units from lo on, but not hi, through shocks that it shows to visit,
// and returns how many units it took. Start then gives each as it was left. It needs CanBatch.
func (b *Batch) Follow(lo, hi int, visit Visit) int {
	most, u := b.begin(lo, hi), b.units
	places := b.places[:b.hi-lo]
	for j := range places {
		places[j] = uint8(j)
	}
	// Busy depends on the processor, and would change the order of the caller's sums.
	const fewest = 16
	for shock := 1; shock <= most && len(places) >= fewest; shock++ {
		u.Pass(&b.walker.kernel)
		kept := 0
		for _, j := range places {
			b.places[uint8(kept)] = j
			kept += kernel.Bit(u.Shocks[j] == int64(shock))
		}
		places = places[:kept]
		visit(shock, places, &u.LastShocks, &u.Totals)
	}
	return b.hi - lo
}

// Start is the Walker's Start, for a caller that will start the units up to hi in turn.
func (b *Batch) Start(unit, hi int) {
	w := b.walker
	if b.units == nil {
		w.Start(unit)
		return
	}
	if unit < b.lo || unit >= b.hi {
		b.hold(unit, hi)
	}
	u, j := b.units, unit-b.lo
	w.StartKeyed(unit, u.Keys[j])
	if u.Shocks[j] > 0 {
		w.Age, w.LastShock, w.Total, w.Shocks, w.Event = u.LastShocks[j], u.LastShocks[j], u.Totals[j], int(u.Shocks[j]), model.Shocked
	}
	w.skipped, w.record.GapsBegun, w.record.FatalGaps, w.record.FatalShocks = true, w.Shocks, u.FatalGaps[j], u.FatalShocks[j]
	if next := u.NextShocks[j]; !math.IsNaN(next) {
		w.NextShock, w.record.GapsBegun = next, w.Shocks+1
	}
}

// Ends holds how and when some units' cycles ended, and their controls.
type Ends struct {
	Endings  [kernel.BatchSize]cost.Ending
	Ages     [kernel.BatchSize]float64
	Controls control.Columns
}

// The ways in which the kernel can leave a unit.
const (
	pastT = 1 << iota
	atZ
	atN
	surelySafe // up to T
	ways
	doubtful = cost.Endings
)

// endingBy spares the branches of Advance, which chance would defeat. The kernel takes
// only shocks that leave a unit safe, so nothing else can have come before Z or N.
var endingBy = func() (endings [ways]cost.Ending) {
	for way := range endings {
		switch {
		case way&atZ != 0:
			endings[way] = cost.AtZ
		case way&atN != 0:
			endings[way] = cost.AtN
		case way == pastT|surelySafe:
			endings[way] = cost.AtT
		default:
			endings[way] = doubtful
		}
	}
	return endings
}()

// Walk takes units from lo on, but not hi, to their ends, and returns how many it
// took. It sets their controls only if asked to. It needs CanBatch.
func (b *Batch) Walk(lo, hi int, e *Ends, controls bool) int {
	b.hold(lo, hi)
	w, u, l := b.walker, b.units, &b.policy.Limits
	lateT, earlyZ, safeTotal, n := l.lateT(), l.earlyZ(), l.leastStrength-l.Margin, int64(l.N)
	var left [kernel.BatchSize]uint8
	count := 0
	ages := [2]float64{pastT: l.T}
	for j, total := range u.Totals[:b.hi-lo] {
		late := kernel.Bit(u.NextShocks[j] > lateT)
		ending := endingBy[late*pastT+kernel.Bit(total >= earlyZ)*atZ+kernel.Bit(u.Shocks[j] >= n)*atN+kernel.Bit(total < safeTotal)*surelySafe]
		ages[0] = u.LastShocks[j]
		e.Endings[j], e.Ages[j] = ending, ages[late]
		left[uint8(count)] = uint8(j)
		count += kernel.Bit(ending == doubtful)
	}
	if controls {
		w.meter.ReadBatch(&e.Controls, u, e.Endings[:b.hi-lo], &e.Ages)
	}
	for _, j := range left[:count] {
		b.Start(lo+int(j), hi)
		e.Endings[j], e.Ages[j] = w.Advance(l).Ending(), w.Age
		if controls {
			var c control.Sums
			w.Controls(&c)
			for i, x := range c {
				e.Controls[i][j] = x
			}
		}
	}
	return b.hi - lo
}
