package translate

import (
	"slices"
	"sync/atomic"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/callback/ir"
	"dmgsh/luabind/internal/callback/library"
)

// A Shape says how a callback is called.
type Shape struct {
	// Stream is whether the first argument is the rng. Numbers follow it, or else u.
	Stream  bool
	Numbers int
	Unit    bool
	// Decides is set for a rule, which has a second result and its own code for each event.
	Decides bool
}

const eventCount = int(model.Repaired) + 1

var (
	fieldNames  = texts(ir.Fields[:]...)
	eventNames  = texts(model.Started.String(), model.Shocked.String(), model.Inspected.String(), model.Repaired.String())
	actionNames = texts(model.Replace.String(), model.Inspect.String(), model.Repair.String())
)

func texts(list ...string) []ir.Value {
	values := make([]ir.Value, len(list))
	for k, s := range list {
		values[k] = text(s)
	}
	return values
}

// types lists those of the arguments.
func (s Shape) types(event model.Event) []ir.Type {
	var types []ir.Type
	if s.Stream {
		types = append(types, ir.Stream)
	}
	switch {
	case s.Decides:
		return append(types, ir.ViewAt(event))
	case s.Unit:
		return append(types, ir.View)
	}
	return append(types, slices.Repeat([]ir.Type{ir.Number}, s.Numbers)...)
}

func (s Shape) signatures() []ir.Signature {
	signatures := make([]ir.Signature, 1, eventCount)
	if s.Decides {
		signatures = slices.Repeat([]ir.Signature{ir.AllResults}, eventCount)
	}
	for event := range signatures {
		for k, t := range s.types(model.Event(event)) {
			signatures[event] = signatures[event].With(k, t)
		}
	}
	return signatures
}

// A Machine runs one callback on one goroutine, and holds one unit's state.
type Machine struct {
	_      [cacheLine]byte
	stream *rng.Stream
	// bodies has the code to call, by event if the callback Decides.
	bodies [eventCount]code
	// view stands for the u of this call once that is needed as a value, and is 0 before.
	view ir.Value
	// firstNumber is the slot of the first argument that is one.
	firstNumber ir.Slot
	root        frame

	world    *World
	callback *lua.LFunction
	shape    Shape
	// ownStream stands for its rng, factory for the callback, and unit for what
	// that has last returned.
	ownStream, factory, unit ir.Value
	// bound is the function that bodies belong to.
	bound       *function
	stopped     *atomic.Bool
	interrupted func() error
	_           [cacheLine]byte
}

// NewMachine returns a machine that calls fn, or if that is a factory, what it
// returns. A call that is stopped panics with the error of interrupted.
func (w *World) NewMachine(fn *lua.LFunction, shape Shape, factory bool, interrupted func() error) *Machine {
	m := &Machine{world: w, callback: fn, shape: shape, stopped: w.run.Stopped, interrupted: interrupted}
	file, line := library.Position(fn)
	m.root = frame{m: m, heap: w.heap, at: &ir.Place{File: file, Line: line}}
	if !w.run.Serial {
		m.root.heap = newHeap(w)
	}
	m.root.heap.machines = append(m.root.heap.machines, m)
	if shape.Stream {
		m.firstNumber = 1
	}
	w.mu.Lock()
	m.ownStream, m.factory = ir.Make(ir.StreamValue, uint64(w.machines)), w.intern(fn)
	w.machines++
	w.mu.Unlock()
	m.unit = m.factory
	if !factory {
		m.bind()
	}
	return m
}

// bind prepares the calls of m.unit.
func (m *Machine) bind() {
	o := m.root.heap.find(ir.Function, m.unit)
	m.root.capture(o)
	fn := o.function
	if fn == m.bound {
		return
	}
	for event, signature := range m.shape.signatures() {
		types := m.shape.types(model.Event(event))
		if fn.source != nil && !fn.varargs && fn.params <= len(types) {
			m.bodies[event] = m.compile(fn, signature|ir.Outermost)
		} else {
			m.bodies[event] = forward(types, signature)
		}
	}
	m.bound = fn
}

