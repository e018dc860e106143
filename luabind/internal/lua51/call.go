package lua51

import (
	"context"

	lua "github.com/yuin/gopher-lua"
)

// A thread is a Lua stack. Every protected call and every coroutine has its own,
// because an error makes gopher-lua cut all the locals of the stack off from
// their closures, not only those of the functions that the error ends.
type thread struct {
	L      *lua.LState
	caller *thread
	depth  int // how many callers it has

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
	failure := s.protect(ctx, body, nil)
	if failure != nil {
		s.describe(ctx, failure)
	}
	if s.running == nil {
		s.exit = nil
	}
	if failure != nil {
		return failure
	}
	return nil
}

// protect runs body on a thread of its own. After an error, handler (if not nil)
// runs while the failed calls are still on the stack.
func (s *State) protect(ctx context.Context, body func(*lua.LState), handler func(*Error)) *Error {
	var t *thread
	if last := len(s.idle) - 1; last >= 0 {
		t, s.idle = s.idle[last], s.idle[:last]
	} else {
		t = s.newThread()
	}
	failure := s.enter(ctx, t)
	if failure == nil {
		t.body, t.handler = body, handler
		t.L.Push(t.entry)
		_ = t.L.PCall(0, 0, nil) // t.failure says more
		failure, t.failure, t.body, t.handler = t.failure, nil, nil, nil
		s.leave(t)
	}
	s.idle = append(s.idle, t)
	return failure
}

func (s *State) newThread() *thread {
	t := &thread{L: lua.NewState(threadOptions)}
	t.L.G, t.L.Env = s.L.G, s.L.Env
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
	return t
}

// enter makes t the running thread.
func (s *State) enter(ctx context.Context, t *thread) *Error {
	t.caller, t.depth = s.running, 0
	if s.running != nil {
		t.depth = s.running.depth + 1
	}
	if t.depth > maxNesting {
		return newError(Where(s.L), "stack overflow (pcalls, coroutines or callbacks nested too deeply)")
	}
	t.L.SetContext(ctx)
	s.running = t
	return nil
}

func (s *State) leave(t *thread) { s.running, t.caller = t.caller, nil }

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
