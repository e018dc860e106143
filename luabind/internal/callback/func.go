package callback

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"
	"sync/atomic"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/callback/effects"
	"dmgsh/luabind/internal/callback/library"
	"dmgsh/luabind/internal/callback/translate"
)

// A Role says what a function is to a model.
type Role struct {
	// Name is the part, such as "damage".
	Name string
	// Stream is whether the first argument is the rng. Numbers follow it.
	Stream  bool
	Numbers int
	Result  Range
	// Form says what the function returns. The fields above describe it, or
	// else the function that a Factory returns.
	Form Form
}

// A Form is a kind of result.
type Form int

const (
	// Numeric functions return a number, to Call.
	Numeric Form = iota
	// A Factory is a function(rng) that returns a part for one unit, to Instance.Make.
	Factory
	// A Lookup returns any value, to Func.Value. It is called too seldom to be translated.
	Lookup
)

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

	planned atomic.Pointer[plan]
	// nested counts the calls under way that found no idle instance.
	nested atomic.Int64
}

// NewFunc gives fn a role. Within a run it examines fn at once.
func (h *Host) NewFunc(fn *lua.LFunction, role Role) *Func {
	f := &Func{host: h, fn: fn, role: role}
	f.plan()
	return f
}

// A Report says how a function runs, and why no faster.
type Report struct {
	Name string
	// Place is the file and line of the function.
	Place string
	Route Route
	// Obstacle is nil if the function is translated or needs no translation.
	Obstacle *library.Obstacle
}

// A plan is how a function runs in one run.
type plan struct {
	run     *run // nil outside of any
	route   Route
	program *translate.Program
	idle    sync.Pool
}

func (f *Func) plan() *plan {
	r := f.host.current.Load()
	old := f.planned.Load()
	if old != nil && old.run == r {
		return old
	}
	p := &plan{run: r, route: Serial}
	if r != nil && !r.serial {
		f.examine(p)
	}
	f.planned.Store(p) // goroutines that race here make equal plans
	return p
}

// examine finds the fastest safe route.
func (f *Func) examine(p *plan) {
	r := p.run
	r.mu.Lock()
	obstacle := r.gaveUp[f.fn]
	r.mu.Unlock()
	if obstacle == nil && f.host.Fastest == Translated {
		p.program, obstacle = f.translate()
	}
	p.route = Translated
	if p.program == nil {
		p.route = Parallel
		harm := effects.Check(f.host.lib, f.fn)
		if harm != nil {
			p.route, obstacle = Serial, harm
			r.retry(func() { r.needsSerial = true })
		}
	}
	report := Report{f.role.Name, library.Place(library.Position(f.fn)), p.route, obstacle}
	r.mu.Lock()
	defer r.mu.Unlock()
	if !slices.ContainsFunc(r.reports, func(old Report) bool { return old.Name == report.Name && old.Place == report.Place }) {
		r.reports = append(r.reports, report)
	}
}

func (f *Func) translate() (*translate.Program, *library.Obstacle) {
	sig := translate.Signature{Stream: f.role.Stream, Numbers: f.role.Numbers}
	switch f.role.Form {
	case Numeric:
		return translate.Callback(f.host.lib, f.fn, sig)
	case Factory:
		return translate.Factory(f.host.lib, f.fn, sig)
	}
	return nil, nil
}

// Call calls a Numeric function with as many of the numbers as it takes. r is nil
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

// Value calls a Lookup function with one number.
func (f *Func) Value(x float64) lua.LValue {
	return f.NewInstance().interpret(f.fn, nil, false, []float64{x})
}

// Errorf returns an error that begins with the part and its place.
func (f *Func) Errorf(format string, args ...any) error {
	file, line := library.Position(f.fn)
	return blame(f.role.Name, file, line, format, args...)
}

func blame(name, file string, line int, format string, args ...any) error {
	return fmt.Errorf("the %s function (%s) %w", name, library.Place(file, line), fmt.Errorf(format, args...))
}
