package crossing

import (
	"context"
	"math"
	"slices"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/strength"
)

// A table holds the values of a curve at the first nodes of a grid. Where a probe found the
// curve lower within a step than at both ends, the node at its end has moved to that probe.
type table struct {
	grid   grid
	values []float64
	moved  map[int]float64 // ages, by node
	// lows holds the least of each 2^blockBits values, so that a scan passes them with one look.
	lows      []float64
	blockBits uint
	rises     bool
}

// An extent says how far and how closely a table looks at its curve.
type extent struct {
	end   float64
	nodes int // at most
	// So many probes are spread over the ages up to busy. Each later step has one.
	probes int
	busy   float64
	// suspect is an age to probe in any case.
	suspect float64
}

// newTable stops quietly where the curve gives no value: that is an error only if a unit gets there.
func newTable(ctx context.Context, curve strength.Curve, g grid, e extent) *table {
	t := &table{grid: g, moved: map[int]float64{}}
	nodes := min(g.after(e.end), e.nodes)
	t.values = make([]float64, 0, nodes)
	perStep := max(e.probes/g.after(e.busy), 1)
	_ = guard.Try(func() {
		var probes []float64
		lo, before := 0.0, math.Inf(1)
		for node := 0; node < nodes && g.age(node) <= e.end && before > 0 && ctx.Err() == nil; node++ {
			hi := g.age(node)
			after := curve.At(hi)
			if math.IsNaN(after) {
				return
			}
			if lo > e.busy {
				perStep = 1
			}
			if node > 0 {
				probes = AppendProbes(probes[:0], node, lo, hi, perStep)
			}
			if lo < e.suspect && e.suspect < hi {
				probes = append(probes, e.suspect)
			}
			t.add(curve, probes, before, after)
			lo, before = hi, after
		}
	})
	for t.blockBits = 6; 1<<(2*t.blockBits) < len(t.values)/4; {
		t.blockBits++
	}
	for block := range slices.Chunk(t.values, 1<<t.blockBits) {
		t.lows = append(t.lows, slices.Min(block))
	}
	return t
}

// add appends the node that ends a step, at whose ends the curve is at before and after.
func (t *table) add(curve strength.Curve, probes []float64, before, after float64) {
	lowAge, low := 0.0, math.Inf(1)
	for _, age := range probes {
		value := curve.At(age)
		if value < low {
			lowAge, low = age, value
		}
		t.rises = t.rises || above(value, before)
	}
	t.rises = t.rises || above(after, min(before, low))
	if above(min(before, after), low) {
		t.moved[len(t.values)], after = lowAge, low
	}
	t.values = append(t.values, after)
}

func (t *table) age(node int) float64 {
	if age, ok := t.moved[node]; ok {
		return age
	}
	return t.grid.age(node)
}

// end returns the age up to which the table tells of the curve.
func (t *table) end() float64 { return t.grid.age(max(len(t.values)-1, 0)) }

// briefestDip returns the briefest dip that the table has met and cannot be sure of.
func (t *table) briefestDip(curve strength.Curve) (found dip) {
	v := t.values
	if !t.rises || len(v) < 3 {
		return found
	}
	// A leap just after age 0 ends a dip, which shows a period such as t % π == 0 that no
	// probe could meet. A curve that only starts steeply goes on rising.
	if v[1] > 1.1*v[0] && v[2] <= 1.01*v[1] {
		found = briefDip(curve, 0, v[0], v[0], t.grid.step(), 0)
	}
	for node := 1; node < len(v); node++ {
		if v[node] > v[node-1] || node+1 < len(v) && v[node] > v[node+1] || math.IsInf(v[node], 1) {
			continue
		}
		d := briefDip(curve, t.age(node), v[node], v[node], t.grid.stepAt(node), stagger(node))
		if d.step > 0 && d.width == 0 {
			return d
		}
		found = briefer(found, d)
	}
	return found
}

// bracket is Scanner.bracket as far as the table goes.
func (t *table) bracket(level, from, to float64) (lo, hi float64) {
	last := min(t.grid.after(to), len(t.values)-1)
	for node := t.grid.after(from); node <= last; node++ {
		if t.lows[node>>t.blockBits] > level {
			node |= 1<<t.blockBits - 1
		} else if t.values[node] <= level && from < t.age(node) && t.age(node) < to {
			return max(from, t.age(node-1)), t.age(node)
		}
	}
	for last > 0 && t.age(last) >= to {
		last--
	}
	return max(from, t.age(last)), math.Inf(1)
}
