package lower

import (
	"slices"

	"github.com/yuin/gopher-lua/ast"

	"dmgsh/luabind/internal/callback/ir"
	"dmgsh/luabind/internal/lua51"
)

// statements drops those that cannot be reached.
func (l *lowerer) statements(nodes []ast.Stmt) {
	for _, node := range nodes {
		if l.ended() {
			return
		}
		l.visit(node)
		if local, ok := node.(*ast.LocalAssignStmt); ok {
			l.local(local)
		} else {
			l.emit(l.block(func() { l.statement(node) })...)
		}
	}
}

func (l *lowerer) ended() bool {
	if len(l.out) > 0 {
		switch l.out[len(l.out)-1].(type) {
		case ir.Return, ir.Break:
			return true
		}
	}
	return false
}

func (l *lowerer) statement(node ast.Stmt) {
	leave := func() { l.emit(ir.Break{}) }
	switch node := node.(type) {
	case *ast.AssignStmt:
		l.assignment(node.Lhs, node.Rhs)
	case *ast.FuncDefStmt:
		l.definition(node)
	case *ast.FuncCallStmt:
		l.callStatement(l.expr(node.Expr))
	case *ast.DoBlockStmt:
		l.statements(node.Stmts)
	case *ast.IfStmt:
		l.branch(l.expr(node.Condition), func() { l.statements(node.Then) }, func() { l.statements(node.Else) })
	case *ast.ReturnStmt:
		l.returns(l.list(node.Exprs))
	case *ast.BreakStmt:
		leave()
	case *ast.WhileStmt:
		l.emit(ir.Loop{Body: l.block(func() {
			l.branch(l.expr(node.Condition), func() { l.statements(node.Stmts) }, leave)
		})})
	case *ast.RepeatStmt:
		l.emit(ir.Loop{Body: l.block(func() {
			l.statements(node.Stmts)
			if !l.ended() {
				l.branch(l.expr(node.Condition), leave, func() {})
			}
		})})
	case *ast.NumberForStmt:
		l.count(node)
	case *ast.GenericForStmt:
		l.iterate(node)
	default:
		l.do(l.giveUp("it has a statement that is not translated"))
	}
}

func (l *lowerer) do(e ir.Expr) {
	if !isFixed(e) {
		l.emit(ir.Do{X: e})
	}
}

// callStatement spares a plain assert its call.
func (l *lowerer) callStatement(e ir.Expr) {
	call, _ := e.(ir.Call)
	args := call.Args.Fixed
	plain := call.Args.Open == nil && (len(args) == 1 || len(args) == 2 && isFixed(args[1]))
	if plain && l.builtin(call) == "assert" {
		l.branch(args[0], func() {}, func() { l.do(l.giveUp("an assertion fails")) })
		return
	}
	l.do(e)
}

func (l *lowerer) branch(test ir.Expr, then, otherwise func()) {
	truth, known := decided(test)
	if !known {
		l.emit(ir.If{Test: test, Then: l.block(then), Else: l.block(otherwise)})
		return
	}
	l.do(test)
	if !truth {
		then = otherwise
	}
	l.emit(l.block(then)...)
}

func (l *lowerer) returns(values ir.List) {
	if len(values.Fixed) > 0 {
		l.body.Returned = append(l.body.Returned, values.Fixed[0])
	} else if values.Open != nil {
		l.body.Returned = append(l.body.Returned, values.Open)
	}
	l.emit(ir.Return{Values: values})
}

// spread adjusts values to count, and hands each to use in its turn.
func (l *lowerer) spread(values ir.List, count int, use func(k int, value ir.Expr)) {
	list, missing := values.Fixed, count-len(values.Fixed)
	if values.Open != nil && missing <= 1 {
		list = append(list, values.Open)
	}
	for k, value := range list {
		if k < count {
			use(k, value)
		} else {
			l.do(value)
		}
	}
	if values.Open != nil && missing > 1 {
		first := l.reserve(missing)
		l.emit(ir.Receive{Open: values.Open, First: first, Count: missing})
		for k := range missing {
			use(len(list)+k, ir.Local{Slot: first + ir.Slot(k)})
		}
		return
	}
	for k := len(list); k < count; k++ {
		use(k, ir.Const{Value: ir.Nil})
	}
}

