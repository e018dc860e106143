package sim

import (
	"math"

	"dmgsh/engine/internal/walk"
)

// A cell tallies the stretches of life that units spend in one bin of shock
// number and damage, by the bin of age in which each stretch begins or ends.
// After running sums, it describes the policy at the same place in the grid.
type cell struct {
	alive  float64 // stretches entered minus stretches left
	time   float64 // ages at leaving minus ages at entering
	failed float64
	atN    float64 // arrivals at this bin's N; not summed along N
}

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
	l.totals = newAxis(mapped(g.Z, func(z float64) float64 { return math.Nextafter(min(z*(1-walk.Tie), math.MaxFloat64), 0) }))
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

func (l *layout) fill(h *histogram, w *walk.Walker, latest walk.Stops, lo, hi int) {
	h.units, h.cells = float64(hi-lo), resized(h.cells, l.size.T*l.size.N*l.size.Z)
	h.cells[0].alive = h.units
	for unit := lo; unit < hi; unit++ {
		w.Start(unit)
		l.follow(h.cells, w, &latest)
	}
}

// follow walks a unit from one edge of the grid to the next, until no policy on
// the grid keeps it.
func (l *layout) follow(cells []cell, w *walk.Walker, stops *walk.Stops) {
	var at Point
	for {
		stops.N = l.numbers[at.N]
		if l.margins {
			stops.Margin = l.levels[at.Z]
		} else if len(l.levels) > 0 {
			stops.Z = l.levels[at.Z]
		}
		cause := w.Walk(stops)
		if cause == walk.ByT {
			return
		}
		at.T = l.ages.bin(w.Age)
		weight, time := 1.0, w.Age
		if l.discount != 0 {
			weight, time = walk.Discounted(l.discount, time)
		}
		left := &cells[l.index(at)]
		left.alive--
		left.time += time

		reachedN := cause == walk.ByN || cause == walk.ByMovingN
		switch {
		case reachedN:
		case cause == walk.ByZ && !l.margins && len(l.levels) > 0:
			at.Z, reachedN = l.totals.bin(w.Total), w.Shocks >= stops.N
		case cause == walk.ByMargin && l.margins:
			at.Z++
		case cause == walk.Failure:
			left.failed += weight
			return
		default:
			return
		}
		if at.Z >= l.size.Z {
			return
		}
		if reachedN {
			cells[l.index(at)].atN += weight
			if at.N++; at.N == l.size.N {
				return
			}
		}
		entered := &cells[l.index(at)]
		entered.alive++
		entered.time -= time
	}
}

// accumulate takes running sums along the three axes.
func (l *layout) accumulate(cells []cell) {
	row, sheet := l.size.T, l.size.T*l.size.Z
	for start := 0; start < len(cells); start += row {
		var sum cell
		for i := start; i < start+row; i++ {
			sum.add(&cells[i])
			if cells[i] = sum; start%sheet > 0 {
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
