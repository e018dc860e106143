package codegen

import (
	"slices"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

func (f *function) localStatement(s *ast.LocalAssignStmt) {
	line, base := s.Line(), f.free
	if IsLocalFunction(s) {
		f.into(s.Exprs[0], f.declare(line, s.Names[0]).register)
		return
	}
	f.adjusted(line, s.Exprs, len(s.Names))
	unsigned := make([]bool, len(s.Names))
	for i := range s.Names {
		unsigned[i] = f.unsignedAt(s.Exprs, i)
	}
	f.free = base
	for i, name := range s.Names {
		v := f.declare(line, name)
		f.guessUnsigned(v)
		f.noteAssignment(v, unsigned[i])
	}
}

// lastingLocal declares locals that live in upvalues of the main function.
func (f *function) lastingLocal(s *ast.LocalAssignStmt) {
	line, base := s.Line(), f.free
	declared := make([]*variable, len(s.Names))
	for i, name := range s.Names {
		declared[i] = &variable{name: name}
	}
	if IsLocalFunction(s) {
		f.scope = append(f.scope, declared...)
	}
	f.adjusted(line, s.Exprs, len(s.Names))
	f.scope = append(f.scope, declared...)
	for i, v := range declared {
		index := f.upvalue(line, v)
		f.emit(line, lua.OP_SETUPVAL, base+i, index, 0)
		call := f.pushConstant(line, f.Declare)
		f.pushConstant(line, lua.LNumber(index))
		f.emit(line, lua.OP_CALL, call, 2, 1)
		f.free = call
	}
	f.free = base
}

func (f *function) define(s *ast.FuncDefStmt) {
	target, tree := s.Name.Func, *s.Func
	tree.SetLine(s.Line())
	if target == nil {
		target = &ast.AttrGetExpr{Object: s.Name.Receiver, Key: &ast.StringExpr{Value: s.Name.Method}}
		tree.ParList = &ast.ParList{
			HasVargs: tree.ParList.HasVargs,
			Names:    append([]string{"self"}, tree.ParList.Names...),
		}
	}
	f.assign(s.Line(), []ast.Expr{target}, []ast.Expr{&tree})
}

// A place is the target of an assignment, with its table and key evaluated.
type place struct {
	expr       ast.Expr
	table, key int
}

func (f *function) assign(line int, targets, values []ast.Expr) {
	base := f.free
	if len(targets) == 1 && len(values) == 1 {
		f.assignOne(line, targets[0], values[0])
	} else {
		places := make([]place, len(targets))
		for i, target := range targets {
			places[i] = f.place(target, targets[i+1:])
		}
		first := f.free
		f.adjusted(line, values, len(targets))
		for i, p := range slices.Backward(places) {
			if i < len(values) && clears(p.expr, values[i]) {
				f.clear(line, p)
			} else {
				f.store(line, p, first+i)
			}
		}
	}
	for i, target := range targets {
		if name, ok := target.(*ast.IdentExpr); ok {
			f.noteAssignment(f.lookup(name.Value), f.unsignedAt(values, i))
		}
	}
	f.free = base
}

func (f *function) assignOne(line int, target, value ast.Expr) {
	_, isField := target.(*ast.AttrGetExpr)
	switch v := f.local(target); {
	case v != nil:
		f.into(value, v.register)
	case clears(target, value):
		f.clear(line, f.place(target, nil))
	case isField:
		p := f.place(target, nil)
		f.store(line, p, f.argument(value))
	default:
		f.store(line, place{expr: target}, f.register(value))
	}
}

// place evaluates the table and key of target. It copies a local that is among
// the later targets, since those are assigned first.
func (f *function) place(target ast.Expr, later []ast.Expr) place {
	field, ok := target.(*ast.AttrGetExpr)
	if !ok {
		return place{expr: target}
	}
	evaluate := func(e ast.Expr, usually func(ast.Expr) int) int {
		v := f.local(e)
		if v != nil && slices.ContainsFunc(later, func(other ast.Expr) bool { return f.local(other) == v }) {
			return f.push(e)
		}
		return usually(e)
	}
	table := evaluate(field.Object, f.register)
	return place{target, table, evaluate(field.Key, f.argument)}
}

// store assigns value, which may be a constant only if p is a field.
func (f *function) store(line int, p place, value int) {
	if field, ok := p.expr.(*ast.AttrGetExpr); ok {
		f.recordOperands(f.emit(line, setOpcode(field.Key), p.table, p.key, value), field.Object)
		return
	}
	name := p.expr.(*ast.IdentExpr).Value
	switch v := f.lookup(name); {
	case v == nil:
		f.emitWide(line, lua.OP_SETGLOBAL, value, f.near.add(lua.LString(name)))
	case v.owner == f:
		f.move(line, v.register, value)
	default:
		f.emit(line, lua.OP_SETUPVAL, value, f.upvalue(line, v), 0)
	}
}

// clears reports whether an assignment may take an item off a list.
func clears(target, value ast.Expr) bool {
	field, isField := target.(*ast.AttrGetExpr)
	_, isNil := value.(*ast.NilExpr)
	return isField && isNil && !isText(field.Key)
}

func (f *function) clear(line int, p place) {
	base := f.reserve(line, 3)
	f.recordOperands(f.callWith(line, base, f.Clear, p.table, p.key), p.expr.(*ast.AttrGetExpr).Object)
	f.free = base
}

func setOpcode(key ast.Expr) int {
	if isText(key) {
		return lua.OP_SETTABLEKS
	}
	return lua.OP_SETTABLE
}

func isText(e ast.Expr) bool {
	_, ok := e.(*ast.StringExpr)
	return ok
}
