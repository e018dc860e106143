// Package library knows the Go functions and objects that a callback may meet,
// and lends the Lua states in which workers call them.
package library

import (
	"context"
	"fmt"
	"slices"
	"sync"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/lua51"
)

// A Library belongs to one Lua state. It is safe for concurrent use while no
// script runs in that state.
type Library struct {
	// Stream is an rng, which has the methods of any other.
	Stream lua.LValue

	state   *lua51.State
	session *api.Session
	loaded  *lua.LTable
	workers sync.Pool
}

// New returns the library of a session that is open in state.
func New(state *lua51.State, session *api.Session, stream lua.LValue) *Library {
	loaded := state.L.G.Registry.RawGetString("_LOADED").(*lua.LTable)
	return &Library{Stream: stream, state: state, session: session, loaded: loaded}
}

// Name is that of a built-in function, such as "math.exp", "dmg.dist.gamma" or
// "rng:uniform", wherever a script has put it. It is "" for any other.
func (l *Library) Name(fn *lua.LFunction) string {
	if name, ok := lua51.StdName(fn); ok {
		return name
	}
	return l.session.NameOf(fn)
}

// Constructor returns the declaration of fn if it makes a distribution or a
// process and does nothing else.
func (l *Library) Constructor(fn *lua.LFunction) *api.Func {
	f := l.session.FuncOf(fn)
	if f == nil || !slices.Contains([]string{"dmg.dist", "dmg.arrivals", "dmg.damage", "dmg.strength"}, f.Returns) {
		return nil
	}
	if f.Name != f.Returns+"."+f.ShortName() {
		return nil
	}
	return f
}

// IsValue reports whether v is a distribution or a process, which never change.
func IsValue(v lua.LValue) bool {
	t := api.TypeOf(v)
	return t != nil && slices.Contains([]string{"dist", "arrivals", "damage", "strength"}, t.Name)
}

// StringMetatable returns that of all strings.
func (l *Library) StringMetatable() lua.LValue { return l.state.L.GetMetatable(lua.LString("")) }

// Loaded returns the table of the modules that require has loaded.
func (l *Library) Loaded() *lua.LTable { return l.loaded }

// NewTable makes one with room for so many items and other keys.
func (l *Library) NewTable(items, keys int) *lua.LTable { return l.state.L.CreateTable(items, keys) }

// Call calls a Go function that changes nothing, in a Lua state of its own.
func (l *Library) Call(ctx context.Context, fn lua.LValue, args ...lua.LValue) ([]lua.LValue, error) {
	worker, ok := l.workers.Get().(*lua51.State)
	if !ok {
		worker = l.state.Fork()
	}
	defer l.workers.Put(worker)
	return worker.Call(ctx, fn, args...)
}

// Field reads a field or a method of an rng, or of an object for which IsValue holds.
func (l *Library) Field(object, key lua.LValue) (value lua.LValue, ok bool) {
	results, err := l.Call(context.Background(), index, object, key)
	if err != nil {
		return nil, false
	}
	return results[0], true
}

var index = &lua.LFunction{IsG: true, GFunction: func(L *lua.LState) int {
	L.Push(L.GetTable(L.Get(1), L.Get(2)))
	return 1
}}

// Source returns the syntax tree of a Lua function, or nil.
func Source(fn *lua.LFunction) *ast.FunctionExpr {
	if fn.IsG {
		return nil
	}
	return lua51.Source(fn.Proto)
}

// Position says where fn is defined. A Go function has line 0.
func Position(fn *lua.LFunction) (file string, line int) {
	if fn.IsG {
		return "a built-in function", 0
	}
	return fn.Proto.SourceName, fn.Proto.LineDefined
}

// Place writes a Position.
func Place(file string, line int) string {
	if line == 0 {
		return file
	}
	return fmt.Sprintf("%s:%d", file, line)
}
