package lua51

import (
	"strings"

	lua "github.com/yuin/gopher-lua"
)

var debugFunctions = functions{
	"traceback": debugTraceback, "getinfo": debugGetinfo,
	"getlocal": debugGetlocal, "setlocal": debugSetlocal,
	"getupvalue": debugGetupvalue, "setupvalue": debugSetupvalue,
	"getmetatable": debugGetmetatable, "setmetatable": debugSetmetatable,
	"getfenv": baseGetfenv, "setfenv": baseSetfenv,
	"gethook": func(L *lua.LState) int { return push(L, lua.LNil) }, "sethook": debugSethook,
}

// debugTraceback cannot see into another coroutine, and gives an empty list for one.
func debugTraceback(L *lua.LState) int {
	other := false
	if handle, ok := L.Get(1).(*lua.LState); ok {
		other = handle != runningHandle(L)
		L.Remove(1)
	}
	message, ok := asText(L.Get(1))
	if !ok && L.GetTop() > 0 {
		return push(L, L.Get(1))
	}
	if ok {
		message += "\n"
	}
	if other {
		return pushString(L, message+"stack traceback:")
	}
	return pushString(L, message+traceback(L, max(optional(L, 2, checkInt, 1), 0)))
}

// debugGetinfo fills in every field, whichever were asked for.
func debugGetinfo(L *lua.LState) int {
	info := L.CreateTable(0, 10)
	text := func(key, value string) { info.RawSetString(key, lua.LString(value)) }
	number := func(key string, value int) { info.RawSetString(key, lua.LNumber(value)) }
	fn, given := L.Get(1).(*lua.LFunction)
	number("currentline", -1)
	text("namewhat", "")
	if !given {
		level := checkInt(L, 1)
		f, ok := frameAt(L, level)
		if !ok || level < 0 {
			return push(L, lua.LNil)
		}
		if name := calledAs(L, level); name.Kind != "" {
			text("name", name.Text)
			text("namewhat", name.Kind)
		}
		fn = f.fn
		number("currentline", f.line())
	}
	what, source, first, last := "tail", "=(tail call)", -1, -1
	if fn != nil {
		info.RawSetString("func", fn)
		number("nups", len(fn.Upvalues))
		what, source = "C", "=[C]"
	}
	if fn != nil && !fn.IsG {
		what, source = "Lua", "@"+fn.Proto.SourceName
		first, last = fn.Proto.LineDefined, fn.Proto.LastLineDefined
		if first == 0 {
			what = "main"
		}
	}
	text("what", what)
	text("source", strings.Replace(source, "@[string ", "=[string ", 1))
	text("short_src", source[1:])
	number("linedefined", first)
	number("lastlinedefined", last)
	return push(L, info)
}

func checkFrame(L *lua.LState) frame {
	f, ok := frameAt(L, checkInt(L, 1))
	if !ok || f.fn == nil {
		argError(L, 1, "level out of range")
	}
	return f
}

// pushVariable returns a lone nil for a variable with no name.
func pushVariable(L *lua.LState, name string, value ...lua.LValue) int {
	if name == "" {
		return push(L, lua.LNil)
	}
	return pushString(L, name) + push(L, value...)
}

// localName is "" unless the frame has an nth named local.
func (f frame) localName(n int) string {
	name, _ := f.fn.LocalName(n, f.pc)
	return name
}

func debugGetlocal(L *lua.LState) int {
	f, n := checkFrame(L), checkInt(L, 2)
	if f.localName(n) == "" {
		return push(L, lua.LNil)
	}
	name, value := f.L.GetLocal(f.debug, n)
	return pushVariable(L, name, value)
}

func debugSetlocal(L *lua.LState) int {
	f, n, value := checkFrame(L), checkInt(L, 2), checkAny(L, 3)
	if f.localName(n) == "" {
		return push(L, lua.LNil)
	}
	return pushVariable(L, f.L.SetLocal(f.debug, n, value))
}

func debugGetupvalue(L *lua.LState) int {
	name, value := L.GetUpvalue(checkFunction(L, 1), checkInt(L, 2))
	if name == "" {
		return 0
	}
	return pushVariable(L, name, value)
}

func debugSetupvalue(L *lua.LState) int {
	return pushVariable(L, L.SetUpvalue(checkFunction(L, 1), checkInt(L, 2), checkAny(L, 3)))
}

func debugGetmetatable(L *lua.LState) int {
	if meta := metatable(L, checkAny(L, 1)); meta != nil {
		return push(L, meta)
	}
	return push(L, lua.LNil)
}

func debugSetmetatable(L *lua.LState) int {
	L.SetMetatable(L.Get(1), checkMetatable(L, 2))
	return push(L, lua.LTrue)
}

func debugSethook(L *lua.LState) int {
	if L.Get(1) != lua.LNil {
		failf(L, "debug hooks are not available")
	}
	return 0
}
