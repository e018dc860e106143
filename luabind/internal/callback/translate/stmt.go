package translate

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/callback/ir"
)

// A compiler makes the closures of one function, while the World's lock is held.
type compiler struct {
	*World
	callback  *lua.LFunction
	signature ir.Signature
}

func (c *compiler) function(body *ir.Body) code { return c.block(body.Stmts, c.returns(ir.List{})) }

// block joins statements to the code that follows them. That gives the function's
// first result, or in a loop one of the signals Again and Leave.
func (c *compiler) block(stmts []ir.Stmt, next code) code {
	for _, s := range slices.Backward(stmts) {
		next = c.statement(s, next)
	}
	return next
}

func (c *compiler) statement(s ir.Stmt, next code) code {
	switch s := s.(type) {
	case ir.Do:
		run := c.expr(s.X)
		return func(f *frame) ir.Value { run(f); return next(f) }
	case ir.SetLocal:
		slot, run := s.Slot, c.expr(s.X)
		return func(f *frame) ir.Value { f.slots[slot] = run(f); return next(f) }
	case ir.SetCell:
		slot, run := s.Slot, c.expr(s.X)
		return func(f *frame) ir.Value { x := run(f); f.cell(slot).meta = x; return next(f) }
	case ir.SetShared:
		variable, run := s.Variable, c.expr(s.X)
		return func(f *frame) ir.Value { *variable = run(f); return next(f) }
	case ir.SetIndex:
		return c.setIndex(s, next)
	case ir.Receive:
		open, first, count := c.open(s.Open), s.First, s.Count
		return func(f *frame) ir.Value {
			values := open(f)
			for k := range count {
				f.slots[first+ir.Slot(k)] = at(values, k)
			}
			return next(f)
		}
	case ir.If:
		return c.branch(s.Test, c.block(s.Then, next), c.block(s.Else, next))
	case ir.Loop:
		return c.loop(s, next)
	case ir.Count:
		return c.count(s, next)
	case ir.Each:
		return c.each(s, next)
	case ir.Break:
		return constant(ir.Leave)
	default:
		return c.returns(s.(ir.Return).Values)
	}
}

func (c *compiler) returns(values ir.List) code {
	all, count := c.signature&ir.AllResults != 0, len(values.Fixed)
	switch {
	case count == 0 && values.Open == nil:
		return func(f *frame) ir.Value { f.values = f.values[:0]; return ir.Nil }
	case !all && count == 0:
		return c.expr(values.Open)
	case !all && count == 1 && values.Open == nil:
		return c.expr(values.Fixed[0])
	}
	list := c.list(values)
	return func(f *frame) ir.Value {
		f.values = list.appendTo(f.values[:0], f)
		return at(f.values, 0)
	}
}

func (c *compiler) setIndex(s ir.SetIndex, next code) code {
	table, key, value, place := c.operand(s.Table), c.operand(s.Key), c.expr(s.X), s.At
	return func(f *frame) ir.Value {
		t, k, x := table.get(f), key.get(f), value(f)
		o := f.heap.peek(ir.Table, t)
		if o == nil || o.origin != nil || ir.IsNil(x) || !o.replace(k, x) {
			f.at = place
			f.setIndex(t, k, x)
		}
		return next(f)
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

// finish goes on after a loop whose last round gave x.
func finish(f *frame, x ir.Value, next code) ir.Value {
	if ir.Same(x, ir.Leave) {
		return next(f)
	}
	return x
}

func (c *compiler) loop(s ir.Loop, next code) code {
	round := c.block(s.Body, constant(ir.Again))
	return func(f *frame) ir.Value {
		for {
			x := round(f)
			if !ir.Same(x, ir.Again) {
				return finish(f, x, next)
			}
			f.poll()
		}
	}
}

func (c *compiler) count(s ir.Count, next code) code {
	start, limit, step := c.expr(s.Start), c.expr(s.Limit), c.expr(s.Step)
	slot, round := s.Slot, c.block(s.Body, constant(ir.Again))
	return func(f *frame) ir.Value {
		k, last, by := start(f), limit(f), step(f)
		// Like Lua, it starts one step back, which may round.
		for k = k + 0 - by + by; by > 0 && k <= last || by <= 0 && k >= last; k += by {
			f.slots[slot] = k
			x := round(f)
			if !ir.Same(x, ir.Again) {
				return finish(f, x, next)
			}
			f.poll()
		}
		return next(f)
	}
}

func (c *compiler) each(s ir.Each, next code) code {
	table, slot, pairs, place := c.operand(s.Table), s.Slot, s.Pairs, s.At
	round := c.block(s.Body, constant(ir.Again))
	return func(f *frame) ir.Value {
		t := table.get(f)
		f.at = place
		o := f.table(t)
		if pairs {
			f.startTraversal(o)
		}
		for passed := (cursor{}); ; f.poll() {
			var key, value ir.Value
			if pairs {
				key, value = o.next(&passed)
			} else {
				key, value = float64(passed.items+1), o.get(float64(passed.items+1))
				passed.items++
			}
			if ir.IsNil(value) {
				return next(f)
			}
			f.slots[slot], f.slots[slot+1] = key, value
			x := round(f)
			if !ir.Same(x, ir.Again) {
				return finish(f, x, next)
			}
		}
	}
}
