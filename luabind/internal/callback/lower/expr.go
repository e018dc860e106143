package lower

import (
	"slices"

	"github.com/yuin/gopher-lua/ast"

	"dmgsh/luabind/internal/callback/ir"
	"dmgsh/luabind/internal/lua51"
)

func (l *lowerer) expr(node ast.Expr) ir.Expr {
	l.visit(node)
	switch node := node.(type) {
	case *ast.NilExpr:
		return ir.Const{Value: ir.Nil}
	case *ast.TrueExpr:
		return ir.Const{Value: ir.True}
	case *ast.FalseExpr:
		return ir.Const{Value: ir.False}
	case *ast.NumberExpr:
		if x, ok := lua51.ParseNumber(node.Value); ok {
			return ir.Const{Value: x}
		}
	case *ast.StringExpr:
		return l.text(node.Value)
	case *ast.Comma3Expr:
		return ir.Varargs{Slot: ir.Slot(len(l.source.Syntax.ParList.Names))}
	case *ast.IdentExpr:
		return l.value(l.name(node.Value))
	case *ast.AttrGetExpr:
		return l.field(node)
	case *ast.TableExpr:
		return l.table(node)
	case *ast.FunctionExpr:
		return l.closure(node)
	case *ast.FuncCallExpr:
		return l.call(node)
	case *ast.ArithmeticOpExpr:
		return l.pair(node.Lhs, node.Rhs, func(a, b ir.Expr) ir.Expr { return l.arithmetic(node.Operator, a, b) })
	case *ast.RelationalOpExpr:
		l.noteEvent(node.Lhs, node.Rhs)
		l.noteEvent(node.Rhs, node.Lhs)
		return l.pair(node.Lhs, node.Rhs, func(a, b ir.Expr) ir.Expr { return l.relation(node.Operator, a, b) })
	case *ast.StringConcatOpExpr:
		return ir.Operate{Event: "__concat", A: l.expr(node.Lhs), B: l.expr(node.Rhs), At: l.here()}
	case *ast.LogicalOpExpr:
		return l.logic(node)
	case *ast.UnaryNotOpExpr:
		return not(l.expr(node.Expr))
	case *ast.UnaryMinusOpExpr:
		return l.negative(l.expr(node.Expr))
	case *ast.UnaryLenOpExpr:
		return l.length(l.expr(node.Expr))
	}
	return l.giveUp("it has an expression that is not translated")
}

// value notes that other code may get e, and so read any field if it is u.
func (l *lowerer) value(e ir.Expr) ir.Expr {
	if e.Type() >= ir.View {
		l.body.ReadsStrength = true
	}
	return e
}

// isReadLate reports whether node is a local of this function that a call may
// change. In x + f(), Lua reads such an x after the call.
func (l *lowerer) isReadLate(node ast.Expr) bool {
	name, isName := node.(*ast.IdentExpr)
	if !isName {
		return false
	}
	v, _ := l.find(name.Value)
	return v.InCell && v.declared != declaration{}
}

// operands lowers those of one instruction of the VM. first must run before them.
func (l *lowerer) operands(nodes ...ast.Expr) (first []ir.Stmt, operands []ir.Expr) {
	outer := l.out
	l.out = nil
	reordered := slices.ContainsFunc(nodes[:len(nodes)-1], l.isReadLate)
	for _, node := range nodes {
		e := l.expr(node)
		if reordered && !l.isReadLate(node) {
			e = l.keep(e)
		}
		operands = append(operands, e)
	}
	first, l.out = l.out, outer
	return first, operands
}

func (l *lowerer) pair(left, right ast.Expr, combine func(a, b ir.Expr) ir.Expr) ir.Expr {
	first, operands := l.operands(left, right)
	e := combine(operands[0], operands[1])
	if first == nil {
		return e
	}
	return ir.Let{Stmts: first, X: e}
}

// field lowers a[b].
func (l *lowerer) field(node *ast.AttrGetExpr) ir.Expr {
	object, _ := node.Object.(*ast.IdentExpr)
	key, _ := node.Key.(*ast.StringExpr)
	if object == nil || key == nil {
		return l.pair(node.Object, node.Key, l.index)
	}
	table, k := l.name(object.Value), slices.Index(ir.Fields[:], key.Value)
	if table.Type() < ir.View || k < 0 {
		return l.index(l.value(table), l.text(key.Value))
	}
	if event, ok := table.Type().Event(); ok && key.Value == "event" {
		return l.text(event.String())
	}
	l.body.ReadsStrength = l.body.ReadsStrength || key.Value == "strength"
	return ir.Field{Index: k}
}

// noteEvent notes the word if left is u.event and right a string.
func (l *lowerer) noteEvent(left, right ast.Expr) {
	field, _ := left.(*ast.AttrGetExpr)
	word, _ := right.(*ast.StringExpr)
	if field == nil || word == nil {
		return
	}
	object, _ := field.Object.(*ast.IdentExpr)
	key, _ := field.Key.(*ast.StringExpr)
	if object != nil && key != nil && key.Value == "event" && l.name(object.Value).Type() >= ir.View {
		l.body.Events = append(l.body.Events, ir.Word{Text: word.Value, At: l.here()})
	}
}

// constants returns the values of a and b, if both are known.
func constants(a, b ir.Expr) (x, y ir.Value, ok bool) {
	first, firstKnown := a.(ir.Const)
	second, secondKnown := b.(ir.Const)
	return first.Value, second.Value, firstKnown && secondKnown
}

