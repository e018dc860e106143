package surface

import (
	"math"
	"slices"

	"dmgsh/engine/internal/kernel"
)

// A value's exponent and the first 8 bits of its fraction are its slot. The guide
// covers 16 doublings, of which 3 lie above the highest edge.
const (
	slotShift  = 52 - 8
	guideSlots = 16 << 8
	slotsBelow = 13 << 8
)

// An axis finds where a value falls among rising, positive edges, mostly in constant time.
type axis struct {
	edges []float64 // ends in +Inf
	// guide holds the bin at the start of each slot from first on.
	guide *[guideSlots]int32
	first uint64
	top   float64 // the highest edge short of never
}

func newAxis(edges []float64) axis {
	a := axis{edges: append(slices.Clone(edges), math.Inf(1)), guide: new([guideSlots]int32)}
	for _, edge := range edges {
		if edge < math.MaxFloat64/2 { // or it stands for never
			a.top = edge
		}
	}
	a.first = max(math.Float64bits(a.top)>>slotShift, slotsBelow) - slotsBelow
	bin := 0
	for slot := range a.guide {
		for start := math.Float64frombits((a.first + uint64(slot)) << slotShift); a.edges[bin] < start; {
			bin++
		}
		a.guide[slot] = int32(bin)
	}
	return a
}

// bin returns the number of edges below x.
func (a *axis) bin(x float64) (bin int) {
	if slot := math.Float64bits(x)>>slotShift - a.first; slot < guideSlots {
		bin = int(a.guide[slot])
	} else if x > a.top {
		bin = int(a.guide[guideSlots-1])
	}
	for a.edges[bin] < x {
		bin++
	}
	return bin
}

// bins is bin for the values at some places of a batch.
func (a *axis) bins(places []uint8, xs *[kernel.BatchSize]float64, bins *[kernel.BatchSize]int32) {
	edges, guide, first := a.edges, a.guide, a.first
	_, _, _ = *xs, *bins, *guide // checks for nil once
	for _, j := range places {
		bits := math.Float64bits(xs[j])
		if slot := bits>>slotShift - first; slot < guideSlots {
			// A slot seldom has two edges, and floats above 0 are in the order of their bits.
			bin := uint64(guide[slot])
			bin += (math.Float64bits(edges[bin]) - bits) >> 63
			if bits <= math.Float64bits(edges[bin]) {
				bins[j] = int32(bin)
				continue
			}
		}
		bins[j] = int32(a.bin(xs[j]))
	}
}
