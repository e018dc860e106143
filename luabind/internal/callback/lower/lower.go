// Package lower turns the syntax tree of a Lua function into the form of package ir.
//
// What the function reads from before the run becomes a constant, unless the run
// changes it. Operators on constants are computed here, and branches that cannot be
// taken are dropped.
package lower

import (
	"slices"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"

	"dmgsh/luabind/internal/callback/ir"
)

// A World is the Lua state from before the run.
type World interface {
	// Import returns the value that stands for v.
	Import(v lua.LValue) ir.Value
	// Name is that of a built-in function, such as "math.exp", or "".
	Name(function ir.Value) string
	// Variable is a Const, or else Shared.
	Variable(*lua.Upvalue) ir.Expr
	// Index, Length and Module give table[key], #table and require(name), if the
	// answer is the same throughout the run.
	Index(table, key ir.Value) (ir.Value, bool)
	Length(table ir.Value) (ir.Value, bool)
	Module(name ir.Value) (ir.Value, bool)
	// Assign and Store note that the run may change a variable, or a table under
	// a key, which is Nil if unknown.
	Assign(variable *lua.Upvalue, name string, at *ir.Place) *ir.Value
	Store(table, key ir.Value, at *ir.Place)
	// Overloaded reports whether operators have met values that are not numbers.
	Overloaded() bool
	// Serial reports whether callbacks may hand values to one another.
	Serial() bool
}

// Function lowers source for calls with a signature.
func Function(world World, source *ir.Source, signature ir.Signature) *ir.Body {
	names, notNumbers := namesIn(source.Syntax), map[declaration]bool{}
	for {
		l := &lowerer{world: world, source: source, names: names, notNumbers: notNumbers, line: source.Syntax.Line()}
		before := len(notNumbers)
		l.function(signature)
		if len(notNumbers) == before {
			return &l.body
		}
	}
}

// A lowerer makes one pass over a function.
type lowerer struct {
	world  World
	source *ir.Source
	names  names
	// A variable that starts as a number is taken to stay one. If it does not, it
	// is noted here and the function gets another pass.
	notNumbers map[declaration]bool
	body       ir.Body

	line int
	// scope holds the visible variables, innermost last.
	scope []variable
	// out holds the statements so far of the innermost block.
	out []ir.Stmt
	// free is the first slot that is not in use, and most the highest that it has been.
	free, most int
}

// A declaration is where a variable is declared.
type declaration struct {
	node  ast.PositionHolder
	index int
}

type variable struct {
	ir.Variable
	// declared is zero for a variable of an outer function.
	declared declaration
}

func (l *lowerer) function(signature ir.Signature) {
	syntax, lowestCapture := l.source.Syntax, ir.FirstCapture+1
	for _, v := range l.source.Outer {
		l.scope = append(l.scope, variable{Variable: v})
		if v.Always == nil {
			lowestCapture--
		}
	}
	l.body.Stmts = l.block(func() {
		l.reserve(len(syntax.ParList.Names) + 1) // and one for the varargs
		for k, name := range syntax.ParList.Names {
			var value ir.Expr = ir.Local{Slot: ir.Slot(k), Of: signature.Type(k)}
			if value.Type() >= ir.Stream {
				value = ir.Argument{Of: value.Type()}
			}
			l.bind(l.declare(declaration{syntax, k}, name, ir.Slot(k), value))
		}
		l.statements(syntax.Stmts)
	})
	l.line = syntax.Line()
	switch {
	case l.most > lowestCapture:
		l.refuse("it has too many variables")
	case syntax.ParList.HasVargs && l.names.used["arg"]:
		l.refuse("it may read its arguments from the table arg")
	}
}

func (l *lowerer) refuse(reason string) {
	l.body = ir.Body{
		Stmts:         []ir.Stmt{ir.Do{X: l.giveUp(reason)}},
		ReadsStrength: true, Returned: []ir.Expr{l.giveUp(reason)},
	}
}

func (l *lowerer) giveUp(reason string) ir.Expr { return ir.GiveUp{Reason: reason, At: l.here()} }

func (l *lowerer) here() *ir.Place {
	return &ir.Place{File: l.source.Root.Proto.SourceName, Line: l.line}
}

