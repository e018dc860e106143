package surface

import (
	"math"
	"sync"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/kernel"
	"dmgsh/engine/internal/walk"
)

// One history decides every policy at once. After i shocks a unit sits at a total L from
// one age to the next, and a policy sees that stretch exactly when i < N, L < Z and the
// stretch begins by T. So no path is stored.

// A cell tallies the stretches of life that units spend in one bin of shock
// number and damage, by the bin of age in which each stretch begins or ends.
// After running sums, it describes the policy at the same place in the grid.
type cell struct {
	alive  float64 // stretches entered minus stretches left
	time   float64 // ages at leaving minus ages at entering
	failed float64
	atN    float64 // arrivals at this bin's N; not summed along N
}

func (c *cell) enter(time float64) { c.alive, c.time = c.alive+1, c.time-time }
func (c *cell) leave(time float64) { c.alive, c.time = c.alive-1, c.time+time }

func (c *cell) add(o *cell) {
	c.alive += o.alive
	c.time += o.time
	c.failed += o.failed
	c.atN += o.atN
}

// A histogram holds the cells by N, then Z, then T. With discounting, ages are
// discounted lengths, and failed and atN sum the events' discount factors.
type histogram struct {
	units float64
	cells []cell
}

// spareCells saves a search from touching new memory at each pass, which is slow.
var spareCells sync.Pool

// cleared returns n empty cells, in the memory of the given ones or of spare ones.
func cleared(cells []cell, n int) []cell {
	if cells == nil {
		if spare, ok := spareCells.Get().(*histogram); ok {
			cells = spare.cells
		}
	}
	if cap(cells) < n {
		cells = make([]cell, n)
	}
	clear(cells[:n]) // a new page that is first read, as by +=, faults twice
	return cells[:n]
}

// A layout says which cell an event falls in.
type layout struct {
	size     Point
	ages     axis
	numbers  []int
	levels   []float64 // the values of Z or of Margin; none if neither varies
	totals   axis
	margins  bool
	discount float64
}

func newLayout(g Grid, discount float64) *layout {
	l := &layout{size: g.Size(), numbers: g.shockNumbers(), levels: g.Z, discount: discount}
	// The edges lean as the walker's comparisons do, so that ties fall alike.
	// The walker stops at the last T, so that edge is left open.
	l.ages = newAxis(mapped(g.T[:l.size.T-1], func(t float64) float64 { return t * (1 + walk.Tie) }))
	levels := g.Z
	if len(levels) == 0 && g.Base.Z > 0 {
		levels = []float64{g.Base.Z}
	}
	l.totals = newAxis(mapped(levels, func(z float64) float64 { return math.Nextafter(min(z*(1-walk.Tie), math.MaxFloat64), 0) }))
	if len(g.Margin) > 0 {
		l.levels, l.margins = g.Margin, true
	}
	return l
}

func mapped(xs []float64, f func(float64) float64) []float64 {
	ys := make([]float64, len(xs))
	for i, x := range xs {
		ys[i] = f(x)
	}
	return ys
}

func (l *layout) cellCount() int { return l.size.T * l.size.N * l.size.Z }

func (l *layout) index(p Point) int { return (p.N*l.size.Z+p.Z)*l.size.T + p.T }

// A filler tallies units into a histogram.
type filler struct {
	layout
	walker *walk.Walker
	batch  *walk.Batch // nil if units go one at a time
	latest walk.Limits // of the policy that contains all others
	cells  []cell
	at     Point // where the unit is; T is not kept
	// places holds where each unit of a batch is, and n the N of those that go on.
	places [kernel.BatchSize]struct{ n, z int32 }
	n      int
	moved  [kernel.BatchSize]uint8
	// The discount factor and discounted length at the latest shock of each.
	weights, times [kernel.BatchSize]float64
}

func newFiller(l *layout, w *walk.Walker) *filler {
	policy := w.Policy(0)
	f := &filler{layout: *l, walker: w, latest: policy.Limits}
	if w.CanBatch(policy) && !l.margins {
		f.batch = w.NewBatch(policy)
		for j := range f.weights {
			f.weights[j] = 1
		}
	}
	return f
}

