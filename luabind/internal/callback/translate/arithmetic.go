package translate

import (
	"math"

	"dmgsh/luabind/internal/callback/ir"
	"dmgsh/luabind/internal/lua51"
)

// Each closure here does one operation, so that no processor fuses two into one
// that rounds otherwise than the VM.

func (c *compiler) unary(e ir.Unary) code {
	x := c.operand(e.X)
	switch e.Op { // these are one instruction, unless called through a variable
	case "-":
		return func(f *frame) ir.Value { return -x.get(f) }
	case "math.sqrt":
		return func(f *frame) ir.Value { return math.Sqrt(x.get(f)) }
	case "math.floor":
		return func(f *frame) ir.Value { return math.Floor(x.get(f)) }
	}
	op := ir.UnaryOps[e.Op]
	return func(f *frame) ir.Value { return op(x.get(f)) }
}

func (c *compiler) binary(e ir.Binary) code {
	a, b := c.operand(e.A), c.operand(e.B)
	if a.known && (e.Op == "+" || e.Op == "*") {
		a, b = b, a
	}
	switch {
	case e.Op == "+":
		return add(a, b)
	case e.Op == "-":
		return subtract(a, b)
	case e.Op == "*":
		return multiply(a, b)
	case e.Op == "/":
		return divide(a, b)
	case e.Op == "%":
		return func(f *frame) ir.Value { return lua51.Mod(a.get(f), b.get(f)) }
	case e.Op == "^" && b.known && b.value == 2:
		return func(f *frame) ir.Value { x := a.get(f); return x * x }
	case e.Op == "math.min":
		return func(f *frame) ir.Value { return lua51.Min(a.get(f), b.get(f)) }
	case e.Op == "math.max":
		return func(f *frame) ir.Value { return lua51.Max(a.get(f), b.get(f)) }
	}
	op := ir.BinaryOps[e.Op]
	return func(f *frame) ir.Value { return op(a.get(f), b.get(f)) }
}

// The four operators have a closure for each form of their operands, which is a
// third quicker than one that asks for the forms each time.

func add(a, b *operand) code {
	p, q, i, j, k := a.code(), b.code(), a.slot, b.slot, b.value
	switch {
	case a.inSlot() && b.known:
		return func(f *frame) ir.Value { return f.slots[i] + k }
	case a.inSlot() && b.inSlot():
		return func(f *frame) ir.Value { return f.slots[i] + f.slots[j] }
	case a.inSlot():
		return func(f *frame) ir.Value { y := q(f); return f.slots[i] + y }
	case b.known:
		return func(f *frame) ir.Value { return p(f) + k }
	case b.inSlot():
		return func(f *frame) ir.Value { x := p(f); return x + f.slots[j] }
	}
	return func(f *frame) ir.Value { return p(f) + q(f) }
}

func subtract(a, b *operand) code {
	p, q, i, j, k := a.code(), b.code(), a.slot, b.slot, b.value
	switch {
	case a.inSlot() && b.known:
		return func(f *frame) ir.Value { return f.slots[i] - k }
	case a.inSlot() && b.inSlot():
		return func(f *frame) ir.Value { return f.slots[i] - f.slots[j] }
	case a.inSlot():
		return func(f *frame) ir.Value { y := q(f); return f.slots[i] - y }
	case a.known:
		return func(f *frame) ir.Value { return a.value - b.get(f) }
	case b.known:
		return func(f *frame) ir.Value { return p(f) - k }
	case b.inSlot():
		return func(f *frame) ir.Value { x := p(f); return x - f.slots[j] }
	}
	return func(f *frame) ir.Value { return p(f) - q(f) }
}

func multiply(a, b *operand) code {
	p, q, i, j, k := a.code(), b.code(), a.slot, b.slot, b.value
	switch {
	case a.inSlot() && b.known:
		return func(f *frame) ir.Value { return f.slots[i] * k }
	case a.inSlot() && b.inSlot():
		return func(f *frame) ir.Value { return f.slots[i] * f.slots[j] }
	case a.inSlot():
		return func(f *frame) ir.Value { y := q(f); return f.slots[i] * y }
	case b.known:
		return func(f *frame) ir.Value { return p(f) * k }
	case b.inSlot():
		return func(f *frame) ir.Value { x := p(f); return x * f.slots[j] }
	}
	return func(f *frame) ir.Value { return p(f) * q(f) }
}

func divide(a, b *operand) code {
	p, q, i, j, k := a.code(), b.code(), a.slot, b.slot, b.value
	switch {
	case a.inSlot() && b.known:
		return func(f *frame) ir.Value { return f.slots[i] / k }
	case a.inSlot() && b.inSlot():
		return func(f *frame) ir.Value { return f.slots[i] / f.slots[j] }
	case a.inSlot():
		return func(f *frame) ir.Value { y := q(f); return f.slots[i] / y }
	case a.known:
		return func(f *frame) ir.Value { return a.value / b.get(f) }
	case b.known:
		return func(f *frame) ir.Value { return p(f) / k }
	case b.inSlot():
		return func(f *frame) ir.Value { x := p(f); return x / f.slots[j] }
	}
	return func(f *frame) ir.Value { return p(f) / q(f) }
}
