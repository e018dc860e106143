package translate

import (
	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"

	"dmgsh/luabind/internal/callback/library"
)

// A closure is a Lua function with the names that it sees.
type closure struct {
	syntax *ast.FunctionExpr
	scope  *scope
	file   string
}

// An activation is one inlined call.
type activation struct {
	caller *activation
	syntax *ast.FunctionExpr
	// result is the kind of the first result, and more holds the others.
	result kind
	more   []*variable
	// leaves is whether the loop being translated has a way out.
	leaves bool
}

func (t *translator) function(node *ast.FunctionExpr) expr {
	c, h := create[closure](t, node, 0)
	*c = closure{node, t.scope, t.file}
	return constant(h.value())
}

// call gives at least one result. Those after the first may be read once it has run.
func (t *translator) call(node *ast.FuncCallExpr) []expr {
	t.visit(node)
	if node.Func != nil {
		return t.callValue(t.expr(node.Func), node, nil)
	}
	return t.callEach(t.expr(node.Receiver), func(h handle) []expr {
		switch t.object(h).(type) {
		case *lua.LTable, *record:
			self := constant(h.value())
			return t.callValue(t.index(self, constant(t.encode(lua.LString(node.Method)))), node, []expr{self})
		}
		return []expr{t.method(h, node.Method, t.list(node.Args))}
	})
}

func (t *translator) callValue(callee expr, node *ast.FuncCallExpr, self []expr) []expr {
	return t.callEach(callee, func(h handle) []expr {
		if fn, ok := t.object(h).(*lua.LFunction); ok && t.lib.Name(fn) == "error" {
			return []expr{t.giveUp("it raises an error")} // its message is the VM's business
		}
		return t.invoke(h, node, append(self[:len(self):len(self)], t.list(node.Args)...))
	})
}

// callEach is dispatch for branches that may have several results.
func (t *translator) callEach(e expr, branch func(handle) []expr) []expr {
	var more []expr
	first := t.dispatch(e, "it calls what is not a function", func(h handle) expr {
		results := branch(h)
		if more = results[1:]; len(more) > 0 && len(e.kind.objects()) > 1 {
			panic(t.obstacle("it picks among functions that have several results"))
		}
		return results[0]
	})
	return append([]expr{first}, more...)
}

// invoke calls the function h from node.
func (t *translator) invoke(h handle, node ast.PositionHolder, args []expr) []expr {
	switch fn := t.object(h).(type) {
	case *closure:
		return t.inline(*fn, site{t.activation, node, int(h)}, args)
	case *lua.LFunction:
		if fn.IsG {
			return t.builtin(fn, site{t.activation, node, int(h)}, args)
		}
		if syntax := library.Source(fn); syntax != nil {
			file, _ := library.Position(fn)
			return t.inline(closure{syntax, &scope{function: fn}, file}, site{t.activation, node, int(h)}, args)
		}
	}
	panic(t.obstacle("it calls %s that cannot be translated", t.describe(h)))
}

func (t *translator) inline(fn closure, from site, args []expr) []expr {
	for a := t.activation; a != nil; a = a.caller {
		if a.syntax == fn.syntax {
			panic(t.obstacle("it is recursive"))
		}
	}
	if t.activations[from] == nil {
		t.activations[from] = &activation{caller: t.activation, syntax: fn.syntax}
	}
	defer func(a *activation, s *scope, file string, line int) {
		t.activation, t.scope, t.file, t.line = a, s, file, line
	}(t.activation, t.scope, t.file, t.line)
	a := t.activations[from]
	t.activation, t.scope, t.file = a, fn.scope, fn.file
	t.visit(fn.syntax)

	a.result = kind{}
	body := sequence(t.parameters(fn.syntax, args), t.statements(fn.syntax.Stmts))
	if !body.ends {
		body = sequence(body, t.returns(nil))
	}
	results := []expr{{kind: a.result, code: body.link(nil)}}
	for _, v := range a.more {
		results = append(results, v.read())
	}
	return results
}

func (t *translator) parameters(fn *ast.FunctionExpr, args []expr) stmt {
	names := fn.ParList.Names
	if fn.ParList.HasVargs {
		panic(t.obstacle("it takes a varying number of arguments"))
	}
	var steps []stmt
	for k, name := range names {
		v := t.variable(fn, k)
		t.bind(name, v)
		if arg := at(args, k); arg.form == isArgument {
			v.slot = arg.slot
			t.widen(v, arg.kind)
		} else {
			steps = append(steps, t.initialize(v, arg))
		}
	}
	return sequence(append(steps, t.spread(nil, args[min(len(names), len(args)):]))...)
}

// returns pads the results with nil, which no translated call tells from nothing.
func (t *translator) returns(values []expr) stmt {
	a, first := t.activation, at(values, 0)
	a.result = a.result.union(first.kind)
	for len(a.more) < len(values)-1 {
		a.more, t.grew = append(a.more, &variable{slot: t.newSlot()}), true
	}
	if len(a.more) == 0 {
		return finish(first.code)
	}
	now, later := t.hold(first)
	return sequence(effect(now), t.spread(a.more, values[min(1, len(values)):]), finish(later.code))
}