func (l *lowerer) local(node *ast.LocalAssignStmt) {
	if lua51.IsLocalFunction(node) && outerNames(node.Exprs[0].(*ast.FunctionExpr)).used[node.Names[0]] {
		slot := l.reserve(1) // a cell, as the function captures it before it has a value
		l.emit(ir.SetLocal{Slot: slot, X: ir.NewCell{X: ir.Const{Value: ir.Nil}}})
		l.bind(variable{ir.Variable{Name: node.Names[0], Slot: slot, InCell: true}, declaration{node, 0}})
		l.emit(ir.SetCell{Slot: slot, X: l.expr(node.Exprs[0])})
		return
	}
	l.declareAll(node, node.Names, l.list(node.Exprs))
}

func (l *lowerer) declareAll(node ast.PositionHolder, names []string, values ir.List) {
	variables := make([]variable, len(names))
	l.spread(values, len(names), func(k int, value ir.Expr) {
		// A slot that spread has filled belongs to no other variable.
		local, inSlot := value.(ir.Local)
		if !inSlot || k < len(values.Fixed) {
			local.Slot = l.reserve(1)
		}
		variables[k] = l.declare(declaration{node, k}, names[k], local.Slot, value)
	})
	l.bind(variables...)
}

func (l *lowerer) definition(node *ast.FuncDefStmt) {
	target, syntax := node.Name.Func, *node.Func
	syntax.SetLine(node.Line())
	if target == nil {
		target = &ast.AttrGetExpr{Object: node.Name.Receiver, Key: &ast.StringExpr{Value: node.Name.Method}}
		syntax.ParList = &ast.ParList{
			HasVargs: syntax.ParList.HasVargs, Names: append([]string{"self"}, syntax.ParList.Names...),
		}
	}
	l.assignment([]ast.Expr{target}, []ast.Expr{&syntax})
}

func (l *lowerer) assignment(targets, nodes []ast.Expr) {
	if len(targets) > 1 || len(nodes) > 1 {
		l.multipleAssignment(targets, nodes)
		return
	}
	field, isField := targets[0].(*ast.AttrGetExpr)
	if !isField {
		l.setName(targets[0].(*ast.IdentExpr).Value, l.expr(nodes[0]))
		return
	}
	first, operands := l.operands(field.Object, field.Key, nodes[0])
	l.emit(first...)
	l.setIndex(operands[0], operands[1], operands[2])
}

// multipleAssignment evaluates from left to right, and then assigns from right to left.
func (l *lowerer) multipleAssignment(targets, nodes []ast.Expr) {
	tables, keys, values := make([]ir.Expr, len(targets)), make([]ir.Expr, len(targets)), make([]ir.Expr, len(targets))
	for k, target := range targets {
		operand := func(node ast.Expr) ir.Expr {
			assignedFirst := slices.ContainsFunc(targets[k+1:], func(later ast.Expr) bool { return sameName(node, later) })
			if l.isReadLate(node) && !assignedFirst {
				return l.expr(node)
			}
			return l.keep(l.expr(node))
		}
		if field, ok := target.(*ast.AttrGetExpr); ok {
			tables[k], keys[k] = operand(field.Object), operand(field.Key)
		}
	}
	l.spread(l.list(nodes), len(targets), func(k int, value ir.Expr) { values[k] = l.keep(value) })
	for k, target := range slices.Backward(targets) {
		if name, ok := target.(*ast.IdentExpr); ok {
			l.setName(name.Value, values[k])
		} else {
			l.setIndex(tables[k], keys[k], values[k])
		}
	}
}

func sameName(a, b ast.Expr) bool {
	x, _ := a.(*ast.IdentExpr)
	y, _ := b.(*ast.IdentExpr)
	return x != nil && y != nil && x.Value == y.Value
}

