package translate

import (
	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

// predicate is the boolean that holds gives. It folds like an operator.
func predicate(holds test, operands ...expr) expr {
	e := fold(func(m *Machine) float64 { return boolean(holds(m)) }, operands...)
	if e.form != isConstant {
		e.kind, e.test = anyBool, holds
	}
	return e
}

func not(a expr) expr {
	holds := a.condition()
	return predicate(func(m *Machine) bool { return !holds(m) }, a)
}

func (t *translator) relation(operator string, a, b expr) expr {
	switch operator {
	case "==":
		return t.equal(a, b)
	case "~=":
		return not(t.equal(a, b))
	}
	a, b = t.number(a), t.number(b)
	if b.form != isConstant {
		return predicate(compare(operator, a.code, b.code), a, b)
	}
	e := predicate(compareWithConstant(operator, a.code, b.value), a)
	if operator == "<" && a.form == isUniform {
		e.form, e.value = isCoin, b.value
	}
	return e
}

func compare(operator string, f, g code) test {
	switch operator {
	case "<":
		return func(m *Machine) bool { return f(m) < g(m) }
	case "<=":
		return func(m *Machine) bool { return f(m) <= g(m) }
	case ">":
		return func(m *Machine) bool { return f(m) > g(m) }
	}
	return func(m *Machine) bool { return f(m) >= g(m) }
}

func compareWithConstant(operator string, f code, k float64) test {
	switch operator {
	case "<":
		return func(m *Machine) bool { return f(m) < k }
	case "<=":
		return func(m *Machine) bool { return f(m) <= k }
	case ">":
		return func(m *Machine) bool { return f(m) > k }
	}
	return func(m *Machine) bool { return f(m) >= k }
}

func (t *translator) equal(a, b expr) expr {
	if t.mayOverload(a) && t.mayOverload(b) {
		panic(t.obstacle("it compares objects"))
	}
	f, g := a.code, b.code
	return predicate(func(m *Machine) bool { return rawEqual(f(m), g(m)) }, a, b)
}

// mayOverload reports whether e may be an object whose == is not its handle's.
func (t *translator) mayOverload(e expr) bool {
	for _, h := range e.kind.objects() {
		switch object := t.object(h).(type) {
		case lua.LString:
		case *lua.LTable:
			if object.Metatable != lua.LNil {
				return true
			}
		default:
			return true
		}
	}
	return false
}

// logical translates "and" and "or".
func (t *translator) logical(node *ast.LogicalOpExpr) expr {
	a, stopsAt := t.expr(node.Lhs), node.Operator == "or"
	if truth, ok := a.decided(); ok {
		if truth == stopsAt {
			return a
		}
		return after(a, t.expr(node.Rhs))
	}
	b := t.expr(node.Rhs)
	kept, truthy := a.kind.split()
	if stopsAt {
		kept = truthy
	}
	f, g, p, q := a.code, b.code, a.condition(), b.condition()
	return expr{
		kind: kept.union(b.kind),
		code: func(m *Machine) float64 {
			if x := f(m); isTrue(x) == stopsAt {
				return x
			}
			return g(m)
		},
		test: func(m *Machine) bool {
			if p(m) == stopsAt {
				return stopsAt
			}
			return q(m)
		},
	}
}
