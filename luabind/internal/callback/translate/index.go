package translate

import (
	"math"

	"dmgsh/luabind/internal/callback/ir"
)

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
			f.at = l.at
			return f.pass(f.member(t, l.key.value), l.guard)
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

// member is index for a string. It is twice as quick through the usual chain of small classes.
func (f *frame) member(x, name ir.Value) ir.Value {
	const classes = 4
	o := f.heap.peek(ir.Table, x)
	for k := 0; k < classes && o != nil && len(o.entries) <= mostUnindexed; k++ {
		value := o.named(name)
		if !ir.IsNil(value) || ir.IsNil(o.meta) {
			return value
		}
		meta := f.heap.peek(ir.Table, o.meta)
		if meta == nil {
			break
		}
		o = f.heap.peek(ir.Table, meta.named(indexEvent))
	}
	return f.index(x, name)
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

func (c *compiler) setIndex(s ir.SetIndex, next *operand) code {
	table, key, value, place := c.operand(s.Table), c.operand(s.Key), c.operand(s.X), s.At
	if key.known && ir.KindOf(key.value) == ir.Text {
		return func(f *frame) ir.Value {
			t, x := table.get(f), value.get(f)
			o := f.heap.peek(ir.Table, t)
			if o == nil || o.origin != nil || !o.replaceNamed(key.value, x) {
				f.at = place
				f.setIndex(t, key.value, x)
			}
			return next.get(f)
		}
	}
	return func(f *frame) ir.Value {
		t, k, x := table.get(f), key.get(f), value.get(f)
		o := f.heap.peek(ir.Table, t)
		if o == nil || o.origin != nil || ir.IsNil(x) || !o.replace(k, x) {
			f.at = place
			f.setIndex(t, k, x)
		}
		return next.get(f)
	}
}

// replace stores a value that is not nil, if no metamethod can apply and no entry is added.
func (o *object) replace(key, value ir.Value) bool {
	bare := ir.IsNil(o.meta)
	if k, ok := o.item(key); ok && bare {
		o.list[k] = value
		return true
	}
	k := o.position(key)
	if k < 0 || !bare && ir.IsNil(o.entries[k].value) {
		return false
	}
	o.entries[k].value = value
	return true
}

// replaceNamed stores a value under a string that is among the first few keys, and has one.
func (o *object) replaceNamed(key, value ir.Value) bool {
	for k, e := range o.entries[:min(len(o.entries), mostUnindexed)] {
		if ir.Same(e.key, key) && !ir.IsNil(e.value) {
			o.entries[k].value = value
			return true
		}
	}
	return false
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
