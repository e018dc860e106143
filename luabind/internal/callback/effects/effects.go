// Package effects proves that a Lua callback changes nothing that outlives its
// unit, so that workers may run it side by side.
//
// It follows every value that the callback can reach, in any order of its
// statements and on every branch, until no variable gains a possible value. What
// existed before the run is shared and may only be read; what the callback makes
// is its own. Whatever is not known to be harmless is an obstacle.
package effects

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"

	"dmgsh/luabind/internal/callback/library"
)

// Limits on the work of a proof, far above what callbacks need.
const (
	maxPasses = 200
	maxSteps  = 20_000_000
)

// Check returns nil if calling fn, and any function that it returns, is harmless.
// The arguments are numbers and the unit's rng.
func Check(lib *library.Library, fn *lua.LFunction) (obstacle *library.Obstacle) {
	defer library.Catch(&obstacle)
	a := &analysis{
		lib: lib, variables: map[site]*values{}, functions: map[site]*function{},
		tables: map[site]*table{}, shared: map[*lua.LTable]*contents{}, fields: map[field]value{}, thrown: of(plain{}),
	}
	args := tuple{rest: of(plain{}, object{})}
	for range maxPasses {
		a.file, a.line = library.Position(fn)
		a.grew = false
		a.pass++
		a.checkMetatables()
		for _, result := range a.apply(of(fn), args).at(0).list {
			if isFunction(result) {
				a.apply(of(result), args)
			}
		}
		if !a.grew {
			return nil
		}
	}
	panic(a.obstacle("it is too intricate to be proved harmless"))
}

type analysis struct {
	lib       *library.Library
	variables map[site]*values
	functions map[site]*function
	tables    map[site]*table
	shared    map[*lua.LTable]*contents
	fields    map[field]value
	thrown    *values

	pass, steps int
	grew        bool

	// Where the analysis is.
	file     string
	line     int
	function *function
	scope    *scope
}

// A site is a place in the source, within one function from before the run.
type site struct {
	root  *lua.LFunction
	node  ast.PositionHolder
	index int
}

func (a *analysis) site(node ast.PositionHolder, index int) site {
	if a.function == nil {
		return site{nil, node, index}
	}
	return site{a.function.root, node, index}
}

// checkMetatables makes sure that numbers, strings and the like are as Lua made them.
func (a *analysis) checkMetatables() {
	for _, v := range []lua.LValue{lua.LNil, lua.LTrue, lua.LNumber(0), &lua.LFunction{}} {
		if a.lib.Metatable(v) != lua.LNil {
			panic(a.obstacle("every %s has a metatable", v.Type()))
		}
	}
	meta, intact := a.lib.Metatable(lua.LString("")).(*lua.LTable)
	if intact {
		library.Each(meta, func(event, v lua.LValue) {
			fn, isFunction := v.(*lua.LFunction)
			intact = intact && (event == lua.LString("__index") || isFunction && fn.IsG && a.lib.Name(fn) == "")
		})
	}
	if !intact {
		panic(a.obstacle("the metatable of strings has been changed"))
	}
}

func (a *analysis) visit(node ast.PositionHolder) {
	if node.Line() > 0 {
		a.line = node.Line()
	}
	a.work(1)
}

func (a *analysis) work(steps int) {
	if a.steps += steps; a.steps > maxSteps {
		panic(a.obstacle("it reaches too much to be proved harmless"))
	}
}

// obstacle describes the present place. A panic with it ends the analysis.
func (a *analysis) obstacle(format string, args ...any) *library.Obstacle {
	return &library.Obstacle{File: a.file, Line: a.line, Reason: fmt.Sprintf(format, args...)}
}
