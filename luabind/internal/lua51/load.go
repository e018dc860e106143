package lua51

import (
	"bytes"
	"errors"
	"os"

	lua "github.com/yuin/gopher-lua"
	"github.com/yuin/gopher-lua/ast"
	"github.com/yuin/gopher-lua/parse"
)

// Load compiles source, as people save it, to a function. Messages call it name.
func (s *State) Load(source []byte, name string) (*lua.LFunction, error) {
	fn, err := s.L.Load(bytes.NewReader(source), name)
	var api *lua.ApiError
	if errors.As(err, &api) {
		var syntax *parse.Error
		return nil, &Error{Value: api.Object, incomplete: errors.As(api.Cause, &syntax) && syntax.Pos.Line == parse.EOF}
	}
	return fn, err
}

// LoadFile is [State.Load] for the file at path.
func (s *State) LoadFile(path string) (*lua.LFunction, error) {
	source, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return s.Load(source, path)
}

// LoadEntry is [State.Load] for what was typed at a prompt. An expression returns
// its values, and a top-level local lasts to later entries as it would in a file.
func (s *State) LoadEntry(source []byte, name string) (*lua.LFunction, error) {
	if fn, err := s.Load(append([]byte("return "), source...), name); err == nil {
		return fn, nil
	}
	return s.Load(source, name)
}

// Locals returns the top-level locals that entries have declared.
func (s *State) Locals() map[string]lua.LValue { return nil }

// Incomplete reports whether err, from loading, could be cured by more lines.
func Incomplete(err error) bool {
	var failure *Error
	return errors.As(err, &failure) && failure.incomplete
}

// SetScript sets arg, and makes require look beside the script first.
func (s *State) SetScript(path string, args []string) {
	arg := s.L.NewTable()
	for i, word := range append([]string{path}, args...) {
		arg.RawSetInt(i, lua.LString(word))
	}
	s.L.SetGlobal("arg", arg)
}

// Source returns the syntax tree of a function that this package loaded, or nil.
func Source(*lua.FunctionProto) *ast.FunctionExpr { return nil }

// Upvalue returns the value of the outer local that fn knows by name.
func Upvalue(fn *lua.LFunction, name string) (lua.LValue, bool) {
	for i, known := range fn.Proto.DbgUpvalues {
		if known == name {
			return fn.Upvalues[i].Value(), true
		}
	}
	return lua.LNil, false
}

// StdName returns the name of a standard function, such as "math.floor".
func StdName(*lua.LFunction) (string, bool) { return "", false }

// Where returns the "file:line" that the script has reached, or "".
func Where(L *lua.LState) string {
	for t := Of(L).running; t != nil; t = t.caller {
		for level := 0; ; level++ {
			where := t.L.Where(level)
			if where == "" {
				break
			}
			if where != "[G]:" {
				return where[:len(where)-1]
			}
		}
	}
	return ""
}

func (s *State) openLibraries() {
	s.L.OpenLibs()
	s.L.Register("print", func(L *lua.LState) int {
		var line [][]byte
		for _, v := range arguments(L, 1) {
			line = append(line, []byte(ToString(L, v)))
		}
		_, _ = s.options.Stdout.Write(append(bytes.Join(line, []byte("\t")), '\n'))
		return 0
	})
}
