package translate

import (
	"slices"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

// A stmt is a translated statement.
type stmt struct {
	// link joins it to the code that follows. That gives the function's result, or
	// in a loop the signal again or leave. link is nil if there is nothing to do.
	link func(next code) code
	// ends is whether control never reaches what follows.
	ends bool
}

func nothing() stmt { return stmt{} }

func (s stmt) before(next code) code {
	if s.link == nil {
		return next
	}
	return s.link(next)
}

func effect(e expr) stmt {
	if e.inert() {
		return nothing()
	}
	run := e.code
	return stmt{link: func(next code) code {
		return func(m *Machine) float64 { run(m); return next(m) }
	}}
}

func finish(c code) stmt { return stmt{link: func(code) code { return c }, ends: true} }

func sequence(steps ...stmt) stmt {
	if !slices.ContainsFunc(steps, func(s stmt) bool { return s.link != nil }) {
		return nothing()
	}
	return stmt{
		ends: slices.ContainsFunc(steps, func(s stmt) bool { return s.ends }),
		link: func(next code) code {
			for _, s := range slices.Backward(steps) {
				next = s.before(next)
			}
			return next
		},
	}
}

// then is the expression that runs s and has the value of e.
func (s stmt) then(e expr) expr {
	if s.link == nil {
		return e
	}
	return expr{kind: e.kind, code: s.link(e.code)}
}

func branch(condition expr, then, otherwise stmt) stmt {
	holds := condition.condition()
	return stmt{ends: then.ends && otherwise.ends, link: func(next code) code {
		a, b := then.before(next), otherwise.before(next)
		if chance := condition.value; condition.form == isCoin {
			return func(m *Machine) float64 {
				if m.stream.Uniform() < chance {
					return a(m)
				}
				return b(m)
			}
		}
		return func(m *Machine) float64 {
			if holds(m) {
				return a(m)
			}
			return b(m)
		}
	}}
}

// block translates statements in a scope of their own.
func (t *translator) block(nodes []ast.Stmt) stmt {
	defer func(outer *scope) { t.scope = outer }(t.scope)
	return t.statements(nodes)
}

func (t *translator) statements(nodes []ast.Stmt) stmt {
	var steps []stmt
	for k, node := range nodes {
		steps = append(steps, t.statement(node))
		if steps[k].ends {
			break
		}
	}
	return sequence(steps...)
}

func (t *translator) statement(node ast.Stmt) stmt {
	t.visit(node)
	switch node := node.(type) {
	case *ast.LocalAssignStmt:
		return t.local(node)
	case *ast.AssignStmt:
		return t.assignment(node)
	case *ast.FuncDefStmt:
		if node.Name.Func != nil {
			return t.assign(t.target(node.Name.Func), t.function(node.Func))
		}
		panic(t.obstacle("it defines a method"))
	case *ast.FuncCallStmt:
		return effect(t.expr(node.Expr))
	case *ast.DoBlockStmt:
		return t.block(node.Stmts)
	case *ast.IfStmt:
		return t.choose(t.expr(node.Condition),
			func() stmt { return t.block(node.Then) }, func() stmt { return t.block(node.Else) })
	case *ast.ReturnStmt:
		return t.returns(t.list(node.Exprs))
	case *ast.BreakStmt:
		return t.leave()
	case *ast.WhileStmt:
		return t.loop(func() stmt {
			return t.choose(t.expr(node.Condition), func() stmt { return t.statements(node.Stmts) }, t.leave)
		})
	case *ast.RepeatStmt:
		return t.loop(func() stmt {
			body := t.statements(node.Stmts)
			if body.ends {
				return body
			}
			return sequence(body, t.choose(t.expr(node.Condition), t.leave, nothing))
		})
	case *ast.NumberForStmt:
		return t.count(node)
	case *ast.GenericForStmt:
		return t.iterate(node)
	}
	panic(t.obstacle("it has a statement that is not translated"))
}

// choose translates only the branches that may be taken.
func (t *translator) choose(condition expr, then, otherwise func() stmt) stmt {
	switch truth, ok := condition.decided(); {
	case !ok:
		return branch(condition, then(), otherwise())
	case truth:
		return sequence(effect(condition), then())
	}
	return sequence(effect(condition), otherwise())
}

func (t *translator) leave() stmt {
	t.activation.leaves = true
	return finish(constant(leaveHandle.value()).code)
}

// loop repeats one round until that leaves or returns.
func (t *translator) loop(round func() stmt) stmt {
	defer t.enterRegion()()
	a := t.activation
	defer func(outer *scope, leaves bool) { t.scope, a.leaves = outer, leaves }(t.scope, a.leaves)
	a.leaves = false
	body := round().before(constant(againHandle.value()).code)
	return stmt{ends: !a.leaves, link: func(next code) code {
		return func(m *Machine) float64 {
			for {
				switch x := body(m); handleOf(x) {
				case againHandle:
					m.poll()
				case leaveHandle:
					return next(m)
				default:
					return x
				}
			}
		}
	}}
}

// count translates a numeric for. Like Lua, it starts one step back.
func (t *translator) count(node *ast.NumberForStmt) stmt {
	start, first := t.hold(t.number(t.expr(node.Init)))
	bound, last := t.hold(t.number(t.expr(node.Limit)))
	stride, step := constant(1), constant(1)
	if node.Step != nil {
		stride, step = t.hold(t.number(t.expr(node.Step)))
	}
	counter := t.variable(node, 0)
	t.widen(counter, anyNumber)
	slot, by, limit := counter.slot, step.code, last.code
	advance := expr{test: func(m *Machine) bool {
		m.slots[slot] += by(m)
		if by(m) > 0 {
			return m.slots[slot] <= limit(m)
		}
		return m.slots[slot] >= limit(m)
	}}
	return sequence(effect(start), effect(bound), effect(stride),
		t.initialize(counter, arithmetic("-", first, step)),
		t.loop(func() stmt {
			v := t.variable(node, 1)
			t.bind(node.Name, v)
			return branch(advance, sequence(t.initialize(v, counter.read()), t.statements(node.Stmts)), t.leave())
		}))
}

// iterate translates a for over ipairs.
func (t *translator) iterate(node *ast.GenericForStmt) stmt {
	start, table := t.hold(t.ipairsArgument(node.Exprs))
	counter := t.variable(node, 0)
	t.widen(counter, anyNumber)
	return sequence(effect(start), t.initialize(counter, constant(0)), t.loop(func() stmt {
		step := t.initialize(counter, arithmetic("+", counter.read(), constant(1)))
		fetch, item := t.hold(t.index(table, counter.read()))
		item.kind.handles = slices.DeleteFunc(slices.Clone(item.kind.handles), func(h handle) bool { return h == nilHandle })
		variables := make([]*variable, len(node.Names))
		for k, name := range node.Names {
			variables[k] = t.variable(node, k+1)
			t.bind(name, variables[k])
		}
		return sequence(step, t.choose(t.equal(fetch, nilExpr), t.leave, func() stmt {
			return sequence(t.spread(variables, []expr{counter.read(), item}), t.statements(node.Stmts))
		}))
	}))
}

func (t *translator) ipairsArgument(nodes []ast.Expr) expr {
	if call, ok := nodes[0].(*ast.FuncCallExpr); ok && len(nodes) == 1 && !call.AdjustRet && call.Func != nil && len(call.Args) == 1 {
		callee := t.expr(call.Func)
		v, _ := t.decode(callee.value)
		if fn, ok := v.(*lua.LFunction); ok && callee.form == isConstant && t.lib.Name(fn) == "ipairs" {
			return t.expr(call.Args[0])
		}
	}
	panic(t.obstacle("it loops with an iterator other than ipairs"))
}
