package callback

import (
	"context"
	"errors"
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback/library"
	"dmgsh/luabind/internal/callback/translate"
	"dmgsh/luabind/internal/lua51"
)

// An Instance is a Func for one goroutine and one run. It needs no locks, and
// holds the state of the unit that a Factory last made.
type Instance struct {
	// On the translated route.
	machine *translate.Machine
	body    *translate.Function

	role Role
	of   *Func
	plan *plan

	// On the others.
	function *lua.LFunction
	stream   *lua.LUserData
	// unused stands in for the stream of a function that must not draw.
	unused rng.Stream
	call   vmCall
	// product carries what translated code made for the unit.
	product lua.LUserData
}

// NewInstance returns an instance for the present run.
func (f *Func) NewInstance() *Instance { return f.newInstance(f.plan()) }

func (f *Func) newInstance(p *plan) *Instance {
	in := &Instance{of: f, role: f.role, plan: p, function: f.fn}
	if p.program == nil {
		in.stream, in.call.body = f.host.newStream(nil), in.call.run
		return in
	}
	in.machine = p.program.NewMachine(translate.Supervisor{
		Stop:    &p.run.stopped,
		Stopped: func() { panic(in.stopped(p.run.ctx)) },
		GiveUp:  in.giveUp,
	})
	in.body = p.program.Main
	return in
}

// Call is like Func.Call. After Make it calls the unit's function.
func (in *Instance) Call(r *rng.Stream, a, b, c float64) float64 {
	if in.machine == nil {
		return in.callVM(r, a, b, c)
	}
	in.machine.Pass(r, a, b, c)
	x := in.machine.Call(in.body)
	if in.role.Result.holds(x) {
		return x
	}
	panic(in.badResult(lua.LNumber(x), a))
}

// Reset implements arrivals.Sampler and damage.Sampler.
func (in *Instance) Reset(*rng.Stream) {}

// Gap implements arrivals.Sampler.
func (in *Instance) Gap(r *rng.Stream, i int, t float64) float64 { return in.Call(r, float64(i), t, 0) }

// Damage implements damage.Sampler. It repeats Call, as one more call for each
// shock would cost 7% of a typical run.
func (in *Instance) Damage(r *rng.Stream, i int, t, total float64) float64 {
	if in.machine == nil {
		return in.callVM(r, float64(i), t, total)
	}
	in.machine.Pass(r, float64(i), t, total)
	x := in.machine.Call(in.body)
	if in.role.Result.holds(x) {
		return x
	}
	panic(in.badResult(lua.LNumber(x), float64(i)))
}

func (in *Instance) callVM(r *rng.Stream, a, b, c float64) float64 {
	numbers := [...]float64{a, b, c}
	v := in.interpret(in.function, r, in.role.Stream, numbers[:in.role.Numbers])
	if x, ok := v.(lua.LNumber); ok && in.role.Result.holds(float64(x)) {
		return float64(x)
	}
	panic(in.badResult(v, a))
}

// Make runs a Factory for a new unit. It returns nil if that gave a function,
// which Call then calls. Any other result is valid until the next Make, and may
// only be unwrapped, unless it is lasting.
func (in *Instance) Make(r *rng.Stream) (result lua.LValue, lasting bool) {
	if in.machine == nil {
		in.function = in.of.fn
		v := in.interpret(in.function, r, true, nil)
		if fn, ok := v.(*lua.LFunction); ok {
			in.function = fn
			return nil, false
		}
		return v, true
	}
	in.body = in.plan.program.Main
	switch part := in.machine.Make(r); {
	case part.Function != nil:
		in.body = part.Function
		return nil, false
	case part.Object != nil:
		return part.Object, true
	case part.Value != nil:
		in.product.Value = part.Value
		return &in.product, false
	default:
		return lua.LNumber(part.Number), true
	}
}

// Serial reports whether the run takes the Serial route, on which other functions
// may change what this one reads.
func (in *Instance) Serial() bool { return in.plan.route == Serial }

// Reject stops the run because the part cannot use what Make returned.
func (in *Instance) Reject(err error) {
	if in.machine != nil {
		// Only the VM has the Lua value, to describe it.
		in.giveUp(&library.Obstacle{File: in.body.File, Line: in.body.Line, Reason: "it returns what the part cannot use"})
	}
	panic(in.Errorf("returned what cannot be used: %w", err))
}

