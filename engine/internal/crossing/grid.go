package crossing

import "math"

// A grid holds the ages at which a curve is examined: 2^bits equal steps up to
// span, and steps that double with each doubling of age after it, so that a very
// long life takes bounded work. It is laid over the bits of a float64.
type grid struct {
	span float64
	bits uint
}

// lastOctave is where a search with no end gives up: at 2^64 spans.
const lastOctave = 64

const oneBits = 0x3ff << 52

func (g grid) step() float64 { return math.Ldexp(g.span, -int(g.bits)) }

// after returns the number of the first node past age t, to within rounding.
func (g grid) after(t float64) int {
	return int((math.Float64bits(t/g.span+1)-oneBits)>>(52-g.bits)) + 1
}

func (g grid) age(node int) float64 {
	return (math.Float64frombits(uint64(node)<<(52-g.bits)+oneBits) - 1) * g.span
}
