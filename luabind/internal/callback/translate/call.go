package translate

import (
	"math"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/callback/ir"
)

// roomForArgs is how many a call holds on Go's stack.
const roomForArgs = 6

// A list is the code of an ir.List.
type list struct {
	fixed []operand
	// What open returns is valid until the frame's next call.
	open func(*frame) []ir.Value
}

func (c *compiler) list(values ir.List) *list {
	l := new(list)
	for _, e := range values.Fixed {
		l.fixed = append(l.fixed, c.operand(e))
	}
	if values.Open != nil {
		l.open = c.open(values.Open)
	}
	return l
}

func (l *list) appendTo(values []ir.Value, f *frame) []ir.Value {
	for _, e := range l.fixed {
		values = append(values, e.get(f))
	}
	if l.open != nil {
		for _, x := range l.open(f) { // quicker than a copy, for so few
			values = append(values, x)
		}
	}
	return values
}

// open gives all the values of a Call or Varargs.
func (c *compiler) open(e ir.Expr) func(*frame) []ir.Value {
	if varargs, ok := e.(ir.Varargs); ok {
		return func(f *frame) []ir.Value { return f.heap.peek(ir.Table, f.slots[varargs.Slot]).list }
	}
	run := c.call(e.(ir.Call), ir.AllResults, nil)
	return func(f *frame) []ir.Value {
		run(f)
		return f.next.values
	}
}

func (c *compiler) call(e ir.Call, signature ir.Signature, g guard) code {
	if e.Method != "" {
		return c.methodCall(e, signature, g)
	}
	callee, args, place := c.operand(e.Callee), c.list(e.Args), e.At
	typed := withTypes(signature, 0, e.Args)
	run := func(f *frame) ir.Value {
		var room [roomForArgs]ir.Value
		fn := callee.get(f)
		values := args.appendTo(room[:0], f)
		f.at = place
		return f.pass(f.call(fn, typed, values...), g)
	}
	known, _ := e.Callee.(ir.Const)
	o := c.shared(ir.Function, known.Value)
	if o == nil || o.function.source != nil {
		return run
	}
	if o.function.builtin == nil {
		c.noteCaveat(untranslated(o.function.name), place)
	}
	if g == nil && c.lib.Constructor(o.origin.value.(*lua.LFunction)) != nil && isWrittenOut(e.Args) {
		return constructOnce(run, signature)
	}
	return c.shortcut(o.function.name, e, run)
}

// shortcut returns quicker code than general for the commonest calls of builtins.
// Each has one result, a number.
func (c *compiler) shortcut(name string, e ir.Call, general code) code {
	args := e.Args.Fixed
	switch {
	case e.Args.Open != nil:
	case name == "math.random" && len(args) == 0:
		return func(f *frame) ir.Value {
			if f.m.stream == nil {
				return general(f)
			}
			return f.m.stream.Uniform()
		}
	case name == "dist:sample" && len(args) == 2 && args[1].Type() == ir.Stream:
		known, _ := args[0].(ir.Const)
		o := c.shared(ir.Userdata, known.Value)
		if o != nil && o.data.dist != nil {
			return func(f *frame) ir.Value { return f.sample(o.data, e.At) }
		}
	}
	return general
}

func (f *frame) sample(d *data, at *ir.Place) float64 {
	f.heap.busy++
	x := d.dist.Sample(f.m.stream)
	f.heap.busy--
	if math.IsNaN(x) {
		f.at = at
		f.giveUp("a draw has no value")
	}
	return x
}

// withTypes adds the types of args, which are those from first on.
func withTypes(signature ir.Signature, first int, args ir.List) ir.Signature {
	for k, e := range args.Fixed {
		signature = signature.With(first+k, e.Type())
	}
	return signature
}

func (c *compiler) methodCall(e ir.Call, signature ir.Signature, g guard) code {
	receiver, name, args, place := c.operand(e.Callee), c.intern(lua.LString(e.Method)), c.list(e.Args), e.At
	typed := withTypes(signature, 1, e.Args)
	general := func(f *frame, self ir.Value) ir.Value {
		var room [roomForArgs]ir.Value
		f.at = place
		method := f.index(self, name)
		values := args.appendTo(append(room[:0], self), f)
		f.at = place
		return f.pass(f.call(method, typed, values...), g)
	}
	fixed, draw := e.Args.Fixed, draws[e.Method]
	switch {
	case e.Args.Open != nil:
	case draw != nil && len(fixed) == 0:
		return func(f *frame) ir.Value {
			self := receiver.get(f)
			if !ir.Same(self, f.m.ownStream) {
				return general(f, self)
			}
			return f.result(draw(f), signature)
		}
	case e.Method == "sample" && len(fixed) == 1 && fixed[0].Type() == ir.Stream:
		return func(f *frame) ir.Value {
			self := receiver.get(f)
			o := f.heap.peek(ir.Userdata, self)
			if o == nil || o.data.dist == nil {
				return general(f, self)
			}
			return f.result(f.sample(o.data, place), signature)
		}
	}
	return func(f *frame) ir.Value { return general(f, receiver.get(f)) }
}

// result leaves x where a call with this signature would.
func (f *frame) result(x ir.Value, signature ir.Signature) ir.Value {
	if signature&ir.AllResults != 0 {
		f.leave(x)
	}
	return x
}

func (f *frame) leave(x ir.Value) {
	g := f.callee()
	g.values = append(g.values[:0], x)
}

func (c *compiler) noteCaveat(reason string, at *ir.Place) {
	if c.Caveat == nil {
		c.Caveat = &Obstacle{c.callback, *at, reason}
	}
}