func (l *lowerer) visit(node ast.PositionHolder) {
	if node.Line() > 0 {
		l.line = node.Line()
	}
}

func (l *lowerer) emit(stmts ...ir.Stmt) { l.out = append(l.out, stmts...) }

// block returns what fill emits, in a scope of its own.
func (l *lowerer) block(fill func()) []ir.Stmt {
	outer, visible, free := l.out, len(l.scope), l.free
	l.out = nil
	fill()
	stmts := l.out
	l.out, l.scope, l.free = outer, l.scope[:visible], free
	return stmts
}

// reserve returns the first of count new slots.
func (l *lowerer) reserve(count int) ir.Slot {
	l.free += count
	l.most = max(l.most, l.free)
	return ir.Slot(l.free - count)
}

// declare gives a new variable its value, which may be in its slot already.
func (l *lowerer) declare(at declaration, name string, slot ir.Slot, value ir.Expr) variable {
	v := variable{ir.Variable{Name: name, Slot: slot}, at}
	changes := l.names.assigned[name]
	switch {
	case !changes && isFixed(value):
		v.Always = value
		return v
	case changes && l.names.captured[name]:
		v.InCell, value = true, ir.NewCell{X: l.value(value)}
	case !changes || value.Type() == ir.Number && !l.notNumbers[at]:
		v.Type = value.Type()
	}
	if v.Type >= ir.Stream {
		v.Type = ir.Any
	}
	if local, ok := value.(ir.Local); !ok || local.Slot != slot {
		l.emit(ir.SetLocal{Slot: slot, X: l.value(value)})
	}
	return v
}

// isFixed reports whether e is the same throughout a call, and has no effects.
func isFixed(e ir.Expr) bool {
	switch e.(type) {
	case ir.Const, ir.Argument:
		return true
	}
	return false
}

func (l *lowerer) bind(variables ...variable) { l.scope = append(l.scope, variables...) }

func (l *lowerer) find(name string) (variable, bool) {
	for _, v := range slices.Backward(l.scope) {
		if v.Name == name {
			return v, true
		}
	}
	return variable{}, false
}

// upvalue finds a local from before the run.
func (l *lowerer) upvalue(name string) (*lua.Upvalue, bool) {
	root := l.source.Root
	k := slices.Index(root.Proto.DbgUpvalues, name)
	if k < 0 {
		return nil, false
	}
	return root.Upvalues[k], true
}

func (l *lowerer) globals() ir.Expr { return ir.Const{Value: l.world.Import(l.source.Root.Env)} }

func (l *lowerer) text(s string) ir.Const { return ir.Const{Value: l.world.Import(lua.LString(s))} }

func (l *lowerer) name(name string) ir.Expr {
	v, isLocal := l.find(name)
	switch {
	case v.Always != nil:
		return v.Always
	case v.InCell:
		return ir.CellValue{Slot: v.Slot}
	case isLocal:
		return ir.Local{Slot: v.Slot, Of: v.Type}
	}
	if outer, ok := l.upvalue(name); ok {
		return l.world.Variable(outer)
	}
	return l.index(l.globals(), l.text(name))
}

// closure leaves the inner function to be lowered when it is first called.
func (l *lowerer) closure(syntax *ast.FunctionExpr) ir.Expr {
	e := ir.NewClosure{Source: &ir.Source{Syntax: syntax, Root: l.source.Root}}
	wanted := outerNames(syntax).used
	for _, v := range slices.Backward(l.scope) {
		if !wanted[v.Name] {
			continue
		}
		delete(wanted, v.Name)
		var captured ir.Expr = ir.Local{Slot: v.Slot}
		// A closure may outlive the call that had this u, or be called by another callback.
		if argument, ok := v.Always.(ir.Argument); ok && (argument.Of != ir.Stream || l.world.Serial()) {
			captured, v.Always = l.value(argument), nil
		}
		if v.Always == nil {
			v.Slot = ir.Slot(ir.FirstCapture - len(e.Captures))
			e.Captures = append(e.Captures, captured)
		}
		e.Source.Outer = append(e.Source.Outer, v.Variable)
	}
	return e
}