func (f *filler) fill(h *histogram, lo, hi int) {
	h.units, h.cells = float64(hi-lo), cleared(h.cells, f.cellCount())
	h.cells[0].alive = h.units
	f.cells = h.cells
	if f.batch == nil {
		for unit := lo; unit < hi; unit++ {
			f.walker.Start(unit)
			f.tallyFrom(Point{})
		}
		return
	}
	for unit := lo; unit < hi; {
		f.n = 0
		clear(f.places[:])
		n := f.batch.Follow(unit, hi, f.tallyShock)
		for _, at := range f.places[:n] {
			if int(at.n) < f.size.N && int(at.z) < f.size.Z {
				f.batch.Start(unit, hi)
				f.tallyFrom(Point{N: int(at.n), Z: int(at.z)})
			}
			unit++
		}
	}
}

// tallyFrom takes the walker's unit from the given place to its end.
func (f *filler) tallyFrom(at Point) {
	for f.at = at; f.tallyNextEdge(); {
	}
}

// tallyShock is a fast path for tallyNextEdge: it takes units that have had the same
// shock, at which no more happens than that they move across the grid.
func (f *filler) tallyShock(shock int, units []uint8, ages, totals *[kernel.BatchSize]float64) {
	row, sheet := f.size.T, f.size.T*f.size.Z
	left := f.cells[f.n*sheet:][:sheet]
	entered, reachedN := left, shock >= f.numbers[f.n]
	if reachedN {
		f.n++
		entered = f.cells[f.n*sheet:] // empty after the last N
	} else {
		units = f.pastEdge(units, totals)
	}
	// Several short loops keep their values in registers.
	var ts, zs [kernel.BatchSize]int32
	f.ages.bins(units, ages, &ts)
	f.totals.bins(units, totals, &zs)
	weights, times := &f.weights, ages
	if f.discount != 0 {
		times = &f.times
		for _, j := range units {
			weights[j], times[j] = cost.Discounted(f.discount, ages[j])
		}
	}
	n := int32(f.n)
	for _, j := range units {
		at := &f.places[j]
		left[int(at.z)*row+int(ts[j])].leave(times[j])
		at.n, at.z = n, zs[j]
	}
	for _, j := range units {
		i := int(zs[j])*row + int(ts[j])
		if i >= len(left) {
			continue // past the last Z
		}
		if reachedN {
			left[i].atN += weights[j]
		}
		if i < len(entered) {
			entered[i].enter(times[j])
		}
	}
}

// pastEdge returns those of units whose totals have left their bins.
func (f *filler) pastEdge(units []uint8, totals *[kernel.BatchSize]float64) []uint8 {
	count := 0
	for _, j := range units {
		f.moved[uint8(count)] = j
		if totals[j] > f.totals.edges[f.places[j].z] {
			count++
		}
	}
	return f.moved[:count]
}

// tallyNextEdge takes the unit to the next edge of the grid, or to its end. It
// reports whether any policy still keeps the unit.
func (f *filler) tallyNextEdge() bool {
	w, at, limits := f.walker, &f.at, f.latest
	limits.N = f.numbers[at.N]
	if f.margins {
		limits.Margin = f.levels[at.Z]
	} else if len(f.levels) > 0 {
		limits.Z = f.levels[at.Z]
	}
	cause := w.Advance(&limits)
	if cause == walk.ByT {
		return false
	}
	at.T = f.ages.bin(w.Age)
	weight, time := cost.Discounted(f.discount, w.Age)
	left := &f.cells[f.index(*at)]
	left.leave(time)

	reachedN := cause.Ending() == cost.AtN
	switch {
	case reachedN:
	case cause == walk.ByZ && !f.margins && len(f.levels) > 0:
		at.Z, reachedN = max(f.totals.bin(w.Total), at.Z+1), w.Shocks >= limits.N
	case cause == walk.ByMargin && f.margins:
		at.Z++
	case cause == walk.Failure:
		left.failed += weight
		return false
	default:
		return false
	}
	if at.Z >= f.size.Z {
		return false
	}
	if reachedN {
		f.cells[f.index(*at)].atN += weight
		at.N++
		if at.N == f.size.N {
			return false
		}
	}
	f.cells[f.index(*at)].enter(time)
	return true
}

// accumulate takes running sums along the three axes.
func (l *layout) accumulate(cells []cell) {
	row, sheet := l.size.T, l.size.T*l.size.Z
	for start := 0; start < len(cells); start += row {
		var sum cell
		for i := start; i < start+row; i++ {
			sum.add(&cells[i])
			cells[i] = sum
			if start%sheet > 0 {
				cells[i].add(&cells[i-row])
			}
		}
	}
	for i := sheet; i < len(cells); i++ {
		atN := cells[i].atN
		cells[i].add(&cells[i-sheet])
		cells[i].atN = atN
	}
}
