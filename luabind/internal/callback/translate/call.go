package translate

import (
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/luabind/internal/callback/ir"
)

// roomForArgs is how many a call holds on Go's stack.
const roomForArgs = 6

// A list is the code of an ir.List.
type list struct {
	fixed []*operand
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
		for _, x := range l.open(f) { //nolint:staticcheck // quicker than a copy, for so few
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

// A site is a call in the source.
type site struct {
	signature ir.Signature
	args      *list
	// method is set if the object of a method comes before args.
	method bool
	// few has the arguments, filled up with nil, unless there are or may be more.
	few   *[fewArgs]*operand
	at    *ir.Place
	guard guard
}

const fewArgs = 4

func (c *compiler) site(e ir.Call, signature ir.Signature, g guard) *site {
	s := &site{signature: signature, args: c.list(e.Args), method: e.Method != "", at: e.At, guard: g}
	args := s.args.fixed
	if s.method {
		args = append([]*operand{nil}, args...)
	}
	for k, arg := range e.Args.Fixed {
		s.signature = s.signature.With(len(args)-len(e.Args.Fixed)+k, arg.Type())
	}
	if e.Args.Open == nil && len(args) <= fewArgs {
		s.few = (*[fewArgs]*operand)(append(slices.Clone(args), slices.Repeat([]*operand{known(ir.Nil)}, fewArgs)...))
	}
	return s
}

// call is frame.call, with a quick way into a Lua function of few parameters.
func (s *site) call(f *frame, callee, self ir.Value) ir.Value {
	o := f.heap.peek(ir.Function, callee)
	if o == nil || s.few == nil || !o.function.takesFew {
		return s.callAny(f, callee, self)
	}
	run := o.function.find(s.signature)
	if run == nil || f.next == nil {
		return s.callAny(f, callee, self)
	}
	if !s.method {
		self = s.few[0].get(f)
	}
	second, third, fourth := s.few[1].get(f), s.few[2].get(f), s.few[3].get(f)
	g := f.next
	g.slots[0], g.slots[1], g.slots[2], g.slots[3] = self, second, third, fourth
	g.capture(o)
	f.poll()
	return f.pass(run(g), s.guard)
}

func (s *site) callAny(f *frame, callee, self ir.Value) ir.Value {
	var room [roomForArgs]ir.Value
	args := room[:0]
	if s.method {
		args = append(args, self)
	}
	args = s.args.appendTo(args, f)
	f.at = s.at
	return f.pass(f.call(callee, s.signature, args...), s.guard)
}

func (c *compiler) call(e ir.Call, signature ir.Signature, g guard) code {
	if e.Method != "" {
		return c.methodCall(e, signature, g)
	}
	fixed, _ := e.Callee.(ir.Const)
	o := c.shared(ir.Function, fixed.Value)
	if o != nil && o.function.takesFew && e.Args.Open != nil && o.function.params <= len(e.Args.Fixed)+1 {
		e.Args = ir.List{Fixed: append(slices.Clip(e.Args.Fixed), e.Args.Open)} // it has no use for more
	}
	callee, s := c.operand(e.Callee), c.site(e, signature, g)
	if o == nil || o.function.source != nil {
		return func(f *frame) ir.Value { return s.call(f, callee.get(f), 0) }
	}
	run := func(f *frame) ir.Value { return s.callBuiltin(f, o.function) }
	switch {
	case o.function.builtin == nil:
		c.noteCaveat(untranslated(o.function.name), e.At)
	case g == nil && o.function.constructor != nil:
		return c.construction(o.function.constructor, e, signature, run)
	}
	return c.shortcut(o.function.name, e, s, run)
}

func (s *site) callBuiltin(f *frame, fn *function) ir.Value {
	var room [roomForArgs]ir.Value
	args := s.args.appendTo(room[:0], f)
	f.at = s.at
	if f.next == nil {
		f.callee()
	}
	return f.pass(f.callBuiltin(fn, args), s.guard)
}

// shortcut returns quicker code than general for the commonest calls of builtins.
// Each has one result, a number.
func (c *compiler) shortcut(name string, e ir.Call, s *site, general code) code {
	args := e.Args.Fixed
	switch {
	case e.Args.Open != nil || s.signature&ir.AllResults != 0:
	case name == "math.random" && len(args) == 0:
		return func(f *frame) ir.Value {
			if f.m.stream == nil {
				return general(f)
			}
			return f.m.stream.Uniform()
		}
	case name == "math.random" && len(args) == 1:
		count := s.few[0]
		return func(f *frame) ir.Value {
			n := count.get(f)
			f.at = s.at
			return f.random(1, n)
		}
	case len(args) > 0 && s.args.fixed[0].known:
		o := c.shared(ir.Userdata, s.args.fixed[0].value)
		if o != nil {
			return c.knownMethod(o.data, name, e, general)
		}
	}
	return general
}

func (f *frame) sample(d dist.Dist, at *ir.Place) float64 {
	f.heap.busy++
	x := d.Sample(f.m.stream)
	f.heap.busy--
	if math.IsNaN(x) {
		f.at = at
		f.giveUp("a draw has no value")
	}
	return x
}

func (c *compiler) methodCall(e ir.Call, signature ir.Signature, g guard) code {
	if fixed, ok := c.onConstant(e); ok {
		return c.call(fixed, signature, g)
	}
	receiver, name, place, s := c.operand(e.Callee), c.intern(lua.LString(e.Method)), e.At, c.site(e, signature, g)
	general := func(f *frame, self ir.Value) ir.Value {
		f.at = s.at
		return s.call(f, f.member(self, name), self)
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
			return f.result(f.sample(o.data.dist, place), signature)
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
