package effects

import (
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"

	"dmgsh/luabind/internal/callback/library"
)

// A function stands for all calls of one Lua function.
type function struct {
	// root is the function from before the run that is this one or holds it.
	root    *lua.LFunction
	syntax  *ast.FunctionExpr
	scope   *scope
	varargs *values
	results tuple
	// pass is the last one that went through its body.
	pass int
}

func (a *analysis) define(root *lua.LFunction, syntax *ast.FunctionExpr, s *scope) *function {
	at := site{root, syntax, 0}
	if a.functions[at] == nil {
		a.functions[at] = &function{root: root, syntax: syntax, scope: s, varargs: of(), results: newResults()}
	}
	return a.functions[at]
}

func (a *analysis) call(node *ast.FuncCallExpr) tuple {
	var callees *values
	var self []*values
	if node.Func != nil {
		callees = a.expr(node.Func)
	} else {
		self = []*values{a.expr(node.Receiver)}
		callees = a.index(self[0], key{name: node.Method})
	}
	args := a.list(node.Args)
	args.first = append(self, args.first...)
	a.visit(node)
	return a.apply(callees, args)
}

// apply calls each of callees.
func (a *analysis) apply(callees *values, args tuple) tuple {
	results := newResults()
	for _, callee := range callees.list {
		a.collect(results, a.applyOne(callee, args), func(s, from *values) { a.merge(s, from) })
	}
	return results
}

func (a *analysis) applyOne(callee value, args tuple) tuple {
	a.work(1)
	switch callee := callee.(type) {
	case *function:
		return a.enter(callee, args)
	case *lua.LFunction:
		if name := a.lib.Name(callee); name != "" {
			return a.builtin(callee, name, args)
		}
		if syntax := library.Source(callee); syntax != nil {
			return a.enter(a.define(callee, syntax, nil), args)
		}
		panic(a.obstacle("it calls a function whose source is not known"))
	case method:
		a.data(a.all(args), "a method")
		return single(of(plain{}))
	case iterator:
		return a.step(args.at(0))
	}
	a.operand(of(callee))
	return tuple{} // an error
}

func (a *analysis) enter(f *function, args tuple) tuple {
	defer func(f *function, s *scope, file string, line int) {
		a.function, a.scope, a.file, a.line = f, s, file, line
	}(a.function, a.scope, a.file, a.line)
	a.function, a.scope = f, f.scope
	a.file, _ = library.Position(f.root)

	names := f.syntax.ParList.Names
	a.declare(f.syntax, names, args)
	if f.syntax.ParList.HasVargs {
		a.widen(f.varargs, a.all(args.from(len(names))))
		// Lua 5.1 also gathers them in the table arg.
		arg := of(a.newTable(a.site(f.syntax, 0)))
		a.store(arg, anyKey, f.varargs)
		a.scope = &scope{"arg", a.variable(f.syntax, len(names)), a.scope}
		a.widen(a.scope.values, arg)
	}
	if f.pass != a.pass {
		f.pass = a.pass
		a.collect(f.results, tuple{}, a.widen)
		a.block(f.syntax.Stmts)
	}
	return f.results
}

// step is a call of next.
func (a *analysis) step(tables *values) tuple {
	found := a.entries(tables)
	return tuple{first: []*values{found.keys, found.items}}
}

// builtin follows a call of a function that Lua or dmg provides.
func (a *analysis) builtin(fn *lua.LFunction, name string, args tuple) tuple {
	first, plainResults := args.at(0), tuple{}
	switch name {
	case "type", "rawequal", "table.getn", "table.maxn":
		return plainResults
	case "error":
		a.throw(first)
		return plainResults
	case "assert":
		a.throw(args.at(1))
		return args
	case "select":
		return tuple{rest: a.all(args)}
	case "next":
		return a.step(first)
	case "pairs", "ipairs":
		return tuple{first: []*values{of(iterator{}), first}}
	case "rawget", "unpack", "table.unpack":
		return tuple{rest: a.entries(first).items}
	case "pcall":
		return a.protected(first, args.from(1))
	case "rawset":
		a.store(first, key{values: args.at(1)}, args.at(2))
		return single(first)
	case "table.insert":
		a.store(first, anyKey, a.all(args.from(1)))
		return plainResults
	case "table.remove":
		a.own(first)
		return single(a.entries(first).items)
	case "table.sort":
		a.own(first)
		items := a.entries(first).items
		a.operand(items)
		a.apply(args.at(1), tuple{rest: items})
		return plainResults
	case "setmetatable":
		a.setMetatable(first, args.at(1))
		return single(first)
	case "print", "io.write":
		panic(a.obstacle("it prints"))
	}
	made := a.lib.Constructor(fn) != nil || name == "dmg.rng"
	if !made && !computes(name) {
		panic(a.obstacle("it calls %s", name))
	}
	a.data(a.all(args), name)
	if made {
		return single(of(object{}))
	}
	return plainResults
}

// computes reports whether a function only turns its arguments into plain values.
func computes(name string) bool {
	switch name {
	case "tostring", "tonumber", "table.concat":
		return true
	case "math.randomseed", "string.gmatch", "string.gfind", "string.dump":
		return false
	}
	if owner, name, ok := strings.Cut(name, ":"); ok {
		return isMethod(name) && (owner == "rng" || owner == "dist" || owner == "strength")
	}
	return strings.HasPrefix(name, "math.") || strings.HasPrefix(name, "string.")
}

// isMethod knows the harmless methods of the rng, distributions and curves.
func isMethod(name string) bool {
	return slices.Contains(strings.Fields("uniform normal exponential sample mean sd pdf cdf survival quantile at"), name)
}

// throw notes the value of an error, which its message may show by __tostring.
func (a *analysis) throw(s *values) {
	a.operand(s)
	a.widen(a.thrown, s)
}

// protected is a call of pcall, whose results may hold whatever error is given.
func (a *analysis) protected(callees *values, args tuple) tuple {
	results := a.apply(callees, args)
	a.merge(results.first[0], a.thrown)
	return tuple{append([]*values{of(plain{})}, results.first...), results.rest}
}

func (a *analysis) setMetatable(targets, metatables *values) {
	for _, v := range metatables.list {
		switch meta := v.(type) {
		case plain:
		case *lua.LTable:
			if event := overloads(meta); event != "" {
				panic(a.obstacle("it sets a metatable that has %s", event))
			}
			for _, t := range a.own(targets) {
				a.widen(t.metatables, of(meta))
			}
		default:
			panic(a.obstacle("it sets a metatable that it made"))
		}
	}
	a.own(targets)
}
