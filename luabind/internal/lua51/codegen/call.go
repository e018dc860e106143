package codegen

import (
	"cmp"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

// many counts values that reach to the top of the stack. Instructions hold
// counts plus one, so it is encoded as 0.
const many = -1

// isOpen reports whether e gives any number of values when it ends a list.
func isOpen(e ast.Expr) bool {
	switch e := e.(type) {
	case *ast.FuncCallExpr:
		return !e.AdjustRet
	case *ast.Comma3Expr:
		return !e.AdjustRet
	}
	return false
}

// spread leaves count values of a call or "..." in the first free registers,
// without reserving them.
func (f *function) spread(e ast.Expr, count int) {
	if call, ok := e.(*ast.FuncCallExpr); ok {
		f.call(call, lua.OP_CALL, count)
		return
	}
	if !f.tree.ParList.HasVargs {
		fail(e.Line(), "cannot use '...' outside a vararg function")
	}
	f.usesDots = true
	f.emit(e.Line(), lua.OP_VARARG, f.free, count+1, 0)
}

// list pushes all the values of exprs and returns their number, or many.
func (f *function) list(exprs []ast.Expr) int {
	for i, e := range exprs {
		if i == len(exprs)-1 && isOpen(e) {
			f.spread(e, many)
			return many
		}
		f.push(e)
	}
	return len(exprs)
}

// adjusted evaluates all of exprs and pushes exactly count values.
func (f *function) adjusted(line int, exprs []ast.Expr, count int) {
	end := f.free + count
	for i, e := range exprs {
		if missing := end - f.free; i == len(exprs)-1 && isOpen(e) && missing > 0 {
			f.spread(e, missing)
			f.reserve(line, missing)
		} else {
			f.push(e)
		}
	}
	if missing := end - f.free; missing > 0 {
		f.emit(line, lua.OP_LOADNIL, f.reserve(line, missing), end-1, 0)
	}
	f.free = end
}

func (f *function) call(e *ast.FuncCallExpr, op, results int) {
	f.descend(e)
	defer f.ascend()
	line, base := e.Line(), f.free
	name := Name{"method", e.Method}
	if e.Func != nil {
		f.push(e.Func)
		name = f.name(e.Func)
	} else {
		receiver := f.register(e.Receiver)
		method := f.argument(&ast.StringExpr{Value: e.Method})
		f.recordOperands(f.emit(line, lua.OP_SELF, base, receiver, method), e.Receiver)
		f.free = base
		f.reserve(line, 2)
	}
	count := f.list(e.Args)
	if count != many {
		count = f.free - base - 1
	}
	pc := f.emit(line, op, base, count+1, results+1)
	f.operands[pc] = []Name{name}
	f.debugCalls = append(f.debugCalls, lua.DbgCall{Name: cmp.Or(name.Text, "?"), Pc: pc})
	f.free = base
}

// callRuntime calls fn on one value of each operand, and returns the register of
// the result: the first free one.
func (f *function) callRuntime(line int, fn *lua.LFunction, operands ...ast.Expr) int {
	base := f.pushConstant(line, fn)
	// Like an instruction, any operator but ".." reads a local only at the last moment.
	late := f.local(operands[0])
	if late == nil || fn == f.Operators[".."] {
		late = nil
		f.push(operands[0])
	} else {
		f.reserve(line, 1)
	}
	for _, e := range operands[1:] {
		f.push(e)
	}
	if late != nil {
		f.move(line, base+1, late.register)
	}
	f.recordOperands(f.emit(line, lua.OP_CALL, base, len(operands)+1, 2), operands...)
	f.free = base
	return base
}

// callWith calls fn on registers and near constants, using the registers from base
// up, and leaves the result in base. It returns the place of the call.
func (f *function) callWith(line, base int, fn *lua.LFunction, arguments ...int) int {
	f.load(line, base, fn)
	for i, argument := range arguments {
		if argument&constantBit != 0 {
			f.emitWide(line, lua.OP_LOADK, base+1+i, argument&^constantBit)
		} else {
			f.move(line, base+1+i, argument)
		}
	}
	return f.emit(line, lua.OP_CALL, base, len(arguments)+1, 2)
}
