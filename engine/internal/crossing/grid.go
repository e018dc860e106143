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

// stepAt returns the length of the step that starts at node.
func (g grid) stepAt(node int) float64 { return g.age(node+1) - g.age(node) }

// after returns the number of the first node past age t, to within rounding.
func (g grid) after(t float64) int {
	return int((math.Float64bits(t/g.span+1)-oneBits)>>(52-g.bits)) + 1
}

func (g grid) age(node int) float64 { return g.agePast(node, 0) }

// agePast returns the age at the given fraction of the step that starts at node.
func (g grid) agePast(node int, fraction float64) float64 {
	step := int64(1) << (52 - g.bits)
	return (math.Float64frombits(uint64(int64(node)*step+int64(fraction*float64(step)))+oneBits) - 1) * g.span
}
