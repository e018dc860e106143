// Package callback lets Lua functions be parts of a model. A run takes the fastest
// of three routes that is safe for its functions, and all three give the same bits.
//
// A function is translated when a run first needs it, so it sees the values that
// its upvalues have then, wherever in the model it is nested. If it turns out to
// need a slower route than the run began on, the run starts again. Nobody can
// tell, as translated code changes the Lua state only when its run has ended.
package callback

import (
	"context"
	"errors"
	"sync"
	"sync/atomic"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/callback/library"
	"dmgsh/luabind/internal/callback/translate"
	"dmgsh/luabind/internal/lua51"
)

// A Route is a way to run callbacks. They are in order of speed.
type Route int

const (
	// Parallel is translated, on all workers.
	Parallel Route = iota
	// Serial is translated, on one thread, for functions that change what units share.
	Serial
	// Interpreted is the Lua VM, on one thread, in the script's own state.
	Interpreted
)

// Classes make the objects that callbacks get as rng and u. Each has its argument as Value.
type Classes struct {
	Stream func(*rng.Stream) *lua.LUserData
	View   func(*View) *lua.LUserData
}

// A Host runs the callbacks of one Lua state.
type Host struct {
	// Fastest bars the routes before it, so that tests can compare them.
	Fastest Route

	state   *lua51.State
	session *api.Session
	lib     *library.Library
	classes Classes

	current atomic.Pointer[run] // nil between runs
}

// NewHost returns the host for a session that is open in state.
func NewHost(state *lua51.State, session *api.Session, classes Classes) *Host {
	return &Host{state: state, session: session, lib: library.New(state, session, classes.Stream(nil)), classes: classes}
}

// A run is one attempt at the body of Run.
type run struct {
	ctx   context.Context
	route Route
	// world is nil on the Interpreted route.
	world *translate.World
	// again is set if there must be another attempt.
	again atomic.Bool

	mu          sync.Mutex
	funcs       []*Func
	interrupted error
}

var errAgain = errors.New("the run starts again")

// A Body is work within which callbacks may be called from many goroutines, or
// from only one if serial is set. No Lua code but callbacks may run meanwhile.
type Body func(ctx context.Context, serial bool) error

// Run may call body several times, and only the last call counts.
func (h *Host) Run(ctx context.Context, body Body) error {
	found := new(translate.Findings)
	for {
		r, err := h.attempt(ctx, found, func(r *run) error {
			if r.world != nil {
				defer r.commit()
			}
			return body(r.ctx, r.route != Parallel)
		})
		switch again := r.again.Load(); {
		case again && ctx.Err() != nil:
			return ctx.Err()
		case again:
		case r.interrupted != nil && errors.Is(err, ctx.Err()) && !errors.As(err, new(interruption)):
			return r.interrupted // it also says which function was running
		default:
			return err
		}
	}
}

func (r *run) commit() {
	if !r.again.Load() {
		r.world.Commit()
	}
}

func (h *Host) route(found *translate.Findings) Route {
	switch {
	case found.GaveUp != nil:
		return Interpreted
	case found.Shares != nil:
		return max(Serial, h.Fastest)
	}
	return h.Fastest
}

func (h *Host) attempt(ctx context.Context, found *translate.Findings, body func(*run) error) (r *run, err error) {
	r = &run{route: h.route(found)}
	var cancel context.CancelCauseFunc
	r.ctx, cancel = context.WithCancelCause(ctx)
	defer cancel(nil)
	if r.route != Interpreted {
		stopped := new(atomic.Bool)
		defer context.AfterFunc(r.ctx, func() { stopped.Store(true) })()
		r.world = translate.NewWorld(h.lib, found, translate.Run{
			Context: r.ctx, Serial: r.route == Serial, Stopped: stopped,
			Restart: func() error {
				r.again.Store(true)
				cancel(errAgain)
				return errAgain
			},
		})
	}
	defer h.loadModule(ctx, found)
	defer h.current.Store(h.current.Swap(r)) // a callback on the VM may start a run of its own
	defer func() {
		// A body that calls a part itself has nothing that catches the restart.
		if !r.again.Load() {
			return
		}
		thrown := recover()
		failure, _ := thrown.(error)
		if thrown != nil && !errors.Is(failure, errAgain) && !errors.Is(failure, context.Canceled) {
			panic(thrown)
		}
	}()
	return r, body(r)
}

// loadModule loads what a callback has required, so that the next attempt can translate it.
func (h *Host) loadModule(ctx context.Context, found *translate.Findings) {
	if found.Unloaded == "" {
		return
	}
	name, loaded := found.Unloaded, h.lib.Loaded()
	found.Unloaded = ""
	if lua.LVAsBool(loaded.RawGetString(name)) {
		return // the run itself has unloaded it
	}
	_, err := h.state.Call(ctx, lua51.Std("require"), lua.LString(name))
	if err == nil && lua.LVAsBool(loaded.RawGetString(name)) {
		found.GaveUp = nil
	}
}

// Running reports whether a run is under way.
func (h *Host) Running() bool { return h.current.Load() != nil }

// PerRun returns a function that calls compute once in each run, and every time
// outside of one. A panic is not remembered.
func PerRun[T any](h *Host, compute func() T) func() T {
	var (
		mu    sync.Mutex
		owner *run
		value T
	)
	return func() T {
		r := h.current.Load()
		if r == nil {
			return compute()
		}
		mu.Lock()
		defer mu.Unlock()
		if owner != r {
			value = compute()
			owner = r
		}
		return value
	}
}
