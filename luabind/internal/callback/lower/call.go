package lower

import (
	"slices"
	"strings"

	"github.com/yuin/gopher-lua/ast"

	"dmgsh/luabind/internal/callback/ir"
)

// list lowers expressions of which the last may give any number of values.
func (l *lowerer) list(nodes []ast.Expr) (values ir.List) {
	for k, node := range nodes {
		e := l.expr(node)
		if k == len(nodes)-1 && isOpen(node, e) {
			values.Open = e
		} else {
			values.Fixed = append(values.Fixed, e)
		}
	}
	return values
}

// isOpen reports whether node, lowered to e, may give other than one value.
func isOpen(node ast.Expr, e ir.Expr) bool {
	switch node := node.(type) {
	case *ast.FuncCallExpr:
		call, isCall := e.(ir.Call)
		return isCall && call.Result == ir.Any && !node.AdjustRet
	case *ast.Comma3Expr:
		return !node.AdjustRet
	}
	return false
}

// firstOf cuts the open end of values to one value.
func firstOf(values ir.List) []ir.Expr {
	if values.Open == nil {
		return values.Fixed
	}
	return append(slices.Clip(values.Fixed), values.Open)
}

func (l *lowerer) call(node *ast.FuncCallExpr) ir.Expr {
	if node.Func != nil {
		call := ir.Call{Callee: l.expr(node.Func), Args: l.list(node.Args)}
		l.visit(node)
		call.At = l.here()
		return l.simplify(call)
	}
	call := ir.Call{Callee: l.expr(node.Receiver), Method: node.Method, Args: l.list(node.Args)}
	l.visit(node)
	call.At = l.here()
	if call.Callee.Type() == ir.Stream && len(node.Args) == 0 && slices.Contains([]string{"uniform", "exponential", "normal"}, node.Method) {
		return ir.Draw{Name: node.Method}
	}
	if method, ok := l.index(call.Callee, l.text(node.Method)).(ir.Const); ok {
		call.Args.Fixed = append([]ir.Expr{call.Callee}, call.Args.Fixed...)
		call.Callee, call.Method = method, ""
	}
	return l.simplify(call)
}

// builtin names the built-in function that call is known to call, or is "".
func (l *lowerer) builtin(call ir.Call) string {
	if callee, ok := call.Callee.(ir.Const); ok && call.Method == "" {
		return l.world.Name(callee.Value)
	}
	return ""
}

// simplify turns the call of a built-in function into an operator, where it can.
func (l *lowerer) simplify(call ir.Call) ir.Expr {
	name, args, exact := l.builtin(call), firstOf(call.Args), call.Args.Open == nil
	switch {
	case ir.UnaryOps[name] != nil && len(args) == 1 && (exact || name != "math.log"):
		return unary(name, l.number(args[0]))
	case exact && (name == "math.min" || name == "math.max") && len(args) > 0,
		exact && ir.BinaryOps[name] != nil && len(args) == 2 && (name != "math.log" || args[1].Type() == ir.Number):
		result := l.number(args[0])
		for _, next := range args[1:] {
			result = binary(name, result, l.number(next))
		}
		return result
	case name == "require" && len(args) == 1:
		if text, ok := args[0].(ir.Const); ok {
			if module, ok := l.world.Module(text.Value); ok {
				return ir.Const{Value: module}
			}
		}
	case strings.HasPrefix(name, "math.") && name != "math.modf" && name != "math.frexp" && name != "math.randomseed",
		strings.HasPrefix(name, "dist:"), strings.HasPrefix(name, "rng:"), name == "strength:at":
		call.Result = ir.Number
	}
	return call
}
