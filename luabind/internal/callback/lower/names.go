package lower

import (
	"maps"

	"github.com/yuin/gopher-lua/ast"
)

// names says how a function's text uses each name, inner functions included. It
// does not tell apart two locals of one name, which costs speed and no more.
type names struct {
	used, assigned map[string]bool
	// captured holds those that inner functions use.
	captured map[string]bool
}

func namesIn(fn *ast.FunctionExpr) names {
	n := names{map[string]bool{}, map[string]bool{}, map[string]bool{}}
	n.block(fn.Stmts)
	return n
}

// outerNames leaves out the parameters, which hide outer locals.
func outerNames(fn *ast.FunctionExpr) names {
	n := namesIn(fn)
	for _, name := range fn.ParList.Names {
		delete(n.used, name)
		delete(n.assigned, name)
	}
	return n
}

func (n names) block(nodes []ast.Stmt) {
	for _, node := range nodes {
		switch node := node.(type) {
		case *ast.LocalAssignStmt:
			n.read(node.Exprs...)
		case *ast.AssignStmt:
			n.write(node.Lhs...)
			n.read(node.Rhs...)
		case *ast.FuncDefStmt:
			n.write(node.Name.Func)
			n.read(node.Name.Receiver, node.Func)
		case *ast.FuncCallStmt:
			n.read(node.Expr)
		case *ast.ReturnStmt:
			n.read(node.Exprs...)
		case *ast.DoBlockStmt:
			n.block(node.Stmts)
		case *ast.IfStmt:
			n.read(node.Condition)
			n.block(node.Then)
			n.block(node.Else)
		case *ast.WhileStmt:
			n.read(node.Condition)
			n.block(node.Stmts)
		case *ast.RepeatStmt:
			n.read(node.Condition)
			n.block(node.Stmts)
		case *ast.NumberForStmt:
			n.read(node.Init, node.Limit, node.Step)
			n.block(node.Stmts)
		case *ast.GenericForStmt:
			n.read(node.Exprs...)
			n.block(node.Stmts)
		}
	}
}

func (n names) write(targets ...ast.Expr) {
	n.read(targets...)
	for _, target := range targets {
		if name, ok := target.(*ast.IdentExpr); ok {
			n.assigned[name.Value] = true
		}
	}
}

func (n names) read(nodes ...ast.Expr) {
	for _, node := range nodes {
		switch node := node.(type) {
		case *ast.IdentExpr:
			n.used[node.Value] = true
		case *ast.FunctionExpr:
			inner := outerNames(node)
			maps.Copy(n.used, inner.used)
			maps.Copy(n.captured, inner.used)
			maps.Copy(n.assigned, inner.assigned)
		case *ast.TableExpr:
			for _, field := range node.Fields {
				n.read(field.Key, field.Value)
			}
		case *ast.FuncCallExpr:
			n.read(node.Func, node.Receiver)
			n.read(node.Args...)
		case *ast.AttrGetExpr:
			n.read(node.Object, node.Key)
		case *ast.ArithmeticOpExpr:
			n.read(node.Lhs, node.Rhs)
		case *ast.RelationalOpExpr:
			n.read(node.Lhs, node.Rhs)
		case *ast.LogicalOpExpr:
			n.read(node.Lhs, node.Rhs)
		case *ast.StringConcatOpExpr:
			n.read(node.Lhs, node.Rhs)
		case *ast.UnaryMinusOpExpr:
			n.read(node.Expr)
		case *ast.UnaryNotOpExpr:
			n.read(node.Expr)
		case *ast.UnaryLenOpExpr:
			n.read(node.Expr)
		}
	}
}
