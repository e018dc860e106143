// Package translate turns a Lua callback into Go closures over float64, which
// give the bits that the Lua VM would give at a small part of its cost.
//
// It is a partial evaluator. What the callback captures is constant for the
// length of a run, helper functions are inlined, and each variable has a kind:
// the set of values that it may hold. The function is translated again and again
// until no kind grows; a kind with one value is then folded away, and a kind
// with only numbers needs no checks.
//
// Translated code can write to nothing but its own variables. Where Lua would
// raise an error it gives up, and the VM is left to raise it.
package translate

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback/library"
)

// A Signature says how a callback is called.
type Signature struct {
	// Stream is whether the first argument is the rng. Numbers follow it.
	Stream  bool
	Numbers int
}

// An Obstacle is what keeps a callback from being translated.
type Obstacle = library.Obstacle

// Limits on the work of translating, far above what callbacks need.
const (
	maxPasses  = 64
	maxSteps   = 20_000
	maxObjects = 2000
)

// Callback translates a function that returns a number.
func Callback(lib *library.Library, fn *lua.LFunction, sig Signature) (*Program, *Obstacle) {
	return translate(lib, fn, sig.Stream, func(t *translator, h handle) *Program {
		return &Program{Main: t.entry(h, sig)}
	})
}

// Factory translates a function(rng) that returns a number, a distribution, a
// process, or a function with the signature sig.
func Factory(lib *library.Library, fn *lua.LFunction, sig Signature) (*Program, *Obstacle) {
	return translate(lib, fn, true, func(t *translator, h handle) *Program {
		result := t.invoke(h, nil, []expr{constant(streamHandle.value())})[0]
		outcomes := make([]outcome, int(firstObject)+len(t.objects))
		for _, h := range result.kind.objects() {
			outcomes[h] = t.outcome(h, sig)
		}
		run, giveUp := result.code, t.giveUp("it returns what the part cannot use").code
		main := t.newFunction(h)
		main.body = func(m *Machine) float64 {
			x := run(m)
			if !isNumber(x) && outcomes[handleOf(x)] == (outcome{}) {
				return giveUp(m)
			}
			return x
		}
		return &Program{Main: main, outcomes: outcomes}
	})
}

// A translator holds what is known so far. Its maps last from pass to pass.
type translator struct {
	lib   *library.Library
	draws bool // whether there is a stream for math.random

	objects     []any // lua.LValue, *closure, *record, *product or iterator
	handles     map[any]handle
	variables   map[site]*variable
	activations map[site]*activation
	created     map[site]handle
	snapshots   map[*lua.LTable]*snapshot
	constructed map[site]lua.LValue

	slots, products int
	grew            bool
	steps           int
	assigned        []int // slots, in the order of the source

	// Where the translator is.
	file       string
	line       int
	activation *activation
	scope      *scope
	// region tells apart the stretches of code that repeat: each loop, and a
	// function that a factory returns.
	region, regions int
}

// A site is a place in the source, within one inlined call.
type site struct {
	activation *activation
	node       ast.PositionHolder
	index      int
}

func translate(lib *library.Library, fn *lua.LFunction, draws bool, pass func(*translator, handle) *Program) (_ *Program, obstacle *Obstacle) {
	defer library.Catch(&obstacle)
	t := &translator{
		lib: lib, draws: draws, slots: maxArgs,
		handles: map[any]handle{}, variables: map[site]*variable{}, activations: map[site]*activation{},
		created: map[site]handle{}, snapshots: map[*lua.LTable]*snapshot{}, constructed: map[site]lua.LValue{},
	}
	for range maxPasses {
		t.file, t.line = library.Position(fn)
		t.grew, t.steps, t.assigned = false, 0, nil
		if p := pass(t, t.intern(fn)); !t.grew {
			p.slots, p.products = t.slots, t.products
			return p, nil
		}
	}
	panic(t.obstacle("it is too intricate to translate"))
}

