package translate

import (
	"math"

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

// A lookup is an ir.Index. Its closures take what a table itself holds, and leave the rest to slow.
type lookup struct {
	table, key *operand
	at         *ir.Place
	guard      guard
}

func (l *lookup) accepts(x ir.Value) bool { return !math.IsNaN(x) || l.guard == nil && !ir.IsNil(x) }

func (l *lookup) slow(f *frame, table, key ir.Value) ir.Value {
	f.at = l.at
	return f.pass(f.index(table, key), l.guard)
}

func (c *compiler) index(e ir.Index, g guard) code {
	l := &lookup{c.operand(e.Table), c.operand(e.Key), e.At, g}
	fixed := c.shared(ir.Table, l.table.value)
	if fixed != nil && l.key.inSlot() {
		slot := l.key.slot
		return func(f *frame) ir.Value {
			k, inList := fixed.item(f.slots[slot])
			if inList && l.accepts(fixed.list[k]) {
				return fixed.list[k]
			}
			return l.slow(f, l.table.value, f.slots[slot])
		}
	}
	if l.key.known && ir.KindOf(l.key.value) == ir.Text {
		return func(f *frame) ir.Value {
			t := l.table.get(f)
			o := f.heap.peek(ir.Table, t)
			if o != nil {
				x := o.named(l.key.value)
				if l.accepts(x) {
					return x
				}
			}
			return l.slow(f, t, l.key.value)
		}
	}
	return func(f *frame) ir.Value {
		t, key := l.table.get(f), l.key.get(f)
		o := f.heap.peek(ir.Table, t)
		if o != nil {
			k, inList := o.item(key)
			if inList && l.accepts(o.list[k]) {
				return o.list[k]
			}
		}
		return l.slow(f, t, key)
	}
}

// named is field for a string, but gives Nil if that is not among the first few.
func (o *object) named(key ir.Value) ir.Value {
	for _, e := range o.entries[:min(len(o.entries), mostUnindexed)] {
		if ir.Same(e.key, key) {
			return e.value
		}
	}
	return ir.Nil
}

func (c *compiler) length(e ir.Length, g guard) code {
	x, place := c.operand(e.X), e.At
	return func(f *frame) ir.Value {
		t := x.get(f)
		o := f.heap.peek(ir.Table, t)
		if o != nil && ir.IsNil(o.meta) && len(o.list) <= longestGap {
			return float64(len(o.list))
		}
		f.at = place
		return f.pass(f.lengthOf(t), g)
	}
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

func (c *compiler) newTable(e ir.NewTable) code {
	values, place := c.list(e.Values), e.At
	keys, names := make([]code, len(e.Keys)), make([]ir.Value, len(e.Keys))
	// With nothing but distinct names as keys, no entry needs a search.
	distinct, seen := true, map[uint64]bool{}
	for k, key := range e.Keys {
		if key == nil {
			continue
		}
		name, _ := key.(ir.Const)
		keys[k], names[k] = c.expr(key), name.Value
		distinct = distinct && ir.KindOf(name.Value) == ir.Text && !seen[math.Float64bits(name.Value)]
		seen[math.Float64bits(name.Value)] = true
	}
	return func(f *frame) ir.Value {
		o, table := f.newObject(ir.Table)
		var room [roomForArgs]ir.Value
		items := room[:0]
		for k, value := range values.fixed {
			switch {
			case keys[k] == nil:
				items = append(items, value.get(f))
			case distinct:
				x := value.get(f)
				if !ir.IsNil(x) {
					o.add(names[k], x)
				}
			default:
				key, x := keys[k](f), value.get(f)
				f.at = place
				f.set(o, key, x)
			}
		}
		if values.open != nil {
			items = append(items, values.open(f)...)
		}
		if len(items) > 0 { // they overwrite what keys have stored there
			stored := copy(o.list, items)
			o.list = append(o.list, items[stored:]...)
			o.trim()
		}
		return table
	}
}