// keep evaluates e now, and returns what gives that value later.
func (l *lowerer) keep(e ir.Expr) ir.Expr {
	if isFixed(e) {
		return e
	}
	slot := l.reserve(1)
	l.emit(ir.SetLocal{Slot: slot, X: e})
	return ir.Local{Slot: slot, Of: e.Type()}
}

func (l *lowerer) setName(name string, value ir.Expr) {
	v, isLocal := l.find(name)
	outer, isUpvalue := l.upvalue(name)
	switch {
	case v.InCell:
		l.emit(ir.SetCell{Slot: v.Slot, X: value})
	case isLocal:
		if v.Type == ir.Number && value.Type() != ir.Number {
			l.notNumbers[v.declared] = true
		}
		l.emit(ir.SetLocal{Slot: v.Slot, X: value})
	case isUpvalue:
		l.emit(ir.SetShared{Variable: l.world.Assign(outer, name, l.here()), X: value})
	default:
		l.setIndex(l.globals(), l.text(name), value)
	}
}

func (l *lowerer) setIndex(table, key, value ir.Expr) {
	if known, ok := table.(ir.Const); ok {
		under, isKnown := key.(ir.Const)
		if !isKnown {
			under.Value = ir.Nil
		}
		l.world.Store(known.Value, under.Value, l.here())
	}
	l.emit(ir.SetIndex{Table: table, Key: key, X: value, At: l.here()})
}

func (l *lowerer) count(node *ast.NumberForStmt) {
	loop := ir.Count{Start: l.number(l.expr(node.Init)), Limit: l.number(l.expr(node.Limit)), Step: ir.Const{Value: 1}}
	if node.Step != nil {
		loop.Step = l.number(l.expr(node.Step))
	}
	loop.Slot = l.reserve(1)
	loop.Body = l.block(func() {
		l.bind(l.declare(declaration{node, 0}, node.Name, loop.Slot, ir.Local{Slot: loop.Slot, Of: ir.Number}))
		l.statements(node.Stmts)
	})
	l.emit(loop)
}

// iterate lowers a generic for.
func (l *lowerer) iterate(node *ast.GenericForStmt) {
	values := l.list(node.Exprs)
	// round lowers the body, for variables whose values are in the slots from first.
	round := func(first ir.Slot, firstType ir.Type) {
		for k, name := range node.Names {
			value := ir.Local{Slot: first + ir.Slot(k)}
			if k == 0 {
				value.Of = firstType
			}
			l.bind(l.declare(declaration{node, k}, name, value.Slot, value))
		}
		l.statements(node.Stmts)
	}

	call, _ := values.Open.(ir.Call)
	iterator, args := l.builtin(call), firstOf(call.Args)
	if (iterator == "pairs" || iterator == "ipairs") && len(values.Fixed) == 0 && len(args) == 1 && len(node.Names) <= 2 {
		loop, keyType := ir.Each{Table: args[0], Pairs: iterator == "pairs", Slot: l.reserve(2), At: l.here()}, ir.Number
		if loop.Pairs {
			keyType = ir.Any
		}
		loop.Body = l.block(func() { round(loop.Slot, keyType) })
		l.emit(loop)
		return
	}

	function := l.reserve(3)
	state, control := ir.Local{Slot: function + 1}, ir.Local{Slot: function + 2}
	l.spread(values, 3, func(k int, value ir.Expr) { l.emit(ir.SetLocal{Slot: function + ir.Slot(k), X: value}) })
	step := ir.Call{Callee: ir.Local{Slot: function}, Args: ir.List{Fixed: []ir.Expr{state, control}}, At: l.here()}
	l.emit(ir.Loop{Body: l.block(func() {
		key := ir.Local{Slot: l.reserve(len(node.Names))}
		l.emit(
			ir.Receive{Open: step, First: key.Slot, Count: len(node.Names)},
			ir.If{Test: l.equal(key, ir.Const{Value: ir.Nil}), Then: []ir.Stmt{ir.Break{}}},
			ir.SetLocal{Slot: control.Slot, X: key})
		round(key.Slot, ir.Any)
	})})
}
