package lua51

import (
	"context"
	"errors"
	"fmt"

	lua "github.com/yuin/gopher-lua"
)

// A thread is a Lua stack. Every protected call and every coroutine has its own,
// because an error makes gopher-lua cut all the locals of the stack off from
// their closures, not only those of the functions that the error ends.
type thread struct {
	L      *lua.LState
	caller *thread
	depth  int // how many callers it has

	handle *lua.LState // the value that scripts know it by, while it runs as a coroutine

	entry   *lua.LFunction // runs body, at the bottom of the stack
	body    func(*lua.LState)
	handler func(*Error)
	failure *Error
}

// Call calls fn and returns its results. It may be used inside a Go function
// that Lua called, with L.Context() as ctx. A failure is an [*Error], which
// wraps ctx's error if that ended the call, or an [*ExitError] if os.exit did.
// Either way the State stays usable.
func (s *State) Call(ctx context.Context, fn lua.LValue, args ...lua.LValue) ([]lua.LValue, error) {
	var results []lua.LValue
	err := s.Protect(ctx, func(L *lua.LState) {
		push(L, fn)
		L.Call(push(L, args...), lua.MultRet)
		results = arguments(L, 1)
	})
	return results, err
}

// Protect runs body on an empty Lua stack, where it may use L.Call, metamethods
// and anything else that can raise an error. It fails as [State.Call] does.
func (s *State) Protect(ctx context.Context, body func(L *lua.LState)) error {
	if s.unfit != nil {
		return s.unfit
	}
	failure := s.protect(ctx, body, nil)
	if failure != nil {
		s.describe(ctx, failure)
	} else if s.exit != nil { // a Go function dropped the error
		failure = asError(s.L, s.exit)
	}
	var unwritten error
	if s.running == nil {
		s.exit = nil
		s.releaseProcesses(ctx)
		if !s.forked {
			unwritten = s.files.flush()
		}
	}
	switch {
	case failure == nil:
		return unwritten
	case unwritten != nil && !errors.As(failure, new(*ExitError)):
		return errors.Join(failure, unwritten)
	case unwritten != nil: // the script must not seem to have ended well
		return unwritten
	}
	return failure
}

// releaseProcesses lets what the call started run on, unless it was cancelled:
// Close would then wait for a command that nobody wants.
func (s *State) releaseProcesses(ctx context.Context) {
	for _, process := range s.started {
		if ctx.Err() != nil {
			_ = process.Kill() // it may have ended already
		}
	}
	s.started = nil
}

// Context returns that of the call in progress, for Go code that Lua called
// without handing it the thread.
func (s *State) Context() context.Context {
	if s.running == nil {
		return context.Background()
	}
	return s.running.L.Context()
}

// protect runs body on a thread of its own. After an error, handler (if not nil)
// runs while the failed calls are still on the stack.
func (s *State) protect(ctx context.Context, body func(*lua.LState), handler func(*Error)) *Error {
	if failure := s.checkNesting(); failure != nil {
		return failure
	}
	t := s.takeThread()
	s.enter(ctx, t)
	failure := t.run(body, handler)
	s.leave(t)
	s.keepThread(t)
	return failure
}

func (s *State) checkNesting() *Error {
	if s.running == nil || s.running.depth < maxNesting {
		return nil
	}
	return newError(Where(s.L), fmt.Sprintf("stack overflow (more than %d pcalls, coroutines or callbacks inside one another)", maxNesting))
}

func (s *State) takeThread() *thread {
	if last := len(s.idle) - 1; last >= 0 {
		t := s.idle[last]
		s.idle = s.idle[:last]
		return t
	}
	t := &thread{L: lua.NewState(threadOptions)}
	t.entry = t.L.NewFunction(func(L *lua.LState) int {
		L.Panic = throw
		defer func() {
			if thrown := recover(); thrown != nil {
				t.fail(thrown)
			}
		}()
		t.body(L)
		return 0
	})
	t.entry.Env = s.L.Env
	return t
}

func (s *State) keepThread(t *thread) {
	const enough = 16
	if len(s.idle) < enough {
		s.idle = append(s.idle, t)
	}
}

// enter makes t the running thread.
func (s *State) enter(ctx context.Context, t *thread) {
	t.caller, t.depth = s.running, 0
	if s.running != nil {
		t.depth = s.running.depth + 1
	}
	t.L.G, t.L.Env = s.L.G, s.L.Env
	t.L.SetContext(ctx)
	s.running = t
}

func (s *State) leave(t *thread) { s.running, t.caller = t.caller, nil }

func (t *thread) run(body func(*lua.LState), handler func(*Error)) *Error {
	t.body, t.handler = body, handler
	t.L.Push(t.entry)
	err := t.L.PCall(0, 0, nil)
	failure := t.failure
	if failure == nil && err != nil {
		failure = newError("", fmt.Sprint("internal error: ", err))
	}
	t.body, t.handler, t.failure = nil, nil, nil
	return failure
}

// passFatal raises failure again if no script may catch it.
func passFatal(L *lua.LState, failure *Error) {
	if isFatal(L) {
		panic(failure)
	}
}

func isFatal(L *lua.LState) bool { return Of(L).exit != nil || L.Context().Err() != nil }

// checkContext lets a long loop in Go be cancelled.
func checkContext(L *lua.LState) {
	if L.Context().Err() != nil {
		panic(cancelled(L))
	}
}

// fail records what was thrown, then unwinds t by raising an error of its own:
// only that makes gopher-lua hand the dying locals over to their closures.
func (t *thread) fail(thrown any) {
	t.failure = t.explain(thrown)
	if t.handler != nil {
		t.handler(t.failure)
	}
	t.L.Error(lua.LNil, 0)
}

// throw raises the value on top of the stack. The dummy trace keeps gopher-lua
// from building one, which takes time quadratic in the depth.
func throw(L *lua.LState) {
	panic(&lua.ApiError{Type: lua.ApiErrorRun, Object: L.Get(-1), StackTrace: "-"})
}

// push pushes values and returns their number.
func push(L *lua.LState, values ...lua.LValue) int {
	for _, value := range values {
		L.Push(value)
	}
	return len(values)
}

// arguments returns the values on the stack from position first up.
func arguments(L *lua.LState, first int) []lua.LValue {
	values := make([]lua.LValue, max(L.GetTop()-first+1, 0))
	for i := range values {
		values[i] = L.Get(first + i)
	}
	return values
}