// forward is the body for a function that does not take its arguments as they lie in the slots.
func forward(types []ir.Type, signature ir.Signature) code {
	var args ir.List
	for k, t := range types {
		if t == ir.Number {
			args.Fixed = append(args.Fixed, ir.Local{Slot: ir.Slot(k), Of: t})
		} else {
			args.Fixed = append(args.Fixed, ir.Argument{Of: t})
		}
	}
	list := new(compiler).list(args)
	return func(f *frame) ir.Value {
		var room [roomForArgs]ir.Value
		x := f.call(f.m.unit, signature, list.appendTo(room[:0], f)...)
		f.values = append(f.values[:0], f.next.values...)
		return x
	}
}

// The steps of a call are apart, so that the compiler can inline them: Collect, then
// Pass and Call, or else Show and Call or Decide.

// Collect reuses what earlier calls have dropped.
func (m *Machine) Collect() {
	if m.root.heap.room < 0 {
		m.root.heap.collect()
	}
}

// Pass sets the arguments, of which a function sees those in its Shape. r is nil if it must not draw.
func (m *Machine) Pass(r *rng.Stream, a, b, c float64) {
	k := m.firstNumber
	m.stream, m.root.slots[k], m.root.slots[k+1], m.root.slots[k+2] = r, a, b, c
}

// Show is Pass for a function of the unit.
func (m *Machine) Show(r *rng.Stream, u *model.State) {
	fields := (*[len(ir.Fields)]ir.Value)(m.root.slots[ir.FirstField:])
	ir.SetNumbers(fields, u)
	m.stream, m.view, fields[len(fields)-1] = r, 0, eventNames[u.Event]
}

// Call returns the function's result, which is NaN unless it is a number.
func (m *Machine) Call() ir.Value { return m.bodies[0](&m.root) }

// Decide returns the first result of a rule.
func (m *Machine) Decide(event model.Event) ir.Value { return m.bodies[event](&m.root) }

// Decision reads the results of Decide, of which the first is action. It is Keep if
// that names no action. age is the second result.
func (m *Machine) Decision(action ir.Value) (_ model.Action, age ir.Value) {
	if ir.KindOf(action) == ir.NewText {
		action = m.root.asKey(action)
	}
	return actionOf(action), at(m.root.values, 1)
}

// actionOf is Keep for what names none.
func actionOf(x ir.Value) model.Action {
	return model.Replace + model.Action(slices.IndexFunc(actionNames, func(name ir.Value) bool { return ir.Same(name, x) }))
}

// Quiet returns that of the present unit's rule, or nil.
func (m *Machine) Quiet() *model.Quiet {
	if !m.shape.Decides {
		return nil
	}
	for b := m.bound.bodies.Load(); b != nil; b = b.next {
		if b.signature == m.shape.signatures()[model.Shocked]|ir.Outermost {
			return b.quiet
		}
	}
	return nil
}

// Make runs a factory for a new unit. If that returns a function, later calls go to it.
func (m *Machine) Make(r *rng.Stream) (result ir.Value, isFunction bool) {
	m.Collect()
	m.stream, m.unit = r, m.factory
	m.unit = m.root.call(m.factory, ir.Signature(0).With(0, ir.Stream), m.ownStream)
	isFunction = ir.KindOf(m.unit) == ir.Function
	if isFunction {
		m.bind()
	}
	return m.unit, isFunction
}

// Product returns the engine's value in x, if x is a distribution or a process that
// the callback has made from computed parameters. That spares making its Lua object.
func (m *Machine) Product(x ir.Value) (value any, ok bool) {
	o := m.root.heap.peek(ir.Userdata, x)
	if o == nil || o.data.lua != nil {
		return nil, false
	}
	return o.data.value, true
}

// Export returns a result as a Lua value. It gives up on a function that the callback made.
func (m *Machine) Export(x ir.Value) lua.LValue {
	m.root.at = m.place()
	e := exporter{frame: &m.root}
	return e.value(x)
}

// Position says where the function that the machine calls is defined.
func (m *Machine) Position() (file string, line int) {
	at := m.place()
	return at.File, at.Line
}

func (m *Machine) place() *ir.Place {
	at := new(ir.Place)
	at.File, at.Line = library.Position(m.callback)
	o := m.root.heap.find(ir.Function, m.unit)
	switch {
	case o == nil:
	case o.origin != nil:
		at.File, at.Line = library.Position(o.origin.value.(*lua.LFunction))
	default:
		at.File, at.Line = o.function.source.Root.Proto.SourceName, o.function.source.Syntax.Line()
	}
	return at
}
