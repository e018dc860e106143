package lua51

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// The standard functions keep no state of their own, so all States share them.
var (
	library  = map[string]*lua.LFunction{}
	stdNames = map[*lua.LFunction]string{}
)

type functions = map[string]lua.LGFunction

// The library is filled here and not by its declaration, as its functions lead back to it.
func init() {
	register("", baseFunctions)
	register("", loadFunctions)
	register("", mathFunctions())
	register("", moduleFunctions)
	register("coroutine.", coroutineFunctions)
	register("debug.", debugFunctions)
	register("io.", ioFunctions)
	register("os.", osFunctions)
	register("package.", packageFunctions)
	register("string.", stringFunctions)
	register("table.", tableFunctions)
}

// register adds functions to the library, with prefix before each name.
func register(prefix string, fns functions) {
	for name, fn := range fns {
		value := goFunction(fn)
		library[prefix+name], stdNames[value] = value, prefix+name
	}
}

func goFunction(fn lua.LGFunction) *lua.LFunction { return &lua.LFunction{IsG: true, GFunction: fn} }

// StdName returns the name of a standard function, such as "print" or
// "math.floor". Such a function is the same value in every State.
func StdName(fn *lua.LFunction) (string, bool) {
	name, ok := stdNames[fn]
	return name, ok
}

// Std undoes StdName.
func Std(name string) *lua.LFunction { return library[name] }

// openLibrary fills the tables in order of name, so that pairs repeats itself.
func (s *State) openLibrary() {
	globals := s.L.G.Global
	tables := map[string]*lua.LTable{"_G": globals}
	globals.RawSetString("_G", globals)
	globals.RawSetString("_VERSION", lua.LString(lua.LuaVersion))
	for _, name := range slices.Sorted(maps.Keys(library)) {
		group, field, grouped := strings.Cut(name, ".")
		if !grouped {
			group, field = "_G", name
		}
		if tables[group] == nil {
			tables[group] = s.L.CreateTable(0, 0)
			globals.RawSetString(group, tables[group])
		}
		tables[group].RawSetString(field, library[name])
	}
	addMathConstants(tables["math"])
	s.setStringMetatable(tables["string"])
	s.files = newFiles(s, tables["io"])
	s.modules = newModules(s, tables)
}

// failf raises an error at the line that called the running Go function.
func failf(L *lua.LState, format string, args ...any) {
	level := 1
	if hidden[frameOf(L, 0).fn] {
		level = 0
	}
	panic(newError(whereAt(L, level), fmt.Sprintf(format, args...)))
}

func argError(L *lua.LState, n int, problem string) {
	called := calledAs(L, 0)
	std := stdNames[frameOf(L, 0).fn]
	name := cmp.Or(called.Text, std[strings.IndexByte(std, '.')+1:], "?")
	if called.Kind == "method" {
		n--
		if n == 0 {
			failf(L, "calling '%s' on bad self (%s)", name, problem)
		}
	}
	failf(L, "bad argument #%d to '%s' (%s)", n, name, problem)
}

func typeError(L *lua.LState, n int, want string) {
	got := L.Get(n).Type().String()
	if n > L.GetTop() {
		got = "no value"
	}
	argError(L, n, want+" expected, got "+got)
}

func checkAny(L *lua.LState, n int) lua.LValue {
	if n > L.GetTop() {
		argError(L, n, "value expected")
	}
	return L.Get(n)
}

func checkNumber(L *lua.LState, n int) float64 {
	x, ok := asNumber(L.Get(n))
	if !ok {
		typeError(L, n, "number")
	}
	return x
}

func checkInt(L *lua.LState, n int) int { return clampInt(checkNumber(L, n)) }

func checkString(L *lua.LState, n int) string {
	text, ok := asText(L.Get(n))
	if !ok {
		typeError(L, n, "string")
	}
	return text
}

func checkTable(L *lua.LState, n int) *lua.LTable {
	t, ok := L.Get(n).(*lua.LTable)
	if !ok {
		typeError(L, n, "table")
	}
	return t
}

func checkFunction(L *lua.LState, n int) *lua.LFunction {
	fn, ok := L.Get(n).(*lua.LFunction)
	if !ok {
		typeError(L, n, "function")
	}
	return fn
}

// optional checks argument n unless it is nil or absent.
func optional[T any](L *lua.LState, n int, check func(*lua.LState, int) T, otherwise T) T {
	if L.Get(n) == lua.LNil {
		return otherwise
	}
	return check(L, n)
}

func checkSize(L *lua.LState, size int) {
	if size > maxStringSize {
		failf(L, "string too long (the limit is %d MiB)", maxStringSize>>20)
	}
}

// pushEach returns the n results that at gives.
func pushEach(L *lua.LState, n int, at func(i int) lua.LValue) int {
	if n > maxResults {
		failf(L, "too many results (the limit is %d)", maxResults)
	}
	base := L.GetTop()
	L.SetTop(base + n) // grows the stack in one step
	for i := range n {
		L.Replace(base+1+i, at(i))
	}
	return n
}

func pushNumber(L *lua.LState, x float64) int {
	L.Push(lua.LNumber(x))
	return 1
}

func pushString(L *lua.LState, text string) int {
	L.Push(lua.LString(text))
	return 1
}