func (in *Instance) giveUp(obstacle *library.Obstacle) {
	r := in.plan.run
	r.retry(func() { r.gaveUp[in.of.fn] = obstacle })
	panic(errAgain)
}

// interpret calls fn on the VM. r serves math.random, and is nil if fn must not draw.
func (in *Instance) interpret(fn *lua.LFunction, r *rng.Stream, passStream bool, numbers []float64) lua.LValue {
	host, run := in.of.host, in.plan.run
	state, ctx := host.state, context.Context(nil)
	switch {
	case run == nil:
		ctx = state.Context()
	case in.plan.route == Parallel:
		state, ctx = host.lib.Borrow(), run.ctx
		defer host.lib.Return(state)
	case run.serial:
		ctx = run.ctx
	default:
		panic(errAgain)
	}

	in.call.fn, in.call.stream = fn, nil
	in.call.count = copy(in.call.numbers[:], numbers)
	if passStream {
		in.stream.Value, in.call.stream = r, in.stream
	}
	scripts := state.Rand
	state.Rand = r
	if r == nil {
		in.unused, state.Rand = rng.Stream{}, &in.unused
	}
	err := state.Protect(ctx, in.call.body)
	state.Rand = scripts
	switch {
	case err != nil && ctx.Err() != nil:
		panic(in.stopped(ctx))
	case err != nil:
		panic(in.failed(err))
	case r == nil && in.unused != rng.Stream{}:
		panic(in.Errorf("calls math.random, but must give every unit the same answers; for a random part use dmg.per_unit"))
	}
	return in.call.result
}

// A vmCall is a call that is ready for State.Protect, without allocation.
type vmCall struct {
	body    func(*lua.LState)
	fn      *lua.LFunction
	stream  *lua.LUserData
	numbers [3]float64
	count   int
	result  lua.LValue
}

func (c *vmCall) run(L *lua.LState) {
	L.Push(c.fn)
	if c.stream != nil {
		L.Push(c.stream)
	}
	for _, x := range c.numbers[:c.count] {
		if p := c.fn.Proto; p != nil && p.IsVarArg == 0 && L.GetTop() > int(p.NumParameters) {
			break // each number costs an allocation
		}
		L.Push(lua.LNumber(x))
	}
	L.Call(L.GetTop()-1, 1)
	c.result = L.Get(-1)
}

// Errorf is like Func.Errorf. After Make it blames the unit's function.
func (in *Instance) Errorf(format string, args ...any) error {
	file, line := library.Position(in.function)
	if in.machine != nil {
		file, line = in.body.File, in.body.Line
	}
	return blame(in.role.Name, file, line, format, args...)
}

func (in *Instance) badResult(v lua.LValue, first float64) error {
	at := ""
	if !in.role.Stream && in.role.Numbers == 1 {
		at = " at " + api.FormatNumber(first)
	}
	remedy := ""
	switch _, isFunction := v.(*lua.LFunction); {
	case v == lua.LNil:
		remedy = "; is a return missing?"
	case in.role.Form == Numeric && in.role.Stream && isFunction:
		remedy = "; to make a function for each unit, wrap this one in dmg.per_unit"
	case in.role.Stream && api.TypeOf(v) != nil && api.TypeOf(v).Name == "dist":
		remedy = "; draw from it with :sample(rng)"
	}
	return in.Errorf("returned %s%s, but must return %s%s", api.Describe(v), at, in.role.Result.want, remedy)
}

func (in *Instance) failed(err error) error {
	if errors.Is(err, errEndless) {
		return in.Errorf("%w", errEndless) // once, not for each level
	}
	if _, exits := errors.AsType[*lua51.ExitError](err); exits {
		return err
	}
	return in.Errorf("failed: %w", err)
}

func (in *Instance) stopped(ctx context.Context) error {
	err := in.Errorf("was still running: %w", interruption{context.Cause(ctx), ctx.Err()})
	if r := in.plan.run; r != nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		if r.interrupted == nil {
			r.interrupted = err
		}
	}
	return err
}

// An interruption reads as its cause, and is also the context's error.
type interruption struct{ cause, err error }

func (e interruption) Error() string   { return fmt.Sprint(e.cause) }
func (e interruption) Unwrap() []error { return []error{e.cause, e.err} }
