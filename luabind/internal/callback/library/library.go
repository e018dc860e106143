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
	state   *lua51.State
	session *api.Session
	workers sync.Pool
}

// New returns the library of a session that is open in state.
func New(state *lua51.State, session *api.Session) *Library {
	return &Library{state: state, session: session}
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

// IsValue reports whether u is a distribution or a process, which never change.
func IsValue(u *lua.LUserData) bool {
	t := api.TypeOf(u)
	return t != nil && slices.Contains([]string{"dist", "arrivals", "damage", "strength"}, t.Name)
}

// Metafield returns a field of the metatable of a table, or nil.
func Metafield(table *lua.LTable, event string) lua.LValue {
	if meta, ok := table.Metatable.(*lua.LTable); ok {
		return meta.RawGetString(event)
	}
	return lua.LNil
}

// Each visits the entries of a table, in the same order every time.
func Each(table *lua.LTable, visit func(key, value lua.LValue)) {
	for key, value := table.Next(lua.LNil); key != lua.LNil; key, value = table.Next(key) {
		visit(key, value)
	}
}

// Metatable returns that of a string, a number or another value with a common one.
func (l *Library) Metatable(v lua.LValue) lua.LValue { return l.state.L.GetMetatable(v) }

// Borrow lends a Lua state for one goroutine. The script's functions and tables
// are not copied into it: a harmless function runs there as it is, and reads its
// own upvalues and globals.
func (l *Library) Borrow() *lua51.State {
	if worker, ok := l.workers.Get().(*lua51.State); ok {
		return worker
	}
	return l.state.Fork()
}

// Return takes back what Borrow lent.
func (l *Library) Return(worker *lua51.State) { l.workers.Put(worker) }

// Call calls a harmless Go function, and reports whether that went well.
func (l *Library) Call(fn lua.LValue, args ...lua.LValue) (result lua.LValue, ok bool) {
	worker := l.Borrow()
	defer l.Return(worker)
	results, err := worker.Call(context.Background(), fn, args...)
	if err != nil || len(results) == 0 {
		return nil, false
	}
	return results[0], true
}

// Source returns the syntax tree of a Lua function, or nil.
func Source(fn *lua.LFunction) *ast.FunctionExpr {
	if fn.IsG {
		return nil
	}
	return lua51.Source(fn.Proto)
}

// Field reads a field of an object for which IsValue holds.
func (l *Library) Field(u *lua.LUserData, key lua.LValue) (value lua.LValue, ok bool) {
	return l.Call(u.Metatable.(*lua.LTable).RawGetString("__index"), u, key)
}

// Position says where fn is defined. A Go function has line 0.
func Position(fn *lua.LFunction) (file string, line int) {
	if fn.IsG {
		return "a built-in function", 0
	}
	return fn.Proto.SourceName, fn.Proto.LineDefined
}

// An Obstacle is a line that keeps a callback off a faster route.
type Obstacle struct {
	File string
	Line int
	// Reason is a clause, such as "it is recursive".
	Reason string
}

func (o *Obstacle) String() string { return Place(o.File, o.Line) + ": " + o.Reason }

// Place writes a Position.
func Place(file string, line int) string {
	if line == 0 {
		return file
	}
	return fmt.Sprintf("%s:%d", file, line)
}

// Catch, when deferred, stores the Obstacle of a panic. Any other panic goes on.
func Catch(obstacle **Obstacle) {
	switch value := recover().(type) {
	case nil:
	case *Obstacle:
		*obstacle = value
	default:
		panic(value)
	}
}
