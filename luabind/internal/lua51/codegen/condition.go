package codegen

import (
	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

// jumpIf evaluates e, and returns the jumps that are taken when its truth is when.
func (f *function) jumpIf(e ast.Expr, when bool) []int {
	f.descend(e)
	defer f.ascend()
	line, scratch := e.Line(), f.free
	if value, ok := f.constant(e); ok {
		if lua.LVAsBool(value) != when {
			return nil
		}
		return []int{f.jump(line)}
	}
	switch e := e.(type) {
	case *ast.UnaryNotOpExpr:
		return f.jumpIf(e.Expr, !when)
	case *ast.LogicalOpExpr:
		decisive := e.Operator == "or"
		early := f.jumpIf(e.Lhs, decisive)
		late := f.jumpIf(e.Rhs, when)
		if decisive == when {
			return append(early, late...)
		}
		f.patchToHere(early...)
		return late
	case *ast.RelationalOpExpr:
		f.compare(e, when)
	default:
		f.emit(line, lua.OP_TEST, f.register(e), 0, bit(when))
	}
	f.free = scratch
	return []int{f.jump(line)}
}

var comparisons = map[string]struct {
	op              int
	swapped, negate bool
}{
	"==": {op: lua.OP_EQ}, "~=": {op: lua.OP_EQ, negate: true},
	"<": {op: lua.OP_LT}, ">": {op: lua.OP_LT, swapped: true},
	"<=": {op: lua.OP_LE}, ">=": {op: lua.OP_LE, swapped: true},
}

// compare skips the next instruction unless the truth of e is when.
func (f *function) compare(e *ast.RelationalOpExpr, when bool) {
	f.ignoreSign(e.Lhs)
	f.ignoreSign(e.Rhs)
	left := f.argument(e.Lhs)
	right := f.argument(e.Rhs)
	how := comparisons[e.Operator]
	if how.swapped {
		left, right = right, left
	}
	f.emit(e.Line(), how.op, bit(when != how.negate), left, right)
}

// truth evaluates a comparison to a boolean.
func (f *function) truth(e *ast.RelationalOpExpr, to int) {
	f.compare(e, false)
	f.emit(e.Line(), lua.OP_LOADBOOL, to, 0, 1)
	f.emit(e.Line(), lua.OP_LOADBOOL, to, 1, 0)
}

// logical evaluates "and" or "or" to the first free register.
func (f *function) logical(e *ast.LogicalOpExpr) {
	f.into(e.Lhs, f.free)
	f.emit(e.Line(), lua.OP_TEST, f.free, 0, bit(e.Operator == "or"))
	end := f.jump(e.Line())
	f.into(e.Rhs, f.free)
	f.patchToHere(end)
}

func bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
