package codegen

import (
	"slices"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

// A function is being compiled. Its locals fill the lowest registers; above them
// lie temporaries, up to free.
type function struct {
	*generator
	code
	parent *function
	tree   *ast.FunctionExpr

	scope    []*variable // innermost last
	upvalues []*variable
	children []*function
	loop     *loop
	fixUps   []fixUp

	free, registers int
	argTable        *variable // Lua 5.1's implicit local of a vararg function
	usesDots        bool

	debugLocals []*lua.DbgLocalInfo
	debugCalls  []lua.DbgCall
}

type variable struct {
	name     string
	owner    *function // nil for a lasting local, which has no register
	register int
	debug    *lua.DbgLocalInfo

	used, captured, inherited bool

	sign    signGuess
	trusted bool // code has relied on sign
}

func (g *generator) function(parent *function, tree *ast.FunctionExpr) *function {
	f := &function{generator: g, parent: parent, tree: tree}
	f.operands = map[int][]Name{}
	f.near.add(lua.LNumber(0)) // zeroArgument
	for _, name := range tree.ParList.Names {
		f.declare(tree.Line(), name)
	}
	switch {
	case parent == nil:
		for _, name := range g.chunk.Outer {
			f.scope = append(f.scope, &variable{name: name, inherited: true})
		}
	case tree.ParList.HasVargs:
		f.argTable = f.declare(tree.Line(), "arg")
	}
	for _, stmt := range tree.Stmts {
		if local, ok := stmt.(*ast.LocalAssignStmt); ok && parent == nil && g.chunk.Lasting {
			f.lastingLocal(local)
		} else {
			f.statement(stmt)
		}
	}
	f.emit(tree.LastLine(), lua.OP_RETURN, 0, 1, 0)
	f.forget(0)
	f.emitFixUps()
	return f
}

func (f *function) assemble() *lua.FunctionProto {
	info := &Info{Tree: f.tree, Operands: f.operands}
	proto := f.code.assemble(info)
	proto.SourceName = f.chunk.Name
	proto.LineDefined, proto.LastLineDefined = f.tree.Line(), f.tree.LastLine()
	proto.NumParameters = uint8(len(f.tree.ParList.Names))
	proto.NumUsedRegisters = uint8(f.registers + 2) // a tail call drops the last
	proto.NumUpvalues = uint8(len(f.upvalues))
	proto.DbgLocals, proto.DbgCalls = f.debugLocals, f.debugCalls
	proto.IsVarArg = 0
	if f.tree.ParList.HasVargs {
		proto.IsVarArg = lua.VarArgIsVarArg | lua.VarArgHasArg
	}
	if f.argTable != nil && f.argTable.used && !f.usesDots {
		proto.IsVarArg |= lua.VarArgNeedsArg
	}
	for _, v := range f.upvalues {
		proto.DbgUpvalues = append(proto.DbgUpvalues, v.name)
		info.Inherited = append(info.Inherited, v.inherited)
	}
	for _, child := range f.children {
		proto.FunctionPrototypes = append(proto.FunctionPrototypes, child.assemble())
	}
	return proto
}

// reserve takes the next n registers and returns the first.
func (f *function) reserve(line, n int) int {
	f.free += n
	if f.free > maxRegisters {
		fail(line, "function or expression too complex (it needs more than %d values at once)", maxRegisters)
	}
	f.registers = max(f.registers, f.free)
	return f.free - n
}

// declare makes the next register a local.
func (f *function) declare(line int, name string) *variable {
	if f.free >= maxLocals {
		fail(line, "function has more than %d local variables", maxLocals)
	}
	v := &variable{name: name, owner: f, register: f.reserve(line, 1)}
	v.debug = &lua.DbgLocalInfo{Name: name, StartPc: f.here() - 1}
	f.scope, f.debugLocals = append(f.scope, v), append(f.debugLocals, v.debug)
	return v
}

// forget ends the scope of all but the first n variables.
func (f *function) forget(n int) {
	for _, v := range slices.Backward(f.scope[n:]) {
		if v.owner != nil {
			v.debug.EndPc, f.free = f.here(), v.register
		}
	}
	f.scope = f.scope[:n]
}

// firstCaptured returns the first variable after the nth that a closure holds, or nil.
func (f *function) firstCaptured(n int) *variable {
	for _, v := range f.scope[n:] {
		if v.captured {
			return v
		}
	}
	return nil
}

// release hands all but the first n variables over to the closures that hold them.
func (f *function) release(line, n int) {
	if v := f.firstCaptured(n); v != nil {
		f.emit(line, lua.OP_CLOSE, v.register, 0, 0)
	}
}

// lookup returns nil for a global.
func (f *function) lookup(name string) *variable {
	for outer := f; outer != nil; outer = outer.parent {
		for _, v := range slices.Backward(outer.scope) {
			if v.name == name {
				v.used = true
				return v
			}
		}
	}
	return nil
}

// local returns the variable that e names, if it is in one of f's registers.
func (f *function) local(e ast.Expr) *variable {
	if name, ok := e.(*ast.IdentExpr); ok {
		if v := f.lookup(name.Value); v != nil && v.owner == f {
			return v
		}
	}
	return nil
}

func (f *function) upvalue(line int, v *variable) int {
	if i := slices.Index(f.upvalues, v); i >= 0 {
		return i
	}
	if len(f.upvalues) == maxUpvalues {
		fail(line, "function uses more than %d outer locals", maxUpvalues)
	}
	f.upvalues = append(f.upvalues, v)
	return len(f.upvalues) - 1
}

func (f *function) closure(tree *ast.FunctionExpr, to int) {
	child, line := f.function(f, tree), tree.Line()
	f.emitWide(line, lua.OP_CLOSURE, to, len(f.children))
	f.children = append(f.children, child)
	for _, v := range child.upvalues {
		if v.owner == f {
			v.captured = true
			f.emit(line, lua.OP_MOVE, 0, v.register, 0)
		} else {
			f.emit(line, lua.OP_GETUPVAL, 0, f.upvalue(line, v), 0)
		}
	}
}

// name says where the value of e comes from.
func (f *function) name(e ast.Expr) Name {
	switch e := e.(type) {
	case *ast.IdentExpr:
		switch v := f.lookup(e.Value); {
		case v == nil:
			return Name{"global", e.Value}
		case v.owner == f || v.owner == nil && f.parent == nil:
			return Name{"local", e.Value}
		}
		return Name{"upvalue", e.Value}
	case *ast.AttrGetExpr:
		if key, ok := e.Key.(*ast.StringExpr); ok {
			return Name{"field", key.Value}
		}
		return Name{"field", "?"}
	}
	return Name{}
}

// recordOperands records the operands of the instruction at pc, for error messages.
func (f *function) recordOperands(pc int, operands ...ast.Expr) {
	names := make([]Name, len(operands))
	for i, e := range operands {
		names[i] = f.name(e)
	}
	f.operands[pc] = names
}
