package codegen

import (
	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

// into evaluates e to the register to, which is a local or the first free one.
// A local is written last, since e may read it.
func (f *function) into(e ast.Expr, to int) {
	f.descend(e)
	defer f.ascend()
	f.keepFixUpsInReach()
	line, scratch := e.Line(), f.free
	if value, ok := f.constant(e); ok {
		f.load(line, to, value)
		return
	}
	switch e := e.(type) {
	case *ast.IdentExpr:
		f.read(e, to)
	case *ast.AttrGetExpr:
		f.index(e, to)
	case *ast.FunctionExpr:
		f.closure(e, to)
	case *ast.ArithmeticOpExpr:
		f.arithmetic(e, to)
	case *ast.StringConcatOpExpr:
		f.move(line, to, f.callRuntime(line, f.Operators[".."], concatenated(e)...))
	case *ast.UnaryMinusOpExpr:
		f.recordOperands(f.emit(line, lua.OP_UNM, to, f.register(e.Expr), 0), e.Expr)
	case *ast.UnaryNotOpExpr:
		f.emit(line, lua.OP_NOT, to, f.register(e.Expr), 0)
	case *ast.UnaryLenOpExpr:
		f.move(line, to, f.callRuntime(line, f.Operators["#"], e.Expr))
	case *ast.RelationalOpExpr:
		f.truth(e, to)
	case *ast.LogicalOpExpr:
		f.logical(e)
		f.move(line, to, scratch)
	case *ast.TableExpr:
		f.table(e)
		f.move(line, to, scratch)
	default:
		f.spread(e, 1)
		f.move(line, to, scratch)
	}
	f.free = scratch
}

func (f *function) constant(e ast.Expr) (lua.LValue, bool) {
	switch e := e.(type) {
	case *ast.NilExpr:
		return lua.LNil, true
	case *ast.TrueExpr:
		return lua.LTrue, true
	case *ast.FalseExpr:
		return lua.LFalse, true
	case *ast.StringExpr:
		return lua.LString(e.Value), true
	case *ast.IdentExpr:
		return nil, false
	}
	facts := f.facts(e)
	return lua.LNumber(facts.value), facts.constant
}

// push evaluates e to a new temporary.
func (f *function) push(e ast.Expr) int {
	f.into(e, f.free)
	return f.reserve(e.Line(), 1)
}

func (f *function) pushConstant(line int, value lua.LValue) int {
	f.load(line, f.free, value)
	return f.reserve(line, 1)
}

// register evaluates e to any register: a local stays where it is.
func (f *function) register(e ast.Expr) int {
	if v := f.local(e); v != nil {
		return v.register
	}
	return f.push(e)
}

// argument evaluates e to a register or a constant, for B or C.
func (f *function) argument(e ast.Expr) int {
	if value, ok := f.constant(e); ok {
		if argument, ok := f.nearConstant(value); ok {
			return argument
		}
	}
	return f.register(e)
}

func (f *function) read(e *ast.IdentExpr, to int) {
	switch v, line := f.lookup(e.Value), e.Line(); {
	case v == nil:
		f.emitWide(line, lua.OP_GETGLOBAL, to, f.near.add(lua.LString(e.Value)))
	case v.owner == f:
		f.move(line, to, v.register)
	default:
		f.emit(line, lua.OP_GETUPVAL, to, f.upvalue(line, v), 0)
	}
}

func (f *function) index(e *ast.AttrGetExpr, to int) {
	op := lua.OP_GETTABLE
	if isText(e.Key) {
		op = lua.OP_GETTABLEKS
	}
	table := f.register(e.Object)
	f.recordOperands(f.emit(e.Line(), op, to, table, f.argument(e.Key)), e.Object)
}

func concatenated(e ast.Expr) []ast.Expr {
	var parts []ast.Expr
	for {
		pair, ok := e.(*ast.StringConcatOpExpr)
		if !ok {
			return append(parts, e)
		}
		parts, e = append(parts, pair.Lhs), pair.Rhs
	}
}

// table builds a table in the first free register.
func (f *function) table(e *ast.TableExpr) {
	line := e.Line()
	items := 0
	for _, field := range e.Fields {
		if field.Key == nil {
			items++
		}
	}
	keyed := len(e.Fields) - items
	if items == 0 {
		keyed = max(keyed, 1) // with no hint, the first field set makes room for 32
	}
	table := f.reserve(line, 1)
	f.emit(line, lua.OP_NEWTABLE, table, min(items, maxNarrow), min(keyed, maxNarrow))

	batch, waiting := 1, 0
	for i, field := range e.Fields {
		if waiting == lua.FieldsPerFlush {
			f.setList(line, table, batch, waiting)
			batch, waiting = batch+1, 0
		}
		switch {
		case field.Key != nil:
			key := f.argument(field.Key)
			f.emit(field.Key.Line(), setOpcode(field.Key), table, key, f.argument(field.Value))
			f.free = table + 1 + waiting
		case i == len(e.Fields)-1 && isOpen(field.Value):
			f.spread(field.Value, many)
			waiting = many
		default:
			f.push(field.Value)
			waiting++
		}
	}
	if waiting != 0 {
		f.setList(line, table, batch, max(waiting, 0))
	}
}

// setList stores the count values above table (0: all) as its batch'th lot of items.
func (f *function) setList(line, table, batch, count int) {
	if batch <= maxNarrow {
		f.emit(line, lua.OP_SETLIST, table, count, batch)
	} else {
		f.emit(line, lua.OP_SETLIST, table, count, 0)
		f.word(line, uint32(batch))
	}
	f.free = table + 1
}
