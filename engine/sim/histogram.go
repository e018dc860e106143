package sim

import (
	"math"

	"dmgsh/engine/internal/cost"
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

func (l *layout) index(p Point) int { return (p.N*l.size.Z+p.Z)*l.size.T + p.T }

// A filler tallies units into a histogram.
type filler struct {
	layout
	walker *walk.Walker
	latest walk.Limits // of the policy that contains all others
	cells  []cell
	at     Point // where the unit is; T is not kept
}

func (f *filler) fill(h *histogram, lo, hi int) {
	h.units, h.cells = float64(hi-lo), resized(h.cells, f.size.T*f.size.N*f.size.Z)
	h.cells[0].alive = h.units
	f.cells = h.cells
	for unit := lo; unit < hi; unit++ {
		f.walker.Start(unit)
		f.at = Point{}
		for kept := true; kept; {
			kept = f.tallySkipped() && f.tallyNextEdge()
		}
	}
}

// tallySkipped is a fast path for tallyNextEdge: it takes a run of shocks at which
// no more happens than that the unit moves across the grid.
func (f *filler) tallySkipped() bool {
	if f.margins || f.discount != 0 {
		return true
	}
	shocks := f.walker.Shocks
	cells, row, sheet := f.cells, f.size.T, f.size.T*f.size.Z
	n, z := f.at.N, f.at.Z
	ages, totals := f.walker.SkipShocks(&f.latest)
	for k, age := range ages {
		shocks++
		reachedN := shocks >= f.numbers[n]
		if !reachedN && totals[k] <= f.totals.edges[z] {
			continue
		}
		at := n*sheet + f.ages.bin(age)
		cells[at+z*row].leave(age)
		z = f.totals.bin(totals[k])
		if z >= f.size.Z {
			return false
		}
		if reachedN {
			cells[at+z*row].atN++
			n, at = n+1, at+sheet
			if n == f.size.N {
				return false
			}
		}
		cells[at+z*row].enter(age)
	}
	f.at.N, f.at.Z = n, z
	return true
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
