// Package codegen turns gopher-lua's syntax tree into its bytecode.
//
// It stands in for lua.Compile, which miscompiles everyday programs (the cases
// are in ../testdata/corpus/compiler.lua). Where the virtual machine itself departs
// from Lua 5.1, the generated code calls the Go functions of a [Runtime] instead.
package codegen

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
)

// A Runtime is what generated code relies on. Its functions become constants of
// the code, so they must keep no state.
type Runtime struct {
	ParseNumber func(string) (float64, bool)

	// Operators does "..", on any number of operands, "%", "^" and "#".
	Operators map[string]*lua.LFunction
	// SignedZero follows "+", "-", "*" or "/" when the result is zero, whose sign
	// the machine drops. It gets the operands and that result.
	SignedZero map[string]*lua.LFunction
	// Clear does t[k] = nil.
	Clear *lua.LFunction
	// Declare gets the index of a chunk's upvalue when the declaration of the
	// lasting local that it holds has run.
	Declare *lua.LFunction
}

// A Chunk is a piece of source, parsed.
type Chunk struct {
	Name       string
	Statements []ast.Stmt
	// Lasting turns the top-level locals into upvalues, so that they outlive the
	// chunk. Outer names those of earlier chunks.
	Lasting bool
	Outer   []string
}

// An Error says why a chunk that parses cannot be compiled.
type Error struct {
	Line    int
	Message string
}

func (e *Error) Error() string { return e.Message }

const (
	maxDepth     = 10_000 // of the tree
	maxLocals    = 200
	maxRegisters = 250
	maxUpvalues  = 255
)

// A generator makes one pass over a chunk.
type generator struct {
	*Runtime
	chunk Chunk
	depth int
	signs signs
}

// Compile returns the chunk's main function. The caller fills its upvalues: with
// an earlier chunk's variable where [Info.Inherited] says so, else with a new one.
func Compile(chunk Chunk, runtime *Runtime) (proto *lua.FunctionProto, fault *Error) {
	defer func() {
		switch thrown := recover().(type) {
		case nil:
		case *Error:
			fault = thrown
		default:
			panic(thrown)
		}
	}()
	tree := &ast.FunctionExpr{ParList: &ast.ParList{HasVargs: true}, Stmts: chunk.Statements}
	g := &generator{Runtime: runtime, chunk: chunk}
	for {
		g.signs.startPass()
		if main := g.function(nil, tree); !g.signs.guessedWrong {
			return main.assemble(), nil
		}
	}
}

func fail(line int, format string, args ...any) {
	panic(&Error{line, fmt.Sprintf(format, args...)})
}

// descend guards the Go stack. Its caller defers ascend.
func (g *generator) descend(node ast.PositionHolder) {
	g.depth++
	if g.depth > maxDepth {
		fail(node.Line(), "code is nested too deeply (the limit is %d operators in a row)", maxDepth)
	}
}

func (g *generator) ascend() { g.depth-- }

// IsLocalFunction tells "local function f", which can see itself, from
// "local f = function". The parser gives only the first a last line.
func IsLocalFunction(stmt *ast.LocalAssignStmt) bool { return stmt.LastLine() != 0 }

// Info is what a compiled function remembers of its source.
type Info struct {
	// Tree is the function as it was written, but for a method's added self.
	Tree *ast.FunctionExpr
	// Operands names, by instruction, the values that it works on.
	Operands map[int][]Name
	// Inherited says, for each upvalue, whether it is one of the chunk's Outer.
	Inherited []bool
}

// A Name says where a value came from. Kind is "global", "local", "upvalue",
// "field" or "method", or "for" with the part of the loop's head. The zero Name
// stands for a computed value.
type Name struct{ Kind, Text string }

// InfoOf returns nil for a function that was compiled elsewhere.
func InfoOf(proto *lua.FunctionProto) *Info {
	if proto == nil || len(proto.Constants) == 0 {
		return nil
	}
	holder, ok := proto.Constants[len(proto.Constants)-1].(*lua.LUserData)
	if !ok {
		return nil
	}
	info, _ := holder.Value.(*Info)
	return info
}
