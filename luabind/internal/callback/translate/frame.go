package translate

import (
	"sync/atomic"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/luabind/internal/callback/ir"
	"dmgsh/luabind/internal/callback/library"
	"dmgsh/luabind/internal/callback/lower"
)

// code computes a value, and test a condition.
type (
	code func(*frame) ir.Value
	test func(*frame) bool
)

// A frame is one call. A Machine keeps one for each depth.
type frame struct {
	m    *Machine
	heap *heap
	next *frame
	// at is set before anything that may give up.
	at *ir.Place
	// values holds all the results of the call, and before that the arguments of a builtin.
	values []ir.Value
	depth  int
	slots  [ir.FrameSize]ir.Value
}

// deepest is far below the VM's limit.
const deepest = 2000

// A function is what all closures of one source have in common, or a Go function.
type function struct {
	source  *ir.Source
	params  int
	varargs bool
	// takesFew is set for a Lua function that has no more than fewArgs parameters.
	takesFew bool
	bodies   atomic.Pointer[body]

	name    string
	builtin builtin
	// constructor is set for one of dmg.
	constructor *constructor
}

// A body is a function's code for one signature.
type body struct {
	signature ir.Signature
	run       code
	// quiet is for a rule that is asked after a shock.
	quiet *model.Quiet
	next  *body
}

func luaFunction(source *ir.Source) *function {
	params, varargs := len(source.Syntax.ParList.Names), source.Syntax.ParList.HasVargs
	return &function{source: source, params: params, varargs: varargs, takesFew: params <= fewArgs && !varargs}
}

func (w *World) newFunction(fn *lua.LFunction) *function {
	syntax := library.Source(fn)
	if syntax != nil {
		return luaFunction(&ir.Source{Syntax: syntax, Root: fn})
	}
	name, declared := w.lib.Name(fn), w.lib.Constructor(fn)
	if declared != nil {
		c := &constructor{fn, declared}
		return &function{name: name, builtin: delegate(fn, true), constructor: c}
	}
	return &function{name: name, builtin: builtinFor(fn, name)}
}

func (fn *function) find(signature ir.Signature) code {
	for b := fn.bodies.Load(); b != nil; b = b.next {
		if b.signature == signature {
			return b.run
		}
	}
	return nil
}

// compile translates fn for a signature, when it is first called with that.
func (m *Machine) compile(fn *function, signature ir.Signature) code {
	run, stale := m.world.compile(fn, signature, m.callback)
	if stale {
		panic(m.world.run.Restart())
	}
	return run
}

func (w *World) compile(fn *function, signature ir.Signature, callback *lua.LFunction) (run code, stale bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	run = fn.find(signature)
	if run != nil || w.ended {
		return run, w.ended
	}
	known := &constants{World: w, callback: callback}
	lowered := lower.Function(known, fn.source, signature)
	if known.stale {
		w.ended = true
		return nil, true
	}
	c := compiler{World: w, callback: callback, signature: signature}
	run = c.function(lowered)
	fn.bodies.Store(&body{signature, run, quietOf(lowered.Stmts), fn.bodies.Load()})
	return run, false
}

// call returns the first result. If the signature wants all, they are in f.next.values.
func (f *frame) call(callee ir.Value, signature ir.Signature, args ...ir.Value) ir.Value {
	o, g := f.heap.peek(ir.Function, callee), f.next
	if o == nil || g == nil {
		return f.prepareAndCall(callee, signature, args)
	}
	fn := o.function
	if fn.source == nil {
		return f.callBuiltin(fn, args)
	}
	f.poll()
	for k := range fn.params {
		g.slots[ir.Slot(k)] = at(args, k)
	}
	if fn.varargs {
		rest, x := f.newObject(ir.Table)
		rest.list, g.slots[ir.Slot(fn.params)] = append(rest.list, args[min(fn.params, len(args)):]...), x
	}
	g.capture(o)
	run := fn.find(signature)
	if run == nil {
		run = f.m.compile(fn, signature)
	}
	return run(g)
}

func (f *frame) capture(closure *object) {
	for k, x := range closure.list {
		f.slots[ir.Slot(ir.FirstCapture-k)] = x
	}
}

func (f *frame) callBuiltin(fn *function, args []ir.Value) ir.Value {
	if fn.builtin == nil {
		f.giveUp(untranslated(fn.name))
	}
	g := f.next
	g.at, g.values = f.at, g.values[:0]
	for _, x := range args { //nolint:staticcheck // quicker than a copy, for so few
		g.values = append(g.values, x)
	}
	g.values = fn.builtin(g, g.values)
	return at(g.values, 0)
}

func untranslated(name string) string {
	switch name {
	case "":
		return "it calls a function that is not written in Lua"
	case "print", "io.write":
		return "it prints"
	}
	return "it calls " + name
}

// callee returns the frame of the calls that f makes.
func (f *frame) callee() *frame {
	if f.next == nil {
		if f.depth == deepest {
			f.giveUp("its calls nest very deeply")
		}
		f.next = &frame{m: f.m, heap: f.heap, at: f.at, depth: f.depth + 1}
	}
	return f.next
}

func (f *frame) prepareAndCall(callee ir.Value, signature ir.Signature, args []ir.Value) ir.Value {
	f.callee()
	if f.heap.find(ir.Function, callee) != nil {
		return f.call(callee, signature, args...)
	}
	handler := f.metafield(callee, callEvent)
	if ir.KindOf(handler) != ir.Function {
		f.giveUp("it calls what is not a function")
	}
	return f.call(handler, signature&ir.AllResults, append([]ir.Value{callee}, args...)...)
}

// at is values[k], or Nil beyond them.
func at(values []ir.Value, k int) ir.Value {
	if k < len(values) {
		return values[k]
	}
	return ir.Nil
}

func (f *frame) poll() {
	if f.m.stopped.Load() {
		panic(f.m.interrupted())
	}
}

func (f *frame) obstacle(reason string) *Obstacle { return &Obstacle{f.m.callback, *f.at, reason} }

// giveUp leaves the run to the VM. It has a result so that it can stand for one.
func (f *frame) giveUp(reason string) ir.Value {
	panic(f.heap.world.learn(func(found *Findings) { found.GaveUp = f.obstacle(reason) }))
}
