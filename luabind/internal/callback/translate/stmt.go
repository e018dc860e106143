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

func (c *compiler) function(body *ir.Body) code {
	return c.block(body.Stmts, c.returns(ir.List{})).code()
}

// block joins statements to the code that follows them. That gives the function's
// first result, or in a loop one of the signals Again and Leave.
func (c *compiler) block(stmts []ir.Stmt, next *operand) *operand {
	for _, s := range slices.Backward(stmts) {
		switch s := s.(type) {
		case ir.Break:
			next = known(ir.Leave)
		case ir.Return:
			next = c.returns(s.Values)
		default:
			next = &operand{run: c.statement(s, next)}
		}
	}
	return next
}

func (c *compiler) statement(s ir.Stmt, next *operand) code {
	switch s := s.(type) {
	case ir.Do:
		run := c.expr(s.X)
		return func(f *frame) ir.Value { run(f); return next.get(f) }
	case ir.SetLocal:
		slot, value := s.Slot, c.expr(s.X)
		return func(f *frame) ir.Value { f.slots[slot] = value(f); return next.get(f) }
	case ir.SetCell:
		slot, value := s.Slot, c.operand(s.X)
		return func(f *frame) ir.Value { x := value.get(f); f.cell(slot).meta = x; return next.get(f) }
	case ir.SetShared:
		variable, run := s.Variable, c.expr(s.X)
		return func(f *frame) ir.Value { *variable = run(f); return next.get(f) }
	case ir.SetIndex:
		return c.setIndex(s, next)
	case ir.Receive:
		open, first, count := c.open(s.Open), s.First, s.Count
		return func(f *frame) ir.Value {
			values := open(f)
			for k := range count {
				f.slots[first+ir.Slot(k)] = at(values, k)
			}
			return next.get(f)
		}
	case ir.If:
		return c.branch(s.Test, c.block(s.Then, next), c.block(s.Else, next))
	case ir.Loop:
		return c.loop(s, next)
	case ir.Count:
		return c.count(s, next)
	default:
		return c.each(s.(ir.Each), next)
	}
}

// returns leaves all the results in the frame if the caller wants them. A rule's
// caller does not look there if the first is nil.
func (c *compiler) returns(values ir.List) *operand {
	all, count := c.signature&ir.AllResults != 0, len(values.Fixed)
	switch {
	case count == 0 && values.Open == nil && (!all || c.signature&ir.Outermost != 0):
		return known(ir.Nil)
	case !all && count == 0:
		return c.operand(values.Open)
	case !all && count == 1 && values.Open == nil:
		return c.operand(values.Fixed[0])
	}
	list := c.list(values)
	return &operand{run: func(f *frame) ir.Value {
		f.values = list.appendTo(f.values[:0], f)
		return at(f.values, 0)
	}}
}

// finish goes on after a loop whose last round gave x.
func finish(f *frame, x ir.Value, next *operand) ir.Value {
	if ir.Same(x, ir.Leave) {
		return next.get(f)
	}
	return x
}

func (c *compiler) loop(s ir.Loop, next *operand) code {
	round := c.block(s.Body, known(ir.Again))
	return func(f *frame) ir.Value {
		for {
			x := round.get(f)
			if !ir.Same(x, ir.Again) {
				return finish(f, x, next)
			}
			f.poll()
		}
	}
}

func (c *compiler) count(s ir.Count, next *operand) code {
	start, limit, step := c.operand(s.Start), c.operand(s.Limit), c.operand(s.Step)
	slot, round := s.Slot, c.block(s.Body, known(ir.Again))
	return func(f *frame) ir.Value {
		k, last, by := start.get(f), limit.get(f), step.get(f)
		// Like Lua, it starts one step back, which may round.
		for k = k + 0 - by + by; by > 0 && k <= last || by <= 0 && k >= last; k += by {
			f.slots[slot] = k
			x := round.get(f)
			if !ir.Same(x, ir.Again) {
				return finish(f, x, next)
			}
			f.poll()
		}
		return next.get(f)
	}
}

func (c *compiler) each(s ir.Each, next *operand) code {
	table, slot, pairs, place := c.operand(s.Table), s.Slot, s.Pairs, s.At
	round := c.block(s.Body, known(ir.Again))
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
				return next.get(f)
			}
			f.slots[slot], f.slots[slot+1] = key, value
			x := round.get(f)
			if !ir.Same(x, ir.Again) {
				return finish(f, x, next)
			}
		}
	}
}
