package translate

import (
	"slices"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"

	"dmgsh/luabind/internal/lua51"
)

// An expr is a translated expression. Its code must run once, in its turn.
type expr struct {
	kind kind
	code code
	// test, if set, is a faster way to learn whether the value counts as true.
	test test
	// form lets an operator spare the call of code.
	form  form
	value float64 // of a constant or a coin
	slot  int     // of a variable
}

type form int

const (
	general form = iota
	isConstant
	isVariable
	isArgument // a variable that nothing else has a name for
	isUniform  // a uniform draw
	isCoin     // whether a uniform draw is below value
)

func constant(x float64) expr {
	return expr{kind: only(x), form: isConstant, value: x, code: func(*Machine) float64 { return x }}
}

var nilExpr = constant(nilHandle.value())

func read(slot int, k kind) expr {
	if x, ok := k.single(); ok {
		return constant(x)
	}
	return expr{kind: k, form: isVariable, slot: slot, code: func(m *Machine) float64 { return m.slots[slot] }}
}

func argument(slot int) expr {
	e := read(slot, anyNumber)
	e.form = isArgument
	return e
}

func numeric(c code) expr { return expr{kind: anyNumber, code: c} }

// after runs first for its effects alone, and then e.
func after(first, e expr) expr {
	if first.inert() {
		return e
	}
	a, b := first.code, e.code
	return expr{kind: e.kind, code: func(m *Machine) float64 { a(m); return b(m) }}
}

// afterAll runs each of list for its effects alone, and then e.
func afterAll(list []expr, e expr) expr {
	for k := len(list) - 1; k >= 0; k-- {
		e = after(list[k], e)
	}
	return e
}

// inert reports whether e can be left out when its value is not needed.
func (e expr) inert() bool {
	return e.form == isConstant || e.form == isVariable || e.form == isArgument
}

// condition tells whether e counts as true.
func (e expr) condition() test {
	if e.test != nil {
		return e.test
	}
	run := e.code
	return func(m *Machine) bool { return isTrue(run(m)) }
}

// decided reports whether e always counts as true, or always as false.
func (e expr) decided() (truth, ok bool) {
	falsy, truthy := e.kind.split()
	return truthy.size() > 0, falsy.size() == 0 || truthy.size() == 0
}

// number is e where Lua needs a number.
func (t *translator) number(e expr) expr {
	if len(e.kind.handles) == 0 {
		return e
	}
	if objects := e.kind.objects(); len(objects) > 0 && e.kind.numbers == none {
		panic(t.obstacle("it uses %s as a number", t.describe(objects[0])))
	}
	run, giveUp := e.code, t.giveUp("a value is not a number").code
	return numeric(func(m *Machine) float64 {
		if x := run(m); isNumber(x) {
			return x
		}
		return giveUp(m)
	})
}

// hold runs e now, and returns an expression that gives that value later.
func (t *translator) hold(e expr) (now, later expr) {
	if x, ok := e.kind.single(); ok {
		return e, constant(x)
	}
	slot, run := t.newSlot(), e.code
	return expr{kind: e.kind, code: func(m *Machine) float64 {
		x := run(m)
		m.slots[slot] = x
		return x
	}}, read(slot, e.kind)
}

// dispatch runs e, and then the branch for the object that it gave. Any other
// value is an error in Lua.
func (t *translator) dispatch(e expr, reason string, branch func(handle) expr) expr {
	objects := e.kind.objects()
	if _, ok := e.kind.single(); ok && len(objects) == 1 {
		return after(e, branch(objects[0]))
	}
	giveUp := t.giveUp(reason)
	if len(objects) == 0 {
		return after(e, giveUp)
	}
	first, result := objects[0], kind{}
	branches := make([]code, objects[len(objects)-1]-first+1)
	for _, h := range objects {
		t.visit(nil)
		b := branch(h)
		branches[h-first], result = b.code, result.union(b.kind)
	}
	run := e.code
	return expr{kind: result, code: func(m *Machine) float64 {
		if k := handleOf(run(m)) - first; k < handle(len(branches)) {
			return branches[k](m)
		}
		return giveUp.code(m)
	}}
}

// list translates expressions in order. The last may stand for several.
func (t *translator) list(nodes []ast.Expr) []expr {
	var list []expr
	for k, node := range nodes {
		if call, ok := node.(*ast.FuncCallExpr); ok && k == len(nodes)-1 && !call.AdjustRet {
			return append(list, t.call(call)...)
		}
		list = append(list, t.expr(node))
	}
	return list
}

// operands refuses x + f() where f assigns to x: whether Lua sees the old x or
// the new depends on where x was declared.
func (t *translator) operands(left, right ast.Expr) (a, b expr) {
	a = t.expr(left)
	before := len(t.assigned)
	b = t.expr(right)
	if a.form == isVariable && slices.Contains(t.assigned[before:], a.slot) {
		panic(t.obstacle("one side of an operator assigns to the variable on its other side"))
	}
	return a, b
}

func (t *translator) expr(node ast.Expr) expr {
	t.visit(node)
	switch node := node.(type) {
	case *ast.NilExpr:
		return nilExpr
	case *ast.TrueExpr:
		return constant(boolean(true))
	case *ast.FalseExpr:
		return constant(boolean(false))
	case *ast.NumberExpr:
		if x, ok := lua51.ParseNumber(node.Value); ok {
			return constant(x)
		}
	case *ast.StringExpr:
		return constant(t.encode(lua.LString(node.Value)))
	case *ast.IdentExpr:
		return t.name(node.Value)
	case *ast.AttrGetExpr:
		return t.index(t.operands(node.Object, node.Key))
	case *ast.TableExpr:
		return t.table(node)
	case *ast.FunctionExpr:
		return t.function(node)
	case *ast.FuncCallExpr:
		return t.call(node)[0]
	case *ast.ArithmeticOpExpr:
		a, b := t.operands(node.Lhs, node.Rhs)
		return arithmetic(node.Operator, t.number(a), t.number(b))
	case *ast.RelationalOpExpr:
		a, b := t.operands(node.Lhs, node.Rhs)
		return t.relation(node.Operator, a, b)
	case *ast.LogicalOpExpr:
		return t.logical(node)
	case *ast.UnaryMinusOpExpr:
		return negative(t.number(t.expr(node.Expr)))
	case *ast.UnaryNotOpExpr:
		return not(t.expr(node.Expr))
	case *ast.UnaryLenOpExpr:
		return t.length(t.expr(node.Expr))
	case *ast.StringConcatOpExpr:
		panic(t.obstacle("it joins strings"))
	}
	panic(t.obstacle("it uses an expression that is not translated"))
}
