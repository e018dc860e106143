package translate

import (
	"math"
	"slices"
)

// Translated code holds every Lua value in a float64. A number is itself. Any
// other value is a NaN that carries a handle, in a pattern that no arithmetic
// produces.
const tag = 0x7ffc << 48

// A handle names a value that is not a number.
type handle uint64

const (
	nilHandle handle = iota
	falseHandle
	trueHandle
	// again and leave are not Lua values: a loop's body ends with one of them.
	againHandle
	leaveHandle
	// streamHandle is the rng argument.
	streamHandle
	// firstObject and those after it index translator.objects.
	firstObject
)

func (h handle) value() float64 { return math.Float64frombits(tag | uint64(h)) }

// handleOf is only a valid handle if x is not a number; else it equals none.
func handleOf(x float64) handle { return handle(math.Float64bits(x) - tag) }

func (h handle) valid() bool { return h < 1<<48 }

func isNumber(x float64) bool { return !handleOf(x).valid() }

func isTrue(x float64) bool { return handleOf(x) > falseHandle }

func boolean(b bool) float64 {
	if b {
		return trueHandle.value()
	}
	return falseHandle.value()
}

// rawEqual is Lua's == without metamethods.
func rawEqual(x, y float64) bool { return x == y || !isNumber(x) && handleOf(x) == handleOf(y) }

// A kind is the set of values that an expression or a variable may have.
type kind struct {
	numbers count
	number  float64  // the number, if there is just one
	handles []handle // sorted, and never changed in place
}

type count int

const (
	none count = iota
	one
	many
)

var (
	anyNumber = kind{numbers: many}
	anyBool   = kind{handles: []handle{falseHandle, trueHandle}}
)

func only(x float64) kind {
	if isNumber(x) {
		return kind{numbers: one, number: x}
	}
	return kind{handles: []handle{handleOf(x)}}
}

// single returns the value of a kind that has just one.
func (k kind) single() (x float64, ok bool) {
	if k.numbers == none && len(k.handles) == 1 {
		return k.handles[0].value(), true
	}
	return k.number, k.numbers == one && len(k.handles) == 0
}

func (k kind) union(other kind) kind {
	switch {
	case k.numbers == none:
		k.numbers, k.number = other.numbers, other.number
	case other.numbers == many, other.numbers == one && math.Float64bits(k.number) != math.Float64bits(other.number):
		k.numbers = many
	}
	if slices.ContainsFunc(other.handles, func(h handle) bool { return !k.has(h) }) {
		k.handles = slices.Concat(k.handles, other.handles)
		slices.Sort(k.handles)
		k.handles = slices.Compact(k.handles)
	}
	return k
}

// size grows whenever a union adds to k.
func (k kind) size() int { return int(k.numbers) + len(k.handles) }

func (k kind) has(h handle) bool {
	_, found := slices.BinarySearch(k.handles, h)
	return found
}

// split parts k into what counts as false and what counts as true.
func (k kind) split() (falsy, truthy kind) {
	at, _ := slices.BinarySearch(k.handles, trueHandle)
	falsy.handles, k.handles = k.handles[:at], k.handles[at:]
	return falsy, k
}

// objects lists the handles of k other than nil and the booleans.
func (k kind) objects() []handle {
	at, _ := slices.BinarySearch(k.handles, streamHandle)
	return k.handles[at:]
}
