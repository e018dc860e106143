package codegen

import (
	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

func (f *function) statement(stmt ast.Stmt) {
	f.descend(stmt)
	defer f.ascend()
	switch s := stmt.(type) {
	case *ast.LocalAssignStmt:
		f.localStatement(s)
	case *ast.AssignStmt:
		f.assign(s.Line(), s.Lhs, s.Rhs)
	case *ast.FuncDefStmt:
		f.define(s)
	case *ast.FuncCallStmt:
		f.call(s.Expr.(*ast.FuncCallExpr), lua.OP_CALL, 0)
	case *ast.ReturnStmt:
		f.returnStatement(s)
	case *ast.DoBlockStmt:
		f.block(s.Line(), s.Stmts)
	case *ast.IfStmt:
		f.ifStatement(s)
	case *ast.WhileStmt:
		f.whileLoop(s)
	case *ast.RepeatStmt:
		f.repeatLoop(s)
	case *ast.NumberForStmt:
		f.numericLoop(s)
	case *ast.GenericForStmt:
		f.genericLoop(s)
	case *ast.BreakStmt:
		f.breakStatement(s)
	default:
		fail(stmt.Line(), "Lua 5.1 has no goto or labels")
	}
}

func (f *function) block(line int, stmts []ast.Stmt) { f.finishBlock(line, len(f.scope), stmts) }

// finishBlock compiles stmts, then ends the scope of all but the first outer variables.
func (f *function) finishBlock(line, outer int, stmts []ast.Stmt) {
	for _, stmt := range stmts {
		f.statement(stmt)
	}
	f.release(line, outer)
	f.forget(outer)
}

func (f *function) returnStatement(s *ast.ReturnStmt) {
	line, base := s.Line(), f.free
	if len(s.Exprs) == 1 {
		if v := f.local(s.Exprs[0]); v != nil {
			f.emit(line, lua.OP_RETURN, v.register, 2, 0)
			return
		}
		if call, ok := s.Exprs[0].(*ast.FuncCallExpr); ok && !call.AdjustRet {
			f.call(call, lua.OP_TAILCALL, many)
			f.emit(line, lua.OP_RETURN, base, 0, 0)
			return
		}
	}
	f.emit(line, lua.OP_RETURN, base, f.list(s.Exprs)+1, 0)
	f.free = base
}

func (f *function) ifStatement(s *ast.IfStmt) {
	otherwise := f.jumpIf(s.Condition, false)
	f.block(s.Line(), s.Then)
	if len(s.Else) == 0 {
		f.patchToHere(otherwise...)
		return
	}
	end := f.jump(s.Line())
	f.patchToHere(otherwise...)
	f.block(s.Line(), s.Else)
	f.patchToHere(end)
}

type loop struct {
	enclosing *loop
	outer     int // how many variables were declared outside it
	breaks    []int
}

func (f *function) beginLoop() { f.loop = &loop{enclosing: f.loop, outer: len(f.scope)} }

func (f *function) endLoop() {
	f.patchToHere(f.loop.breaks...)
	f.forget(f.loop.outer)
	f.loop = f.loop.enclosing
}

func (f *function) breakStatement(s *ast.BreakStmt) {
	if f.loop == nil {
		fail(s.Line(), "no loop to break")
	}
	f.release(s.Line(), f.loop.outer)
	f.loop.breaks = append(f.loop.breaks, f.jump(s.Line()))
}

func (f *function) whileLoop(s *ast.WhileStmt) {
	f.beginLoop()
	start := f.here()
	f.loop.breaks = f.jumpIf(s.Condition, false)
	f.block(s.Line(), s.Stmts)
	f.patch(start, f.jump(s.Line()))
	f.endLoop()
}

func (f *function) repeatLoop(s *ast.RepeatStmt) {
	f.beginLoop()
	start, line := f.here(), s.LastLine()
	for _, stmt := range s.Stmts {
		f.statement(stmt)
	}
	again := f.jumpIf(s.Condition, false) // it sees the body's locals
	if f.firstCaptured(f.loop.outer) != nil {
		f.release(line, f.loop.outer)
		f.loop.breaks = append(f.loop.breaks, f.jump(line))
		f.patchToHere(again...)
		f.release(line, f.loop.outer)
		again = []int{f.jump(line)}
	}
	f.patch(start, again...)
	f.endLoop()
}

func (f *function) numericLoop(s *ast.NumberForStmt) {
	line, base, step := s.Line(), f.free, s.Step
	if step == nil {
		step = &ast.NumberExpr{Value: "1"}
	}
	head := []ast.Expr{s.Init, s.Limit, step}
	for _, e := range head {
		f.ignoreSign(e)
		f.push(e)
	}
	for i, part := range []string{"initial value", "limit", "step"} {
		if !f.facts(head[i]).constant { // adding zero converts a string
			f.operands[f.emit(line, lua.OP_ADD, base+i, base+i, zeroArgument)] = []Name{{"for", part}}
		}
	}
	f.beginFor(line, base, "(for index)", "(for limit)", "(for step)")
	prepare := f.emitWide(line, lua.OP_FORPREP, base, 0)
	outer := len(f.scope)
	f.guessUnsigned(f.declare(line, s.Name))
	f.finishBlock(line, outer, s.Stmts)
	f.patchToHere(prepare)
	f.patch(prepare+1, f.emitWide(line, lua.OP_FORLOOP, base, 0))
	f.endLoop()
}

func (f *function) genericLoop(s *ast.GenericForStmt) {
	line, base := s.Line(), f.free
	f.adjusted(line, s.Exprs, 3)
	f.beginFor(line, base, "(for generator)", "(for state)", "(for control)")
	first := f.jump(line)
	outer := len(f.scope)
	for _, name := range s.Names {
		f.declare(line, name)
	}
	f.finishBlock(line, outer, s.Stmts)
	f.patchToHere(first)
	f.emit(line, lua.OP_TFORLOOP, base, 0, len(s.Names))
	f.patch(first+1, f.jump(line))
	f.endLoop()
}

// beginFor turns the values from base up into the hidden locals of a new loop.
func (f *function) beginFor(line, base int, names ...string) {
	f.free = base
	f.beginLoop()
	for _, name := range names {
		f.declare(line, name)
	}
}
