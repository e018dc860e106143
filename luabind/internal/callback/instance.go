package callback

import (
	"context"
	"errors"
	"fmt"
	"math"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback/library"
	"dmgsh/luabind/internal/callback/translate"
	"dmgsh/luabind/internal/lua51"
)

// An Instance is a Func for one goroutine and one run. It needs no locks, and
// holds the state of the unit that a factory last made.
type Instance struct {
	// machine is nil on the Interpreted route.
	machine *translate.Machine
	// made is what its factory last returned, and product carries the engine's value in that.
	made    float64
	product lua.LUserData

	role Role
	of   *Func
	run  *run

	// On the Interpreted route.
	function *lua.LFunction
	stream   *lua.LUserData
	// unused stands in for the stream of a function that must not draw.
	unused rng.Stream
	call   vmCall
}

// NewInstance returns an instance for the present run.
func (f *Func) NewInstance() *Instance { return f.newInstance(f.plan()) }

func (f *Func) newInstance(p *plan) *Instance {
	in := &Instance{of: f, role: f.role, run: p.run, function: f.fn}
	if p.run == nil || p.run.world == nil {
		in.stream, in.call.body = f.host.classes.Stream(nil), in.call.run
		return in
	}
	in.machine = p.run.world.NewMachine(f.fn, f.role.Shape, f.role.Factory, func() error { return in.stopped(p.run.ctx) })
	return in
}

// Call is like Func.Call. After Make it calls the unit's function.
func (in *Instance) Call(r *rng.Stream, a, b, c float64) float64 {
	m := in.machine
	if m == nil {
		return in.callVM(r, a, b, c)
	}
	m.Collect()
	m.Pass(r, a, b, c)
	x := m.Call()
	if in.role.Result.holds(x) {
		return x
	}
	return in.number(m.Export(x), a)
}

// Reset implements the engine's samplers.
func (in *Instance) Reset(*rng.Stream) {}

// Gap implements arrivals.Sampler, for a function that does not take the total.
func (in *Instance) Gap(r *rng.Stream, i int, t float64) float64 {
	return in.Call(r, float64(i), t, math.NaN())
}

// Damage implements damage.Sampler. It repeats Call, as one more call for each
// shock would cost 7% of a typical run.
func (in *Instance) Damage(r *rng.Stream, i int, t, total float64) float64 {
	m := in.machine
	if m == nil {
		return in.callVM(r, float64(i), t, total)
	}
	m.Collect()
	m.Pass(r, float64(i), t, total)
	x := m.Call()
	if in.role.Result.holds(x) {
		return x
	}
	return in.number(m.Export(x), float64(i))
}

func (in *Instance) callVM(r *rng.Stream, a, b, c float64) float64 {
	var args [3]lua.LValue
	count, proto := in.role.Numbers, in.function.Proto
	if proto != nil && proto.IsVarArg == 0 {
		count = min(count, int(proto.NumParameters)) // each number costs an allocation
	}
	for k, x := range []float64{a, b, c}[:count] {
		args[k] = lua.LNumber(x)
	}
	return in.number(in.interpret(r, in.role.Stream, args[:count]...)[0], a)
}

// Make runs a factory for a new unit. It returns nil if that gave a function,
// which Call then calls. A result that is not lasting is valid until the next
// Make, and may only be unwrapped.
func (in *Instance) Make(r *rng.Stream) (result lua.LValue, lasting bool) {
	if in.machine == nil {
		in.function = in.of.fn
		v := in.interpret(r, true)[0]
		if fn, ok := v.(*lua.LFunction); ok {
			in.function = fn
			return nil, false
		}
		return v, true
	}
	var isFunction bool
	in.made, isFunction = in.machine.Make(r)
	if isFunction {
		return nil, false
	}
	if value, ok := in.machine.Product(in.made); ok {
		in.product.Value = value
		return &in.product, false
	}
	return in.Lasting(), true
}

// Lasting returns in full a result of Make that was not.
func (in *Instance) Lasting() lua.LValue { return in.machine.Export(in.made) }

// Serial reports whether the run takes a route on which other functions may change what this one reads.
func (in *Instance) Serial() bool { return in.run == nil || in.run.route != Parallel }

// interpret calls in.function on the VM, for two results. r serves math.random,
// and is nil if the function must not draw.
func (in *Instance) interpret(r *rng.Stream, passStream bool, args ...lua.LValue) [2]lua.LValue {
	state := in.of.host.state
	ctx := state.Context()
	if in.run != nil {
		ctx = in.run.ctx
	}
	in.call.args = append(in.call.args[:0], in.function)
	if passStream {
		in.stream.Value, in.call.args = r, append(in.call.args, in.stream)
	}
	in.call.args = append(in.call.args, args...)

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
		remedy := "draw the number once, outside the function"
		if in.role.PerUnit {
			remedy = "for a random part use dmg.per_unit"
		}
		panic(in.Errorf("calls math.random, but must give every unit the same answers; %s", remedy))
	}
	return in.call.results
}

// A vmCall is a call that is ready for State.Protect, without allocation.
type vmCall struct {
	body    func(*lua.LState)
	args    []lua.LValue // the function first
	results [2]lua.LValue
}

func (c *vmCall) run(L *lua.LState) {
	for _, v := range c.args {
		L.Push(v)
	}
	L.Call(len(c.args)-1, len(c.results))
	c.results = [...]lua.LValue{L.Get(-2), L.Get(-1)}
}

// Errorf is like Func.Errorf. After Make it blames the unit's function.
func (in *Instance) Errorf(format string, args ...any) error {
	file, line := library.Position(in.function)
	if in.machine != nil {
		file, line = in.machine.Position()
	}
	return blame(in.role.Name, file, line, format, args...)
}

// number stops the run unless the result v is in the role's Range. first was the first argument.
func (in *Instance) number(v lua.LValue, first float64) float64 {
	if x, ok := v.(lua.LNumber); ok && in.role.Result.holds(float64(x)) {
		return float64(x)
	}
	at := ""
	if !in.role.Stream && in.role.Numbers == 1 {
		at = " at " + api.FormatNumber(first)
	}
	panic(in.Errorf("returned %s%s, but must return %s%s", api.Describe(v), at, in.role.Result.want, in.remedy(v)))
}

// remedy is for a bad result.
func (in *Instance) remedy(v lua.LValue) string {
	class := api.TypeOf(v)
	switch {
	case v == lua.LNil:
		return "; is a return missing?"
	case !in.role.Factory && in.role.PerUnit && v.Type() == lua.LTFunction:
		return "; to make a function for each unit, wrap this one in dmg.per_unit"
	case in.role.Stream && !in.role.Unit && class != nil && class.Name == "dist":
		return "; draw from it with :sample(rng)"
	}
	return ""
}

func (in *Instance) failed(err error) error {
	if errors.Is(err, errEndless) {
		return in.Errorf("%w", errEndless) // once, not for each level
	}
	if _, ok := errors.AsType[*lua51.ExitError](err); ok {
		return err
	}
	if in.role.Unit && in.role.Stream && !library.Takes(in.function, 2) {
		return in.Errorf("failed: %w; it must be a function(rng, u)", err)
	}
	if in.role.Unit && !in.role.Stream && library.Takes(in.function, 2) {
		return in.Errorf("failed: %w; it must be a function(u), with no rng", err)
	}
	return in.Errorf("failed: %w", err)
}

func (in *Instance) stopped(ctx context.Context) error {
	err := in.Errorf("was still running: %w", interruption{context.Cause(ctx), ctx.Err()})
	r := in.run
	if r != nil {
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
