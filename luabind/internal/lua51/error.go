package lua51

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// An Error is a script's failure, to load or to run.
type Error struct {
	// Value is what pcall would return: usually a string, "file:line: message".
	Value lua.LValue

	where      string // where Value was raised
	text       string // stands for a Value that is not a string
	cause      error
	incomplete bool
}

func (e *Error) Error() string {
	if e.text != "" {
		return e.text
	}
	return plainText(e.Value)
}

// Unwrap returns the Go error that was raised, if any.
func (e *Error) Unwrap() error { return e.cause }

// An ExitError says that a script called os.exit. No pcall catches it.
type ExitError struct{ Code int }

func (e *ExitError) Error() string { return fmt.Sprintf("os.exit(%d) was called", e.Code) }

// Raise raises err as a Lua error at the script's line, from a Go function that
// Lua called. The error that [State.Call] returns for it wraps err. An [*Error]
// has its position already, and is passed on as it is.
func Raise(L *lua.LState, err error) { panic(asError(L, err)) }

func asError(L *lua.LState, err error) *Error {
	if failure, ok := err.(*Error); ok { //nolint:errorlint // a wrapped one has more to say
		return failure
	}
	failure := newError(Where(L), err.Error())
	failure.cause = err
	return failure
}

func newError(where, message string) *Error {
	return &Error{Value: lua.LString(located(where, message))}
}

func located(where, message string) string {
	if where == "" {
		return message
	}
	return where + ": " + message
}

// explain turns a panic into an Error while the failed calls are on the stack.
func (t *thread) explain(thrown any) *Error {
	failure := t.interpret(thrown)
	s, ctx := Of(t.L), t.L.Context()
	errors.As(failure, &s.exit)
	switch {
	case s.exit != nil && !errors.Is(failure, s.exit):
		return asError(t.L, s.exit)
	case s.exit == nil && ctx.Err() != nil && !errors.Is(failure, context.Cause(ctx)):
		return cancelled(t.L)
	}
	if _, isText := failure.Value.(lua.LString); !isText && failure.where == "" {
		failure.where = Where(t.L)
	}
	return failure
}

func cancelled(L *lua.LState) *Error {
	ctx := L.Context()
	failure := newError(Where(L), context.Cause(ctx).Error())
	failure.cause = errors.Join(ctx.Err(), context.Cause(ctx))
	return failure
}

func (t *thread) interpret(thrown any) *Error {
	switch thrown := thrown.(type) {
	case operandError:
		return thrown.explain(t.L)
	case *lua.ApiError:
		message, ok := thrown.Object.(lua.LString)
		if !ok {
			return &Error{Value: thrown.Object, cause: thrown.Cause}
		}
		if failure := reword(t.L, string(message)); failure != nil {
			return failure
		}
		// gopher-lua leaves a space for the position when this thread has none.
		if bare, ok := strings.CutPrefix(string(message), " "); ok {
			return newError(Where(t.L), bare)
		}
		return &Error{Value: message, cause: thrown.Cause}
	case runtime.Error:
	case error:
		return asError(t.L, thrown)
	case string:
		if thrown == "lua callstack overflow" {
			return newError(Where(t.L), stackOverflow)
		}
	}
	return newError(Where(t.L), fmt.Sprint("internal error: ", thrown))
}

// describe finds words for an error whose value is not a string.
func (s *State) describe(ctx context.Context, failure *Error) {
	if _, isText := failure.Value.(lua.LString); isText || failure.text != "" {
		return
	}
	text := fmt.Sprintf("error raised with a %s value", failure.Value.Type())
	if failure.Value.Type() == lua.LTNumber || metamethod(s.L, failure.Value, "__tostring") != lua.LNil {
		// If __tostring fails too, the plain text stands.
		_ = s.protect(ctx, func(L *lua.LState) { text = ToString(L, failure.Value) }, nil)
	}
	failure.text = located(failure.where, text)
}
