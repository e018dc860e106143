package callback

import (
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/callback/library"
	"dmgsh/luabind/internal/callback/translate"
)

// A Role says what a function is to a model.
type Role struct {
	// Name is the part, such as "damage".
	Name string
	Shape
	// Result is for a function that returns a number.
	Result Range
	// PerUnit says that a dmg.per_unit may stand in its place, so that messages can advise one.
	PerUnit bool
	// Factory is set for a function(rng) that returns a part for one unit, to
	// Instance.Make. The fields above then describe a function that it returns.
	Factory bool
}

// A Shape says how a function is called.
type Shape = translate.Shape

// A Range is the set of numbers that a function may return. None holds NaN.
type Range struct {
	min, max float64
	want     string
}

func (r *Range) holds(x float64) bool { return x >= r.min && x <= r.max }

// The ranges.
var (
	Number      = Range{math.Inf(-1), math.Inf(1), "a number"}
	Finite      = Range{-math.MaxFloat64, math.MaxFloat64, "a finite number"}
	NonNegative = Range{0, math.MaxFloat64, "a finite number, 0 or more"}
	Density     = Range{0, math.Inf(1), "a number, 0 or more"}
	// Probability has room for rounding.
	Probability = Range{-1e-9, 1 + 1e-9, "a number from 0 to 1"}
)

// A Func is a Lua function in a role. Its methods stop the run by panicking with
// an error. They are safe for concurrent use within Host.Run, unless that is serial.
type Func struct {
	host *Host
	fn   *lua.LFunction
	role Role

	needs   func() translate.Needs
	planned atomic.Pointer[plan]
	// nested counts the calls under way that found no idle instance.
	nested atomic.Int64
}

// NewFunc gives fn a role.
func (h *Host) NewFunc(fn *lua.LFunction, role Role) *Func {
	f := &Func{host: h, fn: fn, role: role}
	f.needs = sync.OnceValue(func() translate.Needs { return translate.NeedsOf(h.lib, fn, role.Shape, role.Factory) })
	f.plan()
	return f
}

// TakesAll reports whether the function, or one that a factory may return, takes all of its role's Numbers.
func (f *Func) TakesAll() bool {
	count := f.role.Numbers
	if f.role.Stream {
		count++
	}
	if f.role.Factory {
		return f.host.lib.MayReturn(f.fn, count)
	}
	return library.Takes(f.fn, count)
}

// A plan is a function's part in one run.
type plan struct {
	run  *run // nil outside of any
	idle sync.Pool
}

func (f *Func) plan() *plan {
	r := f.host.current.Load()
	old := f.planned.Load()
	if old != nil && old.run == r {
		return old
	}
	if r != nil {
		r.note(f)
	}
	p := &plan{run: r}
	f.planned.Store(p) // goroutines that race here make equal plans
	return p
}

// note lists f for a Survey.
func (r *run) note(f *Func) {
	const most = 100 // a factory may make one for each unit
	r.mu.Lock()
	defer r.mu.Unlock()
	if len(r.funcs) < most {
		r.funcs = append(r.funcs, f)
	}
}

// Call calls a function with as many of the numbers as it takes. r is nil
// unless it takes the rng.
func (f *Func) Call(r *rng.Stream, a, b, c float64) float64 {
	p := f.plan()
	in, ok := p.idle.Get().(*Instance)
	if !ok {
		// Only a function that calls itself through a distribution keeps getting here.
		const deepest = 100
		defer f.nested.Add(-1)
		if f.nested.Add(1) > int64(deepest+f.host.session.Workers) {
			panic(f.Errorf("%w", errEndless))
		}
		in = f.newInstance(p)
	}
	x := in.Call(r, a, b, c)
	p.idle.Put(in)
	return x
}

var errEndless = errors.New("calls itself without end")

// Value calls a function of one number that may return anything. It is for one that is seldom called.
func (f *Func) Value(x float64) lua.LValue {
	in := f.NewInstance()
	if in.machine == nil {
		return in.interpret(nil, false, lua.LNumber(x))[0]
	}
	in.machine.Pass(nil, x, 0, 0)
	return in.machine.Export(in.machine.Call())
}

// Errorf returns an error that begins with the part and its place.
func (f *Func) Errorf(format string, args ...any) error {
	file, line := library.Position(f.fn)
	return blame(f.role.Name, file, line, format, args...)
}

func blame(name, file string, line int, format string, args ...any) error {
	return fmt.Errorf("the %s function (%s) %w", name, library.Place(file, line), fmt.Errorf(format, args...))
}
