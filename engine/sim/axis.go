package sim

import (
	"math"
	"slices"
)

// An axis finds where a value falls among rising, positive edges, in constant
// time and with hardly a branch that can be mispredicted.
type axis struct {
	edges []float64 // ends in +Inf
	// guide holds the bin at the start of each of equal ranges of a value's bits.
	guide []int32
	base  int64
	shift uint
}

func newAxis(edges []float64) axis {
	const slots = 2048
	a := axis{edges: append(slices.Clone(edges), math.Inf(1))}
	top := a.edges[max(slices.Index(a.edges, math.Inf(1))-1, 0)]
	a.base = int64(math.Float64bits(max(a.edges[0], top*0x1p-12)))
	span := int64(math.Float64bits(top)) - a.base
	for span>>a.shift >= slots {
		a.shift++
	}
	a.base -= 1 << a.shift
	a.guide = make([]int32, span>>a.shift+3)
	bin := 0
	for slot := 1; slot < len(a.guide); slot++ {
		for start := math.Float64frombits(uint64(a.base + int64(slot)<<a.shift)); a.edges[bin] < start; {
			bin++
		}
		a.guide[slot] = int32(bin)
	}
	return a
}

// bin returns the number of edges below x.
func (a *axis) bin(x float64) int {
	slot := (int64(math.Float64bits(x)) - a.base) >> (a.shift & 63)
	// x &^ (x>>63) is max(x, 0). The compiler would branch for min and max, as
	// their result is an index, and that branch is often mispredicted.
	slot &^= slot >> 63
	over := slot - int64(len(a.guide)-1)
	slot -= over &^ (over >> 63)
	bin := int(a.guide[slot])
	for a.edges[bin] < x {
		bin++
	}
	return bin
}
