// Package callback lets Lua functions be parts of a model. Each takes the fastest
// of three routes that is safe for it, and all three give the same bits.
//
// A function is examined when a run first needs it, so it sees the values that
// its upvalues have then, wherever in the model it is nested. If it turns out to
// need a slower route than the run began on, the run starts again. Nobody can
// tell, as all that ran until then was harmless.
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
	"dmgsh/luabind/internal/lua51"
)

// A Route is a way to run a callback. They are in order of speed.
type Route int

const (
	// Translated is Go code on float64, on all workers.
	Translated Route = iota
	// Parallel is the Lua VM, with a state for each worker.
	Parallel
	// Serial is the script's own state. If one function needs it, all take it.
	Serial
)

// A Host runs the callbacks of one Lua state.
type Host struct {
	// Fastest bars the routes before it, so that tests can compare them.
	Fastest Route

	state     *lua51.State
	session   *api.Session
	lib       *library.Library
	newStream func(*rng.Stream) *lua.LUserData

	current atomic.Pointer[run] // nil between runs
	runs    atomic.Uint64
}

// NewHost returns the host for a session that is open in state. newStream makes
// the object that callbacks get as rng, whose Value must be the stream.
func NewHost(state *lua51.State, session *api.Session, newStream func(*rng.Stream) *lua.LUserData) *Host {
	return &Host{state: state, session: session, lib: library.New(state, session), newStream: newStream}
}

// A run is one attempt at the body of Run.
type run struct {
	ctx     context.Context
	cancel  context.CancelCauseFunc
	stopped atomic.Bool
	serial  bool
	*findings
}

// findings are what earlier attempts found out, and what this one finds.
type findings struct {
	mu sync.Mutex
	// gaveUp holds the functions whose translation met something that it cannot do.
	gaveUp      map[*lua.LFunction]*library.Obstacle
	needsSerial bool
	again       bool
	reports     []Report
	interrupted error
}

var errAgain = errors.New("the run starts again on a slower route")

// Run calls body, within which callbacks may be called from many goroutines, or
// from only one if serial is set. No Lua code but callbacks may run meanwhile.
// body may be called several times, and only the last call counts.
func (h *Host) Run(ctx context.Context, body func(ctx context.Context, serial bool) error) error {
	found := h.newFindings()
	for {
		err := h.attempt(ctx, found, body)
		switch {
		case ctx.Err() != nil && found.again:
			return ctx.Err()
		case found.interrupted != nil && errors.Is(err, ctx.Err()) && !errors.As(err, new(interruption)):
			return found.interrupted // it also says which function was running
		case !found.again:
			return err
		}
	}
}

// Survey is like Run, but reports on each function that body needs. It stops
// short of calling one that is not harmless, and then gives complete = false.
func (h *Host) Survey(ctx context.Context, body func(context.Context) error) (reports []Report, complete bool, err error) {
	found := h.newFindings()
	for {
		found.needsSerial = false
		err := h.attempt(ctx, found, func(ctx context.Context, _ bool) error { return body(ctx) })
		switch {
		case found.needsSerial:
			return found.reports, false, nil
		case !found.again:
			return found.reports, true, err
		}
	}
}

func (h *Host) newFindings() *findings {
	return &findings{gaveUp: map[*lua.LFunction]*library.Obstacle{}, needsSerial: h.Fastest == Serial}
}

func (h *Host) attempt(ctx context.Context, found *findings, body func(context.Context, bool) error) error {
	found.again, found.reports, found.interrupted = false, nil, nil
	r := &run{findings: found, serial: found.needsSerial}
	r.ctx, r.cancel = context.WithCancelCause(ctx)
	defer r.cancel(nil)
	defer context.AfterFunc(r.ctx, func() { r.stopped.Store(true) })()

	h.runs.Add(1)
	defer h.runs.Add(1)
	defer h.current.Store(h.current.Swap(r)) // a serial callback may start a run of its own
	defer func() {
		// A body that calls a part itself has nothing that catches the retry.
		if !found.again {
			return
		}
		thrown := recover()
		if err, _ := thrown.(error); thrown != nil && !errors.Is(err, errAgain) && !errors.Is(err, context.Canceled) {
			panic(thrown)
		}
	}()
	return body(r.ctx, r.serial)
}

// retry ends the attempt, once learn has noted why.
func (r *run) retry(learn func()) {
	r.mu.Lock()
	defer r.mu.Unlock()
	learn()
	r.again = true
	r.cancel(errAgain)
}

// Running reports whether a run is under way.
func (h *Host) Running() bool { return h.current.Load() != nil }

// Runs changes whenever a run starts, starts again or ends. What was computed
// from a callback is stale once it has.
func (h *Host) Runs() uint64 { return h.runs.Load() }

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
