package translate

import (
	"math"

	"dmgsh/luabind/internal/callback/ir"
)

// branch goes on with one of two pieces of code. It makes the commonest tests itself.
func (c *compiler) branch(e ir.Expr, then, otherwise *operand) code {
	switch e := e.(type) {
	case ir.Not:
		return c.branch(e.X, otherwise, then)
	case ir.Logic:
		if e.And {
			return c.branch(e.A, &operand{run: c.branch(e.B, then, otherwise)}, otherwise)
		}
		return c.branch(e.A, then, &operand{run: c.branch(e.B, then, otherwise)})
	case ir.Compare:
		return c.compare(e, then, otherwise)
	case ir.Equal:
		holds := c.equal(e)
		return func(f *frame) ir.Value {
			if holds(f) {
				return then.get(f)
			}
			return otherwise.get(f)
		}
	}
	x := c.operand(e)
	return func(f *frame) ir.Value {
		if ir.IsTrue(x.get(f)) {
			return then.get(f)
		}
		return otherwise.get(f)
	}
}

func (c *compiler) compare(e ir.Compare, then, otherwise *operand) code {
	limit, isKnown := e.B.(ir.Const)
	if !isKnown || math.IsInf(limit.Value, 0) {
		return c.compareAny(e, then, otherwise)
	}
	low, high := rangeOf(e.Op, limit.Value)
	if draw, ok := e.A.(ir.Draw); ok && draw.Name == "uniform" && low < 0 {
		return func(f *frame) ir.Value {
			if f.m.stream.Uniform() <= high {
				return then.get(f)
			}
			return otherwise.get(f)
		}
	}
	a := c.operand(e.A)
	return func(f *frame) ir.Value {
		x := a.get(f)
		if low <= x && x <= high {
			return then.get(f)
		}
		return otherwise.get(f)
	}
}

// rangeOf returns the least and the greatest x for which x op limit holds.
func rangeOf(op string, limit float64) (low, high float64) {
	low, high = math.Inf(-1), math.Inf(1)
	switch op {
	case "<":
		return low, math.Nextafter(limit, low)
	case "<=":
		return low, limit
	case ">":
		return math.Nextafter(limit, high), high
	}
	return limit, high
}

func (c *compiler) compareAny(e ir.Compare, then, otherwise *operand) code {
	a, b := c.operand(e.A), c.operand(e.B)
	swapped, orEqual := e.Op[0] == '>', len(e.Op) == 2
	return func(f *frame) ir.Value {
		x, y := a.get(f), b.get(f)
		if swapped {
			x, y = y, x
		}
		if x < y || orEqual && x == y {
			return then.get(f)
		}
		return otherwise.get(f)
	}
}

func (c *compiler) equal(e ir.Equal) test {
	a, b, place := c.operand(e.A), c.operand(e.B), e.At
	right, isKnown := e.B.(ir.Const)
	switch k := right.Value; {
	case isKnown && ir.IsNumber(k):
		return func(f *frame) bool { return a.get(f) == k }
	case isKnown && (ir.KindOf(k) == ir.Plain || ir.KindOf(k) == ir.Text):
		return func(f *frame) bool {
			x := a.get(f)
			return ir.Same(x, k) || ir.KindOf(x) == ir.NewText && f.rawEqual(x, k)
		}
	case e.A.Type() == ir.Number || e.B.Type() == ir.Number:
		return func(f *frame) bool { return a.get(f) == b.get(f) }
	}
	return func(f *frame) bool {
		x, y := a.get(f), b.get(f)
		f.at = place
		return f.equal(x, y)
	}
}

func (c *compiler) logic(e ir.Logic) code {
	a, b, and := c.operand(e.A), c.operand(e.B), e.And
	return func(f *frame) ir.Value {
		x := a.get(f)
		if ir.IsTrue(x) != and {
			return x
		}
		return b.get(f)
	}
}