func (l *lowerer) index(table, key ir.Expr) ir.Expr {
	if t, k, ok := constants(table, key); ok {
		if x, ok := l.world.Index(t, k); ok {
			return ir.Const{Value: x}
		}
	}
	return ir.Index{Table: table, Key: key, At: l.here()}
}

func (l *lowerer) length(e ir.Expr) ir.Expr {
	if table, ok := e.(ir.Const); ok {
		if n, ok := l.world.Length(table.Value); ok {
			return ir.Const{Value: n}
		}
	}
	return ir.Length{X: e, At: l.here()}
}

func (l *lowerer) table(node *ast.TableExpr) ir.Expr {
	e, items, computed := ir.NewTable{At: l.here()}, 0, false
	for k, field := range node.Fields {
		var key ir.Expr
		if field.Key == nil {
			items++
		} else {
			_, isName := field.Key.(*ast.StringExpr)
			key, computed = l.expr(field.Key), computed || !isName
		}
		value := l.expr(field.Value)
		if l.isReadLate(field.Key) {
			slot := l.reserve(1)
			key, value = ir.Let{Stmts: []ir.Stmt{ir.SetLocal{Slot: slot, X: value}}, X: key}, ir.Local{Slot: slot}
		}
		if key == nil && k == len(node.Fields)-1 && isOpen(field.Value, value) {
			e.Values.Open = value
		} else {
			e.Keys, e.Values.Fixed = append(e.Keys, key), append(e.Values.Fixed, value)
		}
	}
	// The VM stores items in batches of this size, which decides what a key among them overwrites.
	const batch = 50
	if computed && items >= batch {
		return l.giveUp("it makes a long list that also has computed keys")
	}
	return e
}

// number is e where Lua needs a number.
func (l *lowerer) number(e ir.Expr) ir.Expr {
	if e.Type() == ir.Number {
		return e
	}
	return ir.Check{X: e, At: l.here()}
}

// mayOverload reports whether an operator on a and b must allow for metamethods and strings.
func (l *lowerer) mayOverload(a, b ir.Expr) bool {
	return l.world.Overloaded() && (a.Type() != ir.Number || b.Type() != ir.Number)
}

func (l *lowerer) arithmetic(op string, a, b ir.Expr) ir.Expr {
	if l.mayOverload(a, b) {
		return ir.Operate{Event: ir.Events[op], A: a, B: b, At: l.here()}
	}
	return binary(op, l.number(a), l.number(b))
}

func (l *lowerer) negative(e ir.Expr) ir.Expr {
	if l.mayOverload(e, e) {
		return ir.Operate{Event: "__unm", A: e, B: ir.Const{}, At: l.here()}
	}
	return unary("-", l.number(e))
}

func unary(op string, e ir.Expr) ir.Expr {
	if x, ok := e.(ir.Const); ok {
		return ir.Const{Value: ir.UnaryOps[op](x.Value)}
	}
	return ir.Unary{Op: op, X: e}
}

func binary(op string, a, b ir.Expr) ir.Expr {
	if x, y, ok := constants(a, b); ok {
		return ir.Const{Value: ir.BinaryOps[op](x, y)}
	}
	return ir.Binary{Op: op, A: a, B: b}
}

func (l *lowerer) relation(op string, a, b ir.Expr) ir.Expr {
	switch {
	case op == "==":
		return l.equal(a, b)
	case op == "~=":
		return not(l.equal(a, b))
	case l.mayOverload(a, b):
		return ir.Operate{Event: op, A: a, B: b, At: l.here()}
	}
	a, b = l.number(a), l.number(b)
	if x, y, ok := constants(a, b); ok {
		return ir.Const{Value: ir.Bool(ir.Comparisons[op](x, y))}
	}
	return ir.Compare{Op: op, A: a, B: b}
}

func (l *lowerer) equal(a, b ir.Expr) ir.Expr {
	if x, y, ok := constants(a, b); ok && ir.KindOf(x) != ir.Table && ir.KindOf(x) != ir.Userdata {
		return ir.Const{Value: ir.Bool(ir.RawEqual(x, y))}
	}
	return ir.Equal{A: a, B: b, At: l.here()}
}

// decided reports whether e always counts as true, or always as false.
func decided(e ir.Expr) (truth, known bool) {
	if x, ok := e.(ir.Const); ok {
		return ir.IsTrue(x.Value), true
	}
	return true, e.Type() != ir.Any && e.Type() != ir.Boolean
}

func not(e ir.Expr) ir.Expr {
	if x, ok := e.(ir.Const); ok {
		return ir.Const{Value: ir.Bool(!ir.IsTrue(x.Value))}
	}
	return ir.Not{X: e}
}

func (l *lowerer) logic(node *ast.LogicalOpExpr) ir.Expr {
	a, and := l.expr(node.Lhs), node.Operator == "and"
	truth, known := decided(a)
	switch {
	case known && truth != and:
		return a
	case known && isFixed(a):
		return l.expr(node.Rhs)
	}
	b := l.expr(node.Rhs)
	if inner, ok := a.(ir.Logic); ok && inner.And && !and {
		if truth, ok := decided(inner.B); ok && truth {
			return ir.Choice{If: inner.A, Then: inner.B, Else: b}
		}
	}
	return ir.Logic{A: a, B: b, And: and}
}
