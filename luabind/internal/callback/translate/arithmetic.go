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
	left, leftIsKnown := e.A.(ir.Const)
	right, rightIsKnown := e.B.(ir.Const)
	switch {
	case rightIsKnown:
		return c.withConstant(e.Op, e.A, right.Value)
	case leftIsKnown && (e.Op == "+" || e.Op == "*"):
		return c.withConstant(e.Op, e.B, left.Value)
	case leftIsKnown:
		return c.fromConstant(e.Op, left.Value, e.B)
	}
	a, b := c.operand(e.A), c.operand(e.B)
	switch e.Op {
	case "+":
		return func(f *frame) ir.Value { return a.get(f) + b.get(f) }
	case "-":
		return func(f *frame) ir.Value { return a.get(f) - b.get(f) }
	case "*":
		return func(f *frame) ir.Value { return a.get(f) * b.get(f) }
	case "/":
		return func(f *frame) ir.Value { return a.get(f) / b.get(f) }
	}
	op := ir.BinaryOps[e.Op]
	return func(f *frame) ir.Value { return op(a.get(f), b.get(f)) }
}

// withConstant is e op k.
func (c *compiler) withConstant(op string, e ir.Expr, k float64) code {
	x := c.operand(e)
	switch {
	case op == "+":
		return func(f *frame) ir.Value { return x.get(f) + k }
	case op == "-":
		return func(f *frame) ir.Value { return x.get(f) - k }
	case op == "*":
		return func(f *frame) ir.Value { return x.get(f) * k }
	case op == "/":
		return func(f *frame) ir.Value { return x.get(f) / k }
	case op == "%":
		return func(f *frame) ir.Value { return lua51.Mod(x.get(f), k) }
	case op == "^" && k == 2:
		return func(f *frame) ir.Value { base := x.get(f); return base * base }
	}
	apply := ir.BinaryOps[op]
	return func(f *frame) ir.Value { return apply(x.get(f), k) }
}

// fromConstant is k op e.
func (c *compiler) fromConstant(op string, k float64, e ir.Expr) code {
	x := c.operand(e)
	switch op {
	case "-":
		return func(f *frame) ir.Value { return k - x.get(f) }
	case "/":
		return func(f *frame) ir.Value { return k / x.get(f) }
	}
	apply := ir.BinaryOps[op]
	return func(f *frame) ir.Value { return apply(k, x.get(f)) }
}
