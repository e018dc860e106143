package effects

import (
	"github.com/yuin/gopher-lua/ast"

	"dmgsh/luabind/internal/lua51"
)

// A scope is the list of visible locals, innermost first.
type scope struct {
	name   string
	values *values
	outer  *scope
}

func (s *scope) find(name string) *values {
	for ; s != nil; s = s.outer {
		if s.name == name {
			return s.values
		}
	}
	return nil
}

// variable returns the possible values of the one that node declares at index.
func (a *analysis) variable(node ast.PositionHolder, index int) *values {
	at := a.site(node, index)
	if a.variables[at] == nil {
		a.variables[at] = of()
	}
	return a.variables[at]
}

func (a *analysis) declare(node ast.PositionHolder, names []string, from tuple) {
	for k, name := range names {
		a.scope = &scope{name, a.variable(node, k), a.scope}
		a.widen(a.scope.values, from.at(k))
	}
}

func (a *analysis) block(nodes []ast.Stmt) {
	defer func(outer *scope) { a.scope = outer }(a.scope)
	for _, node := range nodes {
		a.statement(node)
	}
}

func (a *analysis) statement(node ast.Stmt) {
	a.visit(node)
	if _, isLocal := node.(*ast.LocalAssignStmt); !isLocal {
		defer func(outer *scope) { a.scope = outer }(a.scope)
	}
	switch node := node.(type) {
	case *ast.LocalAssignStmt:
		if lua51.IsLocalFunction(node) {
			a.declare(node, node.Names, tuple{first: []*values{of()}})
		}
		a.declare(node, node.Names, a.list(node.Exprs))
	case *ast.AssignStmt:
		from := a.list(node.Rhs)
		for k, target := range node.Lhs {
			a.assign(target, from.at(k))
		}
	case *ast.FuncDefStmt:
		if name := node.Name; name.Func != nil {
			a.assign(name.Func, a.expr(node.Func))
		} else {
			a.store(a.expr(name.Receiver), key{name: name.Method}, a.expr(node.Func))
		}
	case *ast.FuncCallStmt:
		a.expr(node.Expr)
	case *ast.DoBlockStmt:
		a.block(node.Stmts)
	case *ast.IfStmt:
		a.expr(node.Condition)
		a.block(node.Then)
		a.block(node.Else)
	case *ast.WhileStmt:
		a.expr(node.Condition)
		a.block(node.Stmts)
	case *ast.RepeatStmt:
		for _, inner := range node.Stmts {
			a.statement(inner)
		}
		a.expr(node.Condition)
	case *ast.NumberForStmt:
		a.operands(node.Init, node.Limit, node.Step)
		a.declare(node, []string{node.Name}, tuple{})
		a.block(node.Stmts)
	case *ast.GenericForStmt:
		loop := a.list(node.Exprs)
		control := a.variable(node, len(node.Names))
		a.widen(control, loop.at(2))
		items := a.apply(loop.at(0), tuple{first: []*values{loop.at(1), control}})
		a.widen(control, items.at(0))
		a.declare(node, node.Names, items)
		a.block(node.Stmts)
	case *ast.ReturnStmt:
		a.collect(a.function.results, a.list(node.Exprs), a.widen)
	case *ast.BreakStmt:
	default:
		panic(a.obstacle("it has a statement that is not understood"))
	}
}

func (a *analysis) assign(target ast.Expr, from *values) {
	a.visit(target)
	if field, ok := target.(*ast.AttrGetExpr); ok {
		a.store(a.expr(field.Object), a.key(field.Key), from)
		return
	}
	name := target.(*ast.IdentExpr).Value
	if local := a.scope.find(name); local != nil {
		a.widen(local, from)
		return
	}
	if _, captured := lua51.Upvalue(a.function.root, name); captured {
		panic(a.obstacle("it assigns to %s, which all units share", name))
	}
	panic(a.obstacle("it assigns to the global %s, which all units share", name))
}

func (a *analysis) key(node ast.Expr) key {
	if name, ok := node.(*ast.StringExpr); ok {
		return key{name: name.Value}
	}
	return key{values: a.expr(node)}
}

func (a *analysis) list(nodes []ast.Expr) (t tuple) {
	for k, node := range nodes {
		if k == len(nodes)-1 {
			last := a.several(node)
			return tuple{append(t.first, last.first...), last.rest}
		}
		t.first = append(t.first, a.expr(node))
	}
	return t
}

// several is every result of node.
func (a *analysis) several(node ast.Expr) tuple {
	switch node := node.(type) {
	case *ast.FuncCallExpr:
		return a.call(node)
	case *ast.Comma3Expr:
		return tuple{rest: a.function.varargs}
	}
	return single(a.expr(node))
}

func (a *analysis) expr(node ast.Expr) *values {
	a.visit(node)
	switch node := node.(type) {
	case *ast.NilExpr, *ast.TrueExpr, *ast.FalseExpr, *ast.NumberExpr, *ast.StringExpr:
		return of(plain{})
	case *ast.FuncCallExpr, *ast.Comma3Expr:
		return a.several(node).at(0)
	case *ast.IdentExpr:
		return a.name(node.Value)
	case *ast.AttrGetExpr:
		return a.index(a.expr(node.Object), a.key(node.Key))
	case *ast.TableExpr:
		return a.table(node)
	case *ast.FunctionExpr:
		return of(a.define(a.function.root, node, a.scope))
	case *ast.LogicalOpExpr:
		return a.merge(a.merge(of(), a.expr(node.Lhs)), a.expr(node.Rhs))
	case *ast.UnaryNotOpExpr:
		a.expr(node.Expr)
		return of(plain{})
	case *ast.ArithmeticOpExpr:
		return a.operands(node.Lhs, node.Rhs)
	case *ast.RelationalOpExpr:
		if isNil(node.Lhs) || isNil(node.Rhs) { // no metamethod applies
			a.expr(node.Lhs)
			a.expr(node.Rhs)
			return of(plain{})
		}
		return a.operands(node.Lhs, node.Rhs)
	case *ast.StringConcatOpExpr:
		return a.operands(node.Lhs, node.Rhs)
	case *ast.UnaryMinusOpExpr:
		return a.operands(node.Expr)
	case *ast.UnaryLenOpExpr:
		return a.operands(node.Expr)
	}
	panic(a.obstacle("it has an expression that is not understood"))
}

func isNil(node ast.Expr) bool {
	_, ok := node.(*ast.NilExpr)
	return ok
}

func (a *analysis) operands(nodes ...ast.Expr) *values {
	for _, node := range nodes {
		if node != nil {
			a.operand(a.expr(node))
		}
	}
	return of(plain{})
}

func (a *analysis) name(name string) *values {
	if local := a.scope.find(name); local != nil {
		return local
	}
	if v, captured := lua51.Upvalue(a.function.root, name); captured {
		return of(abstract(v))
	}
	return a.index(of(a.function.root.Env), key{name: name})
}

func (a *analysis) table(node *ast.TableExpr) *values {
	t := of(a.newTable(a.site(node, 0)))
	for _, field := range node.Fields {
		if field.Key != nil {
			a.store(t, a.key(field.Key), a.expr(field.Value))
		} else {
			a.store(t, anyKey, a.all(a.several(field.Value)))
		}
	}
	return t
}
