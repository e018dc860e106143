// Package quantiles holds the distribution of a weighted sample in bounded memory.
package quantiles

import (
	"math"
	"slices"
	"sort"

	"dmgsh/engine/internal/mathx/splitmix"
)

const (
	// exactPoints is how many distinct values are kept as they are.
	exactPoints = 1 << 18
	// grain bounds the share that pooled values hold, at grain·√(p(1−p)) near the
	// quantile p. That is the sampling error of 1e9 values, in the tails too.
	grain = 1.0 / (1 << 15)
)

// A Tally collects values, each with a weight. Past exactPoints it pools
// neighbours. The extremes and the heavy values stay as they are, and a pool
// stands on one of its members, so a discrete sample keeps to its own values.
// The same calls in the same order give the same bits. The zero Tally is empty.
type Tally struct {
	points  []point // rising and distinct up to sorted
	sorted  int
	scratch []point
	draws   uint64
}

type point struct{ value, weight float64 }

// Add takes in a value, which must be 0 or more. A weight of 0 leaves it out.
func (t *Tally) Add(value, weight float64) {
	if weight <= 0 {
		return
	}
	t.points = append(t.points, point{math.Abs(value), weight}) // −0 would sort last
	if len(t.points)-t.sorted >= exactPoints {
		t.settle()
	}
}

// Merge adds all that o holds.
func (t *Tally) Merge(o *Tally) {
	for _, p := range o.points {
		t.Add(p.value, p.weight)
	}
}

// Reset empties t, and keeps its memory.
func (t *Tally) Reset() { *t = Tally{points: t.points[:0], scratch: t.scratch} }

// settle sorts the new points in among the old.
func (t *Tally) settle() {
	t.scratch = slices.Grow(t.scratch[:0], len(t.points))
	old, fresh := t.points[:t.sorted], t.points[t.sorted:]
	sortPoints(fresh, t.scratch[:len(fresh)])
	all := t.scratch
	for len(old)+len(fresh) > 0 {
		var next point
		if len(fresh) == 0 || len(old) > 0 && old[0].value <= fresh[0].value {
			next, old = old[0], old[1:]
		} else {
			next, fresh = fresh[0], fresh[1:]
		}
		if len(all) > 0 && all[len(all)-1].value == next.value {
			all[len(all)-1].weight += next.weight
		} else {
			all = append(all, next)
		}
	}
	if len(all) > exactPoints {
		all = t.pool(all)
	}
	t.points, t.sorted, t.scratch = all, len(all), t.points
}

// pool joins neighbours, in place, as far as grain allows. A pool stands on a
// member drawn by weight, so that no share is biased.
func (t *Tally) pool(points []point) []point {
	total := 0.0
	for _, p := range points {
		total += p.weight
	}
	pools, below := points[:1], 0.0 // the weight below the last pool
	for _, p := range points[1:] {
		last := &pools[len(pools)-1]
		joint := last.weight + p.weight
		share := joint / total
		if share*share > grain*grain*(below/total)*(1-(below+joint)/total) {
			below += last.weight
			pools = append(pools, p)
			continue
		}
		t.draws++
		if splitmix.Uniform(splitmix.Mix(t.draws))*joint < p.weight {
			last.value = p.value
		}
		last.weight = joint
	}
	return pools
}

// sortPoints is a radix sort on the bits of the values, which is several times
// faster than comparing them. scratch is as long as points.
func sortPoints(points, scratch []point) {
	const width, mask = 11, 1<<11 - 1 // an even number of passes ends in points
	for shift := 0; shift < 64; shift += width {
		var starts [mask + 2]int
		for _, p := range points {
			starts[math.Float64bits(p.value)>>shift&mask+1]++
		}
		for digit := range mask {
			starts[digit+1] += starts[digit]
		}
		for _, p := range points {
			digit := math.Float64bits(p.value) >> shift & mask
			scratch[starts[digit]] = p
			starts[digit]++
		}
		points, scratch = scratch, points
	}
}

// A Curve is the distribution of what a Tally held. It is safe for concurrent use.
type Curve struct {
	values []float64 // rising
	// upTo[i] is the weight of values[:i+1] and from[i] that of values[i:].
	// Each is summed from its own end, to keep light tails exact.
	upTo, from []float64
}

// Curve returns the distribution so far. The Tally must not be empty.
func (t *Tally) Curve() Curve {
	t.settle()
	n := len(t.points)
	c := Curve{make([]float64, n), make([]float64, n), make([]float64, n+1)}
	sum := 0.0
	for i, p := range t.points {
		sum += p.weight
		c.values[i], c.upTo[i] = p.value, sum
		c.from[n-1-i] = c.from[n-i] + t.points[n-1-i].weight
	}
	return c
}

// Survival returns the share of the weight that lies above x.
func (c Curve) Survival(x float64) float64 {
	return c.from[sort.Search(len(c.values), func(i int) bool { return c.values[i] > x })] / c.from[0]
}

// Quantile returns the least value with the share p of the weight at or below it.
func (c Curve) Quantile(p float64) float64 {
	last := len(c.values) - 1
	if p >= 1 {
		return c.values[last]
	}
	wanted := p * c.upTo[last] * (1 - 0x1p-52) // 0.07 × 100 is a little over 7
	return c.values[sort.Search(last, func(i int) bool { return c.upTo[i] >= wanted })]
}
