package translate

import (
	"math"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/callback/ir"
	"dmgsh/luabind/internal/callback/library"
	"dmgsh/luabind/internal/lua51"
)

// This file has Lua's operators in full. The closures do the common cases themselves.

var (
	indexEvent, newindexEvent, callEvent = text("__index"), text("__newindex"), text("__call")
	lenEvent, eqEvent, ltEvent, leEvent  = text("__len"), text("__eq"), text("__lt"), text("__le")
	protectEvent                         = text("__metatable")
)

// longestChain bounds the tables that one key is sought in, below the VM's own limit.
const longestChain = 50

// metafield is Nil for what is not a table, or has no such field in its metatable.
func (f *frame) metafield(x, event ir.Value) ir.Value {
	o := f.heap.find(ir.Table, x)
	if o == nil || ir.IsNil(o.meta) {
		return ir.Nil
	}
	return f.heap.find(ir.Table, o.meta).field(event)
}

func (f *frame) index(x, key ir.Value) ir.Value {
	if ir.KindOf(key) == ir.NewText {
		key = f.asKey(key)
	}
	for range longestChain {
		o := f.heap.peek(ir.Table, x)
		if o == nil {
			o = f.heap.find(ir.Table, x)
		}
		if o == nil {
			return f.indexOther(x, key)
		}
		value := o.get(key)
		if !ir.IsNil(value) || ir.IsNil(o.meta) {
			return value
		}
		fallback := f.heap.find(ir.Table, o.meta).field(indexEvent)
		switch {
		case ir.IsNil(fallback):
			return ir.Nil
		case ir.KindOf(fallback) == ir.Function:
			return f.call(fallback, 0, x, key)
		}
		x = fallback
	}
	return f.giveUp("it reads through a long chain of metatables")
}

func (f *frame) indexOther(x, key ir.Value) ir.Value {
	switch ir.KindOf(x) {
	case ir.Text, ir.NewText:
		methods := f.stringEvent(indexEvent)
		if ir.KindOf(methods) == ir.Table {
			return f.index(methods, key)
		}
	case ir.Userdata, ir.StreamValue:
		return f.objectField(x, key)
	case ir.ViewValue:
		if !ir.Same(x, f.m.view) {
			f.giveUp("it reads a u that it has kept from another call")
		}
		for k, name := range fieldNames {
			if ir.Same(key, name) {
				return f.m.root.slots[ir.FirstField+k]
			}
		}
		f.giveUp("it reads a field that u does not have")
	}
	return f.giveUp("it indexes what is not a table")
}

// stringEvent reads the metatable of strings.
func (f *frame) stringEvent(event ir.Value) ir.Value {
	w := f.heap.world
	meta := f.heap.find(ir.Table, w.importValue(w.lib.StringMetatable()))
	if meta == nil {
		return ir.Nil
	}
	return meta.field(event)
}

func (f *frame) setIndex(x, key, value ir.Value) {
	key = f.asKey(key)
	for range longestChain {
		o := f.heap.find(ir.Table, x)
		if o == nil {
			f.giveUp("it assigns to a field of what is not a table")
		}
		handler := f.metafield(x, newindexEvent)
		switch {
		case ir.IsNil(handler) || !ir.IsNil(o.get(key)):
			f.set(o, key, value)
			return
		case ir.KindOf(handler) == ir.Function:
			f.call(handler, 0, x, key, value)
			return
		}
		x = handler
	}
	f.giveUp("it assigns through a long chain of metatables")
}

func (f *frame) lengthOf(x ir.Value) ir.Value {
	if s, ok := f.text(x); ok {
		return float64(len(s))
	}
	method := f.metafield(x, lenEvent)
	if !ir.IsNil(method) {
		return f.call(method, 0, x)
	}
	return float64(f.length(f.table(x)))
}

// table gives up unless x is one.
func (f *frame) table(x ir.Value) *object {
	o := f.heap.find(ir.Table, x)
	if o == nil {
		f.giveUp("a value is not a table")
	}
	return o
}

func (f *frame) text(x ir.Value) (s string, ok bool) {
	kind := ir.KindOf(x)
	if kind != ir.Text && kind != ir.NewText {
		return "", false
	}
	return string(f.heap.find(kind, x).data.lua.(lua.LString)), true
}

func (f *frame) newText(s string) ir.Value { return f.newData(ir.NewText, data{lua: lua.LString(s)}) }

func (f *frame) rawEqual(x, y ir.Value) bool {
	if ir.KindOf(x) != ir.NewText && ir.KindOf(y) != ir.NewText {
		return ir.RawEqual(x, y)
	}
	a, xIsText := f.text(x)
	b, yIsText := f.text(y)
	return xIsText && yIsText && a == b
}

func (f *frame) equal(x, y ir.Value) bool {
	switch kind := ir.KindOf(x); {
	case f.rawEqual(x, y):
		return true
	case kind != ir.KindOf(y):
		return false
	case kind == ir.Table:
		holds, _ := f.relate(eqEvent, x, y)
		return holds
	case kind == ir.Userdata && !isOwn(x) && !library.IsValue(f.heap.find(kind, x).data.lua),
		kind == ir.ViewValue:
		f.giveUp("it compares objects")
	}
	return false
}

