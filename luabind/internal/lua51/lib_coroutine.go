package lua51

import (
	"context"
	"iter"
	"runtime"
	"sync"

	lua "github.com/yuin/gopher-lua"
)

var coroutineFunctions = functions{
	"create": coroutineCreate, "wrap": coroutineWrap, "resume": coroutineResume,
	"yield": coroutineYield, "status": coroutineStatus, "running": coroutineRunning,
}

// A coroutine runs a thread on a Go coroutine, so that a yield is an ordinary
// call that takes its time. Scripts hold a handle: an empty LState whose context
// leads here. A suspended coroutine does not lead back, so that dropping the
// handle frees it.
type coroutine struct {
	fn       *lua.LFunction
	thread   *thread // nil before the first resume and after the last
	active   bool    // it runs, or waits for one that it resumed
	dead     bool
	transfer []lua.LValue // what passes through resume and yield
	failure  *Error

	next    func() (struct{}, bool)
	yield   func(struct{}) bool
	abandon func()
	cleanup runtime.Cleanup
}

type coroutineKey struct{}

func coroutineOf(handle *lua.LState) *coroutine {
	if handle == nil || handle.Context() == nil {
		return nil
	}
	co, _ := handle.Context().Value(coroutineKey{}).(*coroutine)
	return co
}

func newHandle(L *lua.LState) *lua.LState {
	fn, ok := L.Get(1).(*lua.LFunction)
	if !ok {
		argError(L, 1, "Lua function expected")
	}
	handle := &lua.LState{}
	handle.SetContext(context.WithValue(context.Background(), coroutineKey{}, &coroutine{fn: fn}))
	return handle
}

func checkHandle(L *lua.LState) *lua.LState {
	handle, _ := L.Get(1).(*lua.LState)
	if coroutineOf(handle) == nil {
		argError(L, 1, "coroutine expected")
	}
	return handle
}

func (co *coroutine) start(s *State, handle *lua.LState) {
	co.thread = s.takeThread()
	next, stop := iter.Pull(func(yield func(struct{}) bool) {
		co.yield = yield
		co.failure = co.thread.run(func(L *lua.LState) {
			L.Push(co.fn)
			L.Call(push(L, co.transfer...), lua.MultRet)
			co.transfer = arguments(L, 1)
		}, nil)
	})
	suspended := s.suspended
	co.next, co.abandon = next, sync.OnceFunc(func() {
		suspended.Delete(co)
		co.cleanup.Stop()
		if !co.dead {
			go stop() // it passes on the Goexit of the waiting yield
		}
	})
	suspended.Store(co, nil)
	co.cleanup = runtime.AddCleanup(handle, (*coroutine).finalize, co)
}

func (co *coroutine) finalize() { co.abandon() }

// resume returns what the coroutine yields or returns.
func resume(L *lua.LState, handle *lua.LState, args []lua.LValue) ([]lua.LValue, *Error) {
	s, co := Of(L), coroutineOf(handle)
	if status := status(L, handle); status != "suspended" {
		return nil, newError("", "cannot resume "+status+" coroutine")
	}
	if failure := s.checkNesting(); failure != nil {
		return nil, failure
	}
	if co.thread == nil {
		co.start(s, handle)
	}
	t := co.thread
	s.enter(L.Context(), t)
	co.transfer, co.active, t.handle = args, true, handle
	_, alive := co.next()
	results := co.transfer
	co.transfer, co.active, t.handle = nil, false, nil
	s.leave(t)
	if !alive {
		co.dead, co.thread = true, nil
		co.abandon()
		s.keepThread(t)
	}
	if co.failure != nil {
		passFatal(L, co.failure)
	}
	return results, co.failure
}

func coroutineCreate(L *lua.LState) int { return push(L, newHandle(L)) }

func coroutineResume(L *lua.LState) int {
	results, failure := resume(L, checkHandle(L), arguments(L, 2))
	if failure != nil {
		return push(L, lua.LFalse, failure.Value)
	}
	return push(L, lua.LTrue) + push(L, results...)
}

func coroutineWrap(L *lua.LState) int {
	handle := newHandle(L)
	return push(L, L.NewFunction(func(L *lua.LState) int {
		results, failure := resume(L, handle, arguments(L, 1))
		if failure == nil {
			return push(L, results...)
		}
		if text, ok := asText(failure.Value); ok {
			failure = &Error{Value: lua.LString(located(whereAt(L, 1), text)), cause: failure.cause}
		}
		panic(failure)
	}))
}

func coroutineYield(L *lua.LState) int {
	co := coroutineOf(Of(L).running.handle)
	if co == nil {
		problem := "attempt to yield from outside a coroutine"
		if runningHandle(L) != nil {
			problem = "attempt to yield across a pcall or a callback"
		}
		panic(newError(Where(L), problem))
	}
	co.transfer = arguments(L, 1)
	if !co.yield(struct{}{}) {
		runtime.Goexit() // unlike an error, this leaves the locals to the closures that outlive it
	}
	return push(L, co.transfer...)
}

// runningHandle returns nil outside all coroutines.
func runningHandle(L *lua.LState) *lua.LState {
	for t := Of(L).running; t != nil; t = t.caller {
		if t.handle != nil {
			return t.handle
		}
	}
	return nil
}

func coroutineRunning(L *lua.LState) int {
	if handle := runningHandle(L); handle != nil {
		return push(L, handle)
	}
	return push(L, lua.LNil)
}

func status(L *lua.LState, handle *lua.LState) string {
	switch co := coroutineOf(handle); {
	case co.dead:
		return "dead"
	case !co.active:
		return "suspended"
	case handle == runningHandle(L):
		return "running"
	}
	return "normal"
}

func coroutineStatus(L *lua.LState) int { return pushString(L, status(L, checkHandle(L))) }