// entry translates a function for Machine.Call.
func (t *translator) entry(h handle, sig Signature) *Function {
	defer t.enterRegion()()
	var args []expr
	if sig.Stream {
		args = append(args, constant(streamHandle.value()))
	}
	for slot := range sig.Numbers {
		args = append(args, argument(slot))
	}
	f := t.newFunction(h)
	// The nodes of the source tell calls apart, and a factory has used nil.
	f.body = t.number(t.invoke(h, entryNode, args)[0]).code
	return f
}

var entryNode = new(ast.Node)

func (t *translator) newFunction(h handle) *Function {
	f := new(Function)
	switch fn := t.object(h).(type) {
	case *closure:
		f.File, f.Line = fn.file, fn.syntax.Line()
	case *lua.LFunction:
		f.File, f.Line = library.Position(fn)
	}
	return f
}

func (t *translator) outcome(h handle, sig Signature) outcome {
	switch object := t.object(h).(type) {
	case *closure, *lua.LFunction:
		return outcome{function: t.entry(h, sig)}
	case *product:
		return outcome{product: object}
	case *lua.LUserData:
		if library.IsValue(object) {
			return outcome{object: object}
		}
	}
	panic(t.obstacle("it returns %s", t.describe(h)))
}

// intern returns the handle of an object.
func (t *translator) intern(object any) handle {
	h, ok := t.handles[object]
	if !ok {
		if len(t.objects) == maxObjects {
			panic(t.obstacle("it reads more than %d strings, tables and functions", maxObjects))
		}
		h = firstObject + handle(len(t.objects))
		t.objects, t.handles[object] = append(t.objects, object), h
	}
	return h
}

// object is nil for the handles before firstObject, and for that of a number.
func (t *translator) object(h handle) any {
	if h < firstObject || !h.valid() {
		return nil
	}
	return t.objects[h-firstObject]
}

// create returns the object that the callback makes at node.
func create[T any](t *translator, node ast.PositionHolder, index int) (*T, handle) {
	at := site{t.activation, node, index}
	if _, ok := t.created[at]; !ok {
		t.created[at] = t.intern(new(T))
	}
	return t.object(t.created[at]).(*T), t.created[at]
}

// encode returns the float64 that stands for v.
func (t *translator) encode(v lua.LValue) float64 {
	switch v := v.(type) {
	case lua.LNumber:
		return float64(v)
	case lua.LBool:
		return boolean(bool(v))
	case *lua.LNilType:
		return nilHandle.value()
	}
	return t.intern(v).value()
}

// decode undoes encode. It fails for what the callback itself makes.
func (t *translator) decode(x float64) (v lua.LValue, ok bool) {
	switch h := handleOf(x); {
	case isNumber(x):
		return lua.LNumber(x), true
	case h == nilHandle:
		return lua.LNil, true
	case h <= trueHandle:
		return lua.LBool(h == trueHandle), true
	default:
		v, ok = t.object(h).(lua.LValue)
		return v, ok
	}
}

func (t *translator) describe(h handle) string {
	switch t.object(h).(type) {
	case *closure:
		return "a function"
	case *record:
		return "a table"
	case *product:
		return "a distribution or process"
	}
	if v, ok := t.decode(h.value()); ok {
		return api.Describe(v)
	}
	return "the rng"
}

// visit notes where the translator is, and counts its work.
func (t *translator) visit(node ast.PositionHolder) {
	if node != nil && node.Line() > 0 {
		t.line = node.Line()
	}
	if t.steps++; t.steps > maxSteps {
		panic(t.obstacle("it is too large to translate"))
	}
}

// enterRegion starts code that may run many times. Its result ends that.
func (t *translator) enterRegion() func() {
	outer := t.region
	t.regions++
	t.region = t.regions
	return func() { t.region = outer }
}

// obstacle describes the present place. A panic with it ends the translation.
func (t *translator) obstacle(format string, args ...any) *Obstacle {
	return &Obstacle{File: t.file, Line: t.line, Reason: fmt.Sprintf(format, args...)}
}

// giveUp is an expression that never has a value.
func (t *translator) giveUp(reason string) expr {
	obstacle := t.obstacle("%s", reason)
	return expr{code: func(m *Machine) float64 { m.GiveUp(obstacle); return 0 }}
}