// relate applies a metamethod of comparison, if both operands have the same one.
func (f *frame) relate(event, x, y ir.Value) (holds, ok bool) {
	method := f.metafield(x, event)
	if ir.KindOf(method) != ir.Function || !ir.Same(method, f.metafield(y, event)) {
		return false, false
	}
	return ir.IsTrue(f.call(method, 0, x, y)), true
}

// less is x < y, or x <= y.
func (f *frame) less(x, y ir.Value, orEqual bool) bool {
	if ir.IsNumber(x) && ir.IsNumber(y) {
		return x < y || orEqual && x == y
	}
	a, xIsText := f.text(x)
	b, yIsText := f.text(y)
	if xIsText && yIsText {
		return a < b || orEqual && a == b
	}
	if orEqual {
		if holds, ok := f.relate(leEvent, x, y); ok {
			return holds
		}
		x, y = y, x
	}
	holds, ok := f.relate(ltEvent, x, y)
	if !ok {
		f.giveUp("it compares values that have no order")
	}
	return holds != orEqual
}

// operators has each ir.Operate, by its Event.
func operators() map[string]func(f *frame, x, y ir.Value) ir.Value {
	unm, concat := text("__unm"), text("__concat")
	all := map[string]func(f *frame, x, y ir.Value) ir.Value{
		"<":  func(f *frame, x, y ir.Value) ir.Value { return ir.Bool(f.less(x, y, false)) },
		"<=": func(f *frame, x, y ir.Value) ir.Value { return ir.Bool(f.less(x, y, true)) },
		">":  func(f *frame, x, y ir.Value) ir.Value { return ir.Bool(f.less(y, x, false)) },
		">=": func(f *frame, x, y ir.Value) ir.Value { return ir.Bool(f.less(y, x, true)) },
		"__unm": func(f *frame, x, _ ir.Value) ir.Value {
			if a, ok := f.operand(x, unm); ok {
				return -a
			}
			return f.call(f.metamethod(unm, x, x), 0, x)
		},
		"__concat": func(f *frame, x, y ir.Value) ir.Value {
			const longest = 1 << 20
			id := [2]uint64{math.Float64bits(x), math.Float64bits(y)}
			if joined, ok := f.heap.joined[id]; ok {
				return joined
			}
			a, xIsText := f.spelling(x)
			b, yIsText := f.spelling(y)
			if xIsText && yIsText && len(a)+len(b) < longest {
				return f.keepJoined(id, x, y, a+b)
			}
			return f.call(f.metamethod(concat, x, y), 0, x, y)
		},
	}
	for symbol, name := range ir.Events {
		op, event := ir.BinaryOps[symbol], text(name)
		all[name] = func(f *frame, x, y ir.Value) ir.Value {
			a, xIsNumber := f.operand(x, event)
			b, yIsNumber := f.operand(y, event)
			if xIsNumber && yIsNumber {
				return op(a, b)
			}
			return f.call(f.metamethod(event, x, y), 0, x, y)
		}
	}
	return all
}

// keepJoined remembers the first short strings that are joined from constants and
// numbers, as those are often keys, such as "mode" .. k.
func (f *frame) keepJoined(id [2]uint64, x, y ir.Value, s string) ir.Value {
	const most, longest = 256, 40
	joined := f.newText(s)
	if len(f.heap.joined) < most && len(s) <= longest && !isOwn(x) && !isOwn(y) {
		joined = f.asKey(joined)
		f.heap.joined[id] = joined
	}
	return joined
}

// operand converts a numeral, as the metamethod that strings come with does.
func (f *frame) operand(x, event ir.Value) (float64, bool) {
	s, isText := f.text(x)
	if !isText {
		return x, ir.IsNumber(x)
	}
	method := f.heap.find(ir.Function, f.stringEvent(event))
	if method != nil && (method.function.source != nil || method.function.name != "") {
		f.giveUp("the metatable of strings has been changed")
	}
	return lua51.ParseNumber(s)
}

func (f *frame) spelling(x ir.Value) (string, bool) {
	if ir.IsNumber(x) {
		return lua51.FormatNumber(x), true
	}
	return f.text(x)
}

// metamethod gives up unless the left operand has one, or is a number and the right one has.
func (f *frame) metamethod(event, x, y ir.Value) ir.Value {
	method := f.metafield(x, event)
	_, spelt := f.spelling(x)
	if ir.IsNil(method) && (ir.IsNumber(x) || ir.KindOf(x) == ir.Table || spelt && ir.IsNil(f.stringEvent(event))) {
		method = f.metafield(y, event)
	}
	if ir.KindOf(method) != ir.Function {
		f.giveUp("an operator has no meaning for its operands")
	}
	return method
}

// check is the slow part of an ir.Check, for an x that is NaN.
func (f *frame) check(x ir.Value, at *ir.Place) float64 {
	if ir.IsNumber(x) {
		return x
	}
	f.at = at
	kind := ir.KindOf(x)
	if kind != ir.Table && kind != ir.Text && kind != ir.NewText {
		f.giveUp("a value is not a number")
	}
	panic(f.heap.world.learn(func(found *Findings) {
		if found.overloaded {
			found.GaveUp = f.obstacle("a value is not a number")
		}
		found.overloaded = true
	}))
}

// number gives up unless x is one.
func (f *frame) number(x ir.Value) float64 {
	if math.IsNaN(x) && !ir.IsNumber(x) {
		f.giveUp("a value is not a number")
	}
	return x
}
