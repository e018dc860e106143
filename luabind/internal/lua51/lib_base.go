package lua51

import (
	"io"
	"math/big"
	"runtime"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

var baseFunctions = functions{
	"assert": baseAssert, "error": baseError, "pcall": basePcall, "xpcall": baseXpcall,
	"print": basePrint, "tostring": baseTostring, "tonumber": baseTonumber, "type": baseType,
	"next": baseNext, "pairs": basePairs, "ipairs": baseIpairs, "select": baseSelect, "unpack": baseUnpack,
	"rawget": baseRawget, "rawset": baseRawset, "rawequal": baseRawequal,
	"getmetatable": baseGetmetatable, "setmetatable": baseSetmetatable, "newproxy": baseNewproxy,
	"getfenv": baseGetfenv, "setfenv": baseSetfenv,
	"collectgarbage": baseCollectgarbage, "gcinfo": baseGcinfo,
}

func baseAssert(L *lua.LState) int {
	if lua.LVAsBool(checkAny(L, 1)) {
		return L.GetTop()
	}
	if message := L.Get(2); message != lua.LNil && !lua.LVCanConvToString(message) {
		panic(&Error{Value: message})
	}
	failf(L, "%s", optional(L, 2, checkString, "assertion failed!"))
	return 0
}

func baseError(L *lua.LState) int {
	value, level := L.Get(1), optional(L, 2, checkInt, 1)
	if text, ok := asText(value); ok && level > 0 {
		panic(newError(whereAt(L, level), text))
	}
	panic(&Error{Value: value})
}

func basePcall(L *lua.LState) int {
	checkAny(L, 1)
	if failure := protectedCall(L, nil); failure != nil {
		return push(L, lua.LFalse, failure.Value)
	}
	return L.GetTop()
}

func baseXpcall(L *lua.LState) int {
	handler := checkAny(L, 2)
	var answer lua.LValue
	L.SetTop(1)
	failure := protectedCall(L, func(failure *Error) {
		if isFatal(L) {
			return
		}
		if Of(L).protect(L.Context(), func(L *lua.LState) { answer = CallOne(L, handler, failure.Value) }, nil) != nil {
			answer = lua.LString("error in error handling")
		}
	})
	switch {
	case failure == nil:
		return L.GetTop()
	case answer == nil: // there was no room for the call
		answer = failure.Value
	}
	return push(L, lua.LFalse, answer)
}

// protectedCall calls the function at the bottom of the stack on the rest. If it
// succeeds, the stack holds true and the results.
func protectedCall(L *lua.LState, handler func(*Error)) *Error {
	var results []lua.LValue
	failure := Of(L).protect(L.Context(), func(inner *lua.LState) {
		if fn := L.Get(1); fn.Type() != lua.LTFunction && metamethod(L, fn, "__call") == lua.LNil {
			panic(operandError{"call", 0, fn.Type().String()})
		}
		n := pushEach(inner, L.GetTop(), func(i int) lua.LValue { return L.Get(i + 1) })
		inner.Call(n-1, lua.MultRet)
		results = arguments(inner, 1)
	}, handler)
	if failure != nil {
		passFatal(L, failure)
		return failure
	}
	L.SetTop(0)
	L.Push(lua.LTrue)
	push(L, results...)
	return nil
}

func basePrint(L *lua.LState) int {
	var line strings.Builder
	for i := 1; i <= L.GetTop(); i++ {
		if i > 1 {
			line.WriteByte('\t')
		}
		text := ToString(L, L.Get(i))
		checkSize(L, line.Len()+len(text))
		line.WriteString(text)
	}
	line.WriteByte('\n')
	if _, err := io.WriteString(Of(L).options.Stdout, line.String()); err != nil {
		Raise(L, &fileError{"write to", "standard output", err})
	}
	return 0
}

func baseTostring(L *lua.LState) int {
	value := checkAny(L, 1)
	if method := metamethod(L, value, "__tostring"); method != lua.LNil {
		return push(L, CallOne(L, method, value))
	}
	return pushString(L, plainText(value))
}

func baseTonumber(L *lua.LState) int {
	base := optional(L, 2, checkInt, 10)
	if base == 10 {
		if x, ok := asNumber(checkAny(L, 1)); ok {
			return pushNumber(L, x)
		}
		return push(L, lua.LNil)
	}
	digits := strings.ToLower(strings.Trim(checkString(L, 1), spaces))
	if base < 2 || base > 36 {
		argError(L, 2, "base out of range")
	}
	if base == 16 {
		digits = strings.TrimPrefix(digits, "0x")
	}
	const longest = 2000 // any more digits overflow, and would take long to read
	if whole, ok := new(big.Int).SetString(digits[:min(len(digits), longest)], base); ok {
		x, _ := whole.Float64()
		return pushNumber(L, x)
	}
	return push(L, lua.LNil)
}

func baseType(L *lua.LState) int { return pushString(L, checkAny(L, 1).Type().String()) }

func baseNext(L *lua.LState) int {
	key, value := nextField(L, checkTable(L, 1), L.Get(2))
	if key == lua.LNil {
		return push(L, key)
	}
	return push(L, key, value)
}

// PairsStep and IpairsStep are the functions that pairs and ipairs return.
var PairsStep, IpairsStep = goFunction(baseNext), goFunction(nextItem)

func basePairs(L *lua.LState) int { return push(L, PairsStep, checkTable(L, 1), lua.LNil) }

func baseIpairs(L *lua.LState) int { return push(L, IpairsStep, checkTable(L, 1), lua.LNumber(0)) }

func nextItem(L *lua.LState) int {
	t, i := checkTable(L, 1), checkInt(L, 2)+1
	if value := Index(t, i); value != lua.LNil {
		return push(L, lua.LNumber(i), value)
	}
	return 0
}

func baseSelect(L *lua.LState) int {
	count := L.GetTop() - 1
	if text, ok := L.Get(1).(lua.LString); ok && strings.HasPrefix(string(text), "#") {
		return pushNumber(L, float64(count))
	}
	first := checkInt(L, 1)
	if first < 0 {
		first += count + 1
	}
	if first < 1 {
		argError(L, 1, "index out of range")
	}
	return max(count-first+1, 0)
}

func baseUnpack(L *lua.LState) int {
	t := checkTable(L, 1)
	first, last := optional(L, 2, checkInt, 1), optional(L, 3, checkInt, Len(t))
	return pushEach(L, max(last-first+1, 0), func(i int) lua.LValue { return Index(t, first+i) })
}

func baseRawget(L *lua.LState) int { return push(L, checkTable(L, 1).RawGet(checkAny(L, 2))) }

func baseRawset(L *lua.LState) int {
	t := checkTable(L, 1)
	key, value := checkAny(L, 2), checkAny(L, 3)
	if i, ok := arrayIndex(key); ok {
		setIndex(t, i, value)
	} else {
		L.RawSet(t, key, value)
	}
	return push(L, t)
}

func baseRawequal(L *lua.LState) int { return push(L, lua.LBool(checkAny(L, 1) == checkAny(L, 2))) }

func baseGetmetatable(L *lua.LState) int { return push(L, L.GetMetatable(checkAny(L, 1))) }

func baseSetmetatable(L *lua.LState) int {
	t := checkTable(L, 1)
	meta := checkMetatable(L, 2)
	if metamethod(L, t, "__metatable") != lua.LNil {
		failf(L, "cannot change a protected metatable")
	}
	t.Metatable = meta
	return push(L, t)
}

func checkMetatable(L *lua.LState, n int) lua.LValue {
	meta := L.Get(n)
	if n > L.GetTop() || meta != lua.LNil && meta.Type() != lua.LTTable {
		argError(L, n, "nil or table expected")
	}
	return meta
}

func baseNewproxy(L *lua.LState) int {
	proxy := L.NewUserData()
	if model, ok := L.Get(1).(*lua.LUserData); ok && model.Value == nil {
		proxy.Metatable = model.Metatable
	} else if L.Get(1) == lua.LTrue {
		proxy.Metatable = L.CreateTable(0, 1)
	} else if lua.LVAsBool(L.Get(1)) {
		argError(L, 1, "boolean or proxy expected")
	}
	return push(L, proxy)
}

func baseGetfenv(L *lua.LState) int {
	if fn := functionOrLevel(L); !fn.IsG {
		return push(L, fn.Env)
	}
	return push(L, Of(L).L.Env)
}

func baseSetfenv(L *lua.LState) int {
	env := checkTable(L, 2)
	if L.Get(1) == lua.LNumber(0) {
		Of(L).L.Env = env
		return 0
	}
	fn := functionOrLevel(L)
	if fn.IsG {
		failf(L, "'setfenv' cannot change environment of given object")
	}
	fn.Env = env
	return push(L, fn)
}

func functionOrLevel(L *lua.LState) *lua.LFunction {
	if fn, ok := L.Get(1).(*lua.LFunction); ok {
		return fn
	}
	level := optional(L, 1, checkInt, 1)
	if level < 0 {
		argError(L, 1, "level must be non-negative")
	}
	f, ok := frameAt(L, level)
	if !ok {
		argError(L, 1, "invalid level")
	}
	if f.fn == nil {
		failf(L, "no function environment for tail call at level %d", level)
	}
	return f.fn
}

// baseCollectgarbage leaves the pace of collection to Go.
func baseCollectgarbage(L *lua.LState) int {
	switch option := optional(L, 1, checkString, "collect"); option {
	case "count":
		return pushNumber(L, kilobytesInUse())
	case "collect":
		runtime.GC()
	case "step":
		return push(L, lua.LTrue)
	case "stop", "restart", "setpause", "setstepmul":
	default:
		argError(L, 1, "invalid option '"+option+"'")
	}
	return pushNumber(L, 0)
}

func baseGcinfo(L *lua.LState) int { return pushNumber(L, float64(int(kilobytesInUse()))) }

func kilobytesInUse() float64 {
	var memory runtime.MemStats
	runtime.ReadMemStats(&memory)
	return float64(memory.HeapAlloc) / 1024
}
