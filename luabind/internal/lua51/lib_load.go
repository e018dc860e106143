package lua51

import (
	"strings"

	lua "github.com/yuin/gopher-lua"
)

var loadFunctions = functions{
	"dofile": baseDofile, "load": baseLoad, "loadfile": baseLoadfile, "loadstring": baseLoadstring,
}

func baseLoadstring(L *lua.LState) int {
	source := checkString(L, 1)
	fn, err := Of(L).Load([]byte(source), chunkName(optional(L, 2, checkString, source)))
	return pushLoaded(L, fn, err)
}

// baseLoad also takes a string, as later versions of Lua do.
func baseLoad(L *lua.LState) int {
	if L.Get(4) != lua.LNil {
		argError(L, 4, "Lua 5.1 takes no environment here; use setfenv")
	}
	if L.Get(1).Type() == lua.LTString {
		return baseLoadstring(L)
	}
	s, reader, name := Of(L), checkFunction(L, 1), optional(L, 2, checkString, "=(load)")
	var source []byte
	failure := s.protect(L.Context(), func(L *lua.LState) {
		for len(source) <= maxSourceSize {
			piece := CallOne(L, reader)
			text, ok := asText(piece)
			if !ok && piece != lua.LNil {
				failf(L, "reader function must return a string")
			}
			if text == "" {
				return
			}
			source = append(source, text...)
		}
	}, nil)
	if failure != nil {
		passFatal(L, failure)
		return push(L, lua.LNil, failure.Value)
	}
	fn, err := s.Load(source, chunkName(name))
	return pushLoaded(L, fn, err)
}

func baseLoadfile(L *lua.LState) int {
	fn, err := loadNamedFile(L)
	return pushLoaded(L, fn, err)
}

func baseDofile(L *lua.LState) int {
	fn, err := loadNamedFile(L)
	if err != nil {
		Raise(L, err)
	}
	L.SetTop(0)
	L.Push(fn)
	L.Call(0, lua.MultRet)
	return L.GetTop()
}

func loadNamedFile(L *lua.LState) (*lua.LFunction, error) {
	s := Of(L)
	if L.Get(1) == lua.LNil {
		return s.LoadReader(s.files.stdin.input(L), "stdin")
	}
	flushFiles(L)
	return s.LoadFile(checkString(L, 1))
}

func pushLoaded(L *lua.LState, fn *lua.LFunction, err error) int {
	if err != nil {
		return push(L, lua.LNil, lua.LString(err.Error()))
	}
	return push(L, fn)
}

// chunkName shortens the name that a script gave a chunk, as Lua does.
func chunkName(name string) string {
	if strings.HasPrefix(name, "=") || strings.HasPrefix(name, "@") {
		return name[1:]
	}
	const limit = 43
	end := min(strings.IndexAny(name+"\n", "\r\n"), limit)
	if end < len(name) {
		name = name[:end] + "..."
	}
	return `[string "` + name + `"]`
}
