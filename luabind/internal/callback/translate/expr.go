package translate

import (
	"dmgsh/luabind/internal/callback/ir"
)

// slotOf returns the slot that e reads, if it does no more.
func (c *compiler) slotOf(e ir.Expr) (ir.Slot, bool) {
	if field, ok := e.(ir.Field); ok {
		return ir.Slot(ir.FirstField + field.Index), c.signature&ir.Outermost != 0
	}
	local, ok := e.(ir.Local)
	return local.Slot, ok
}

// An operand is code that spares the call of a closure for a slot or a constant.
// Closures hold it by pointer, as they save all that they hold before each call.
type operand struct {
	run   code
	slot  ir.Slot
	known bool
	value ir.Value
}

func known(x ir.Value) *operand { return &operand{known: true, value: x} }

func (c *compiler) operand(e ir.Expr) *operand {
	if slot, ok := c.slotOf(e); ok {
		return &operand{slot: slot}
	}
	if x, ok := e.(ir.Const); ok {
		return known(x.Value)
	}
	return &operand{run: c.expr(e)}
}

func (o *operand) get(f *frame) ir.Value {
	if o.run != nil {
		return o.run(f)
	}
	if o.known {
		return o.value
	}
	return f.slots[o.slot]
}

func (o *operand) inSlot() bool { return o.run == nil && !o.known }

func (o *operand) code() code {
	if o.run != nil {
		return o.run
	}
	return o.get
}

func (f *frame) cell(slot ir.Slot) *object { return f.heap.objects[ir.IndexOf(ir.Cell, f.slots[slot])] }

func (c *compiler) expr(e ir.Expr) code {
	switch e := e.(type) {
	case ir.Const, ir.Local:
		return c.operand(e).code()
	case ir.Field:
		slot := ir.Slot(ir.FirstField + e.Index)
		return func(f *frame) ir.Value { return f.m.root.slots[slot] }
	case ir.Argument:
		return argument(e.Of)
	case ir.Check:
		return c.checked(e.X, e.At)
	case ir.CellValue, ir.Shared, ir.Index, ir.Length, ir.Call:
		return c.checked(e, nil)
	case ir.Varargs:
		values := c.open(e)
		return func(f *frame) ir.Value { return at(values(f), 0) }
	case ir.Unary:
		return c.unary(e)
	case ir.Binary:
		return c.binary(e)
	case ir.Draw:
		return draws[e.Name]
	case ir.Let:
		return c.block(e.Stmts, c.operand(e.X)).code()
	case ir.Choice:
		return c.branch(e.If, c.operand(e.Then), c.operand(e.Else))
	case ir.Logic:
		return c.logic(e)
	case ir.Operate:
		op, a, b, place := operations[e.Event], c.expr(e.A), c.expr(e.B), e.At
		return func(f *frame) ir.Value {
			x, y := a(f), b(f)
			f.at = place
			return op(f, x, y)
		}
	case ir.NewCell, ir.NewClosure, ir.NewTable:
		return c.constructor(e)
	case ir.GiveUp:
		return func(f *frame) ir.Value {
			f.at = e.At
			return f.giveUp(e.Reason)
		}
	}
	return c.branch(e, known(ir.True), known(ir.False))
}

func argument(t ir.Type) code {
	if t == ir.Stream {
		return func(f *frame) ir.Value { return f.m.ownStream }
	}
	return func(f *frame) ir.Value {
		if f.m.view == 0 { // each call's is another, so that a u that is kept shows
			f.heap.views++
			f.m.view = ir.Make(ir.ViewValue, f.heap.views)
		}
		return f.m.view
	}
}

var draws = map[string]code{
	"uniform":     func(f *frame) ir.Value { return f.m.stream.Uniform() },
	"exponential": func(f *frame) ir.Value { return f.m.stream.Exponential() },
	"normal":      func(f *frame) ir.Value { return f.m.stream.Normal() },
}

// A guard is the place of an ir.Check, or nil for none. The closures that most often
// have one apply it themselves, which spares a call.
type guard = *ir.Place

func (f *frame) pass(x ir.Value, g guard) ir.Value {
	if g != nil && x != x { //nolint:gocritic,staticcheck // math.IsNaN would be too much to inline this
		return f.check(x, g)
	}
	return x
}

func (c *compiler) checked(e ir.Expr, g guard) code {
	switch e := e.(type) {
	case ir.CellValue:
		slot := e.Slot
		return func(f *frame) ir.Value { return f.pass(f.cell(slot).meta, g) }
	case ir.Shared:
		variable := e.Variable
		return func(f *frame) ir.Value { return f.pass(*variable, g) }
	case ir.Index:
		return c.index(e, g)
	case ir.Length:
		return c.length(e, g)
	case ir.Call:
		return c.call(e, 0, g)
	}
	x := c.operand(e)
	return func(f *frame) ir.Value { return f.pass(x.get(f), g) }
}

func (c *compiler) constructor(e ir.Expr) code {
	switch e := e.(type) {
	case ir.NewCell:
		value := c.expr(e.X)
		return func(f *frame) ir.Value {
			x := value(f)
			o, cell := f.newObject(ir.Cell)
			o.meta = x
			return cell
		}
	case ir.NewClosure:
		fn, captures := luaFunction(e.Source), c.list(ir.List{Fixed: e.Captures})
		return func(f *frame) ir.Value {
			o, closure := f.newObject(ir.Function)
			o.function, o.list = fn, captures.appendTo(o.list, f)
			return closure
		}
	}
	return c.newTable(e.(ir.NewTable))
}
