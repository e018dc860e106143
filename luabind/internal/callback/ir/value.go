package ir

import "math"

// A Value is any Lua value. A number is itself. Any other is a NaN that carries a
// Kind and an index, in a pattern that no arithmetic produces. So compare values
// with Same, never with ==.
type Value = float64

const (
	tag       = 0x7ffc << 48
	indexBits = 44
)

// A Kind is a class of values that are not numbers.
type Kind uint64

// The kinds.
const (
	// Plain is nil, a boolean, or a signal that is no Lua value.
	Plain Kind = iota
	// Text is a string that has one index wherever it appears.
	Text
	// NewText is a string that a callback made. Others may have the same letters.
	NewText
	Table
	Function
	Userdata
	// Cell holds a variable that closures share.
	Cell
	// StreamValue is the rng argument of one callback, and ViewValue the u of one call.
	StreamValue
	ViewValue
)

// The plain values. A round of a loop ends with Again or Leave, unless it returns.
var (
	Nil   = Make(Plain, 0)
	False = Make(Plain, 1)
	True  = Make(Plain, 2)
	Again = Make(Plain, 3)
	Leave = Make(Plain, 4)
)

// Make returns the value of a kind that has this index.
func Make(kind Kind, index uint64) Value {
	return math.Float64frombits(tag | uint64(kind)<<indexBits | index)
}

// KindOf is none of the kinds for a number.
func KindOf(x Value) Kind { return Kind((math.Float64bits(x) - tag) >> indexBits) }

// IndexOf undoes Make. For a value of another kind it exceeds every index.
func IndexOf(kind Kind, x Value) uint64 { return math.Float64bits(x) - (tag | uint64(kind)<<indexBits) }

// IsNumber also holds for the NaN of arithmetic.
func IsNumber(x Value) bool { return math.Float64bits(x)-tag >= 1<<48 }

// IsNil reports whether x is nil.
func IsNil(x Value) bool { return math.Float64bits(x) == tag }

// IsTrue reports whether x is neither nil nor false.
func IsTrue(x Value) bool { return math.Float64bits(x)-tag > 1 }

// Same reports whether x and y have the same bits.
func Same(x, y Value) bool { return math.Float64bits(x) == math.Float64bits(y) }

// RawEqual is Lua's rawequal, unless either is a NewText.
func RawEqual(x, y Value) bool { return x == y || Same(x, y) && !IsNumber(x) }

// Bool returns True or False.
func Bool(b bool) Value {
	if b {
		return True
	}
	return False
}
