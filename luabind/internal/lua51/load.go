package lua51

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"slices"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"

	"dmgsh/luabind/internal/lua51/codegen"
	"dmgsh/luabind/internal/lua51/syntax"
)

// Load compiles source, as people save it, to a function. Messages call it name.
func (s *State) Load(source []byte, name string) (*lua.LFunction, error) {
	if len(source) > maxSourceSize {
		return nil, newError(name, fmt.Sprintf("too long for a script (the limit is %d MiB)", maxSourceSize>>20))
	}
	statements, fault := syntax.Parse(source)
	if fault != nil {
		return nil, syntaxError(name, fault)
	}
	return s.compile(codegen.Chunk{Name: name, Statements: statements})
}

// LoadFile is [State.Load] for the file at path.
func (s *State) LoadFile(path string) (*lua.LFunction, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, &fileError{"open", path, err}
	}
	defer func() { _ = file.Close() }()
	return s.LoadReader(file, path)
}

// LoadReader is [State.Load] for all that reader gives.
func (s *State) LoadReader(reader io.Reader, name string) (*lua.LFunction, error) {
	source, err := io.ReadAll(io.LimitReader(reader, maxSourceSize+1))
	if err != nil {
		return nil, &fileError{"read", name, err}
	}
	return s.Load(source, name)
}

// A fileError is a failure to get at a script. It has no line of its own.
type fileError struct {
	verb, path string
	cause      error
}

func (e *fileError) Error() string {
	return fmt.Sprintf("cannot %s %s: %s", e.verb, e.path, reason(e.cause))
}

func (e *fileError) Unwrap() error { return e.cause }

// LoadEntry is [State.Load] for what was typed at a prompt. An expression returns
// its values, and a top-level local lasts to later entries as it would in a file.
func (s *State) LoadEntry(source []byte, name string) (*lua.LFunction, error) {
	statements, fault := syntax.ParseExpression(bytes.TrimPrefix(source, []byte("=")))
	isLength := bytes.HasPrefix(source, []byte("#")) && !bytes.HasPrefix(source, []byte("#!"))
	if asExpression := fault; fault != nil && !isLength {
		// If neither reading works, believe the one that got further.
		statements, fault = syntax.Parse(source)
		if fault != nil && !fault.Incomplete && (asExpression.Incomplete || asExpression.Reached > fault.Reached) {
			fault = asExpression
		}
	}
	if fault != nil {
		return nil, syntaxError(name, fault)
	}
	outer := slices.Collect(maps.Keys(s.locals))
	return s.compile(codegen.Chunk{Name: name, Statements: statements, Lasting: true, Outer: outer})
}

func syntaxError(name string, fault *syntax.Error) *Error {
	failure := newError(fmt.Sprintf("%s:%d", name, fault.Line), fault.Message)
	failure.incomplete = fault.Incomplete
	return failure
}

func (s *State) compile(chunk codegen.Chunk) (*lua.LFunction, error) {
	proto, fault := codegen.Compile(chunk, &support)
	if fault != nil {
		return nil, newError(fmt.Sprintf("%s:%d", chunk.Name, fault.Line), fault.Message)
	}
	fn := s.L.NewFunctionFromProto(proto)
	for i, inherited := range codegen.InfoOf(proto).Inherited {
		if inherited {
			fn.Upvalues[i] = s.locals[proto.DbgUpvalues[i]]
		} else {
			fn.Upvalues[i] = &lua.Upvalue{}
			fn.Upvalues[i].SetValue(lua.LNil)
		}
	}
	return fn, nil
}

// declareLocal shows one of an entry's locals to later entries.
func declareLocal(L *lua.LState) int {
	s, entry, i := Of(L), frameOf(L, 1).fn, L.ToInt(1)
	if s.locals == nil {
		s.locals = map[string]*lua.Upvalue{}
	}
	s.locals[entry.Proto.DbgUpvalues[i]] = entry.Upvalues[i]
	return 0
}

// Locals returns the top-level locals that entries have declared.
func (s *State) Locals() map[string]lua.LValue {
	values := map[string]lua.LValue{}
	for name, variable := range s.locals {
		values[name] = variable.Value()
	}
	return values
}

// Incomplete reports whether err, from loading, could be cured by more lines.
func Incomplete(err error) bool {
	var failure *Error
	return errors.As(err, &failure) && failure.incomplete
}

// Source returns the syntax tree of a function that this package loaded, or nil.
// A method's parameters begin with self. The tree must not be changed.
func Source(proto *lua.FunctionProto) *ast.FunctionExpr {
	if info := codegen.InfoOf(proto); info != nil {
		return info.Tree
	}
	return nil
}

// IsLocalFunction tells "local function f", which can see itself, from
// "local f = function".
func IsLocalFunction(stmt *ast.LocalAssignStmt) bool { return codegen.IsLocalFunction(stmt) }
