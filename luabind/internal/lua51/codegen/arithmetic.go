package codegen

import (
	"slices"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

// zeroArgument is every function's first constant, the result that calls for a fixUp.
const zeroArgument = constantBit

var arithmeticOpcodes = map[string]int{"+": lua.OP_ADD, "-": lua.OP_SUB, "*": lua.OP_MUL, "/": lua.OP_DIV}

func (f *function) arithmetic(e *ast.ArithmeticOpExpr, to int) {
	line := e.Line()
	op, native := arithmeticOpcodes[e.Operator]
	if !native {
		f.move(line, to, f.callRuntime(line, f.Operators[e.Operator], e.Lhs, e.Rhs))
		return
	}
	if !f.needsSign(e) {
		left := f.argument(e.Lhs)
		f.recordOperands(f.emit(line, op, to, left, f.argument(e.Rhs)), e.Lhs, e.Rhs)
		return
	}
	f.keepApart(line, to)
	left := f.argument(e.Lhs)
	right := f.argument(e.Rhs)
	result := f.apart(line, to, left, right)
	f.recordOperands(f.emit(line, op, result, left, right), e.Lhs, e.Rhs)
	f.fixUpAtZero(line, f.SignedZero[e.Operator], left, right, result)
	f.move(line, to, result)
}

// keepApart saves a move by keeping operands out of to, while registers are plenty.
func (f *function) keepApart(line, to int) {
	if to == f.free && f.free < maxRegisters/2 {
		f.reserve(line, 1)
	}
}

// apart returns a register for a result that spares the operands: to, if it can.
func (f *function) apart(line, to int, operands ...int) int {
	if to >= f.free || slices.Contains(operands, to) {
		return f.reserve(line, 1)
	}
	return to
}

// A fixUp corrects an instruction's result in the rare case that it may be
// wrong. Its code lies out of the way, so that the usual case pays one test.
type fixUp struct {
	from, line, base int
	fix              *lua.LFunction
	arguments        []int // the last is the register of the result
}

// fixUpAtZero replaces the last of arguments by fix(arguments...) if it is zero.
func (f *function) fixUpAtZero(line int, fix *lua.LFunction, arguments ...int) {
	f.emit(line, lua.OP_EQ, 1, arguments[len(arguments)-1], zeroArgument)
	base := f.reserve(line, 1+len(arguments))
	f.free = base
	f.fixUps = append(f.fixUps, fixUp{f.jump(line), line, base, fix, arguments})
}

func (f *function) emitFixUps() {
	for _, d := range f.fixUps {
		f.patchToHere(d.from)
		f.callWith(d.line, d.base, d.fix, d.arguments...)
		f.move(d.line, d.arguments[len(d.arguments)-1], d.base)
		f.patch(d.from+1, f.jump(d.line))
	}
	f.fixUps = nil
}

// keepFixUpsInReach emits the waiting fixUps early in a very long function.
func (f *function) keepFixUpsInReach() {
	if len(f.fixUps) > 0 && f.here()-f.fixUps[0].from > jumpBias/8 {
		over := f.jump(f.fixUps[0].line)
		f.emitFixUps()
		f.patchToHere(over)
	}
}
