package lua51

import (
	"errors"
	"math"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// ToString returns what tostring(v) would. It may call v's __tostring, and so
// raise an error: use it in a Go function that Lua called, or under
// [State.Protect].
func ToString(L *lua.LState, v lua.LValue) string {
	method := metamethod(L, v, "__tostring")
	if method == lua.LNil {
		return plainText(v)
	}
	text, ok := asText(CallOne(L, method, v))
	if !ok {
		Raise(L, errors.New("'__tostring' must return a string"))
	}
	return text
}

func plainText(v lua.LValue) string {
	if text, ok := asText(v); ok {
		return text
	}
	return v.String()
}

// asText converts a string or a number, as the .. operator does.
func asText(v lua.LValue) (string, bool) {
	switch v := v.(type) {
	case lua.LString:
		return string(v), true
	case lua.LNumber:
		return FormatNumber(float64(v)), true
	}
	return "", false
}

// asNumber converts a number or a numeral, as arithmetic does.
func asNumber(v lua.LValue) (float64, bool) {
	switch v := v.(type) {
	case lua.LNumber:
		return float64(v), true
	case lua.LString:
		return ParseNumber(string(v))
	}
	return 0, false
}

// FormatNumber writes x as Lua 5.1 does, with C's "%.14g".
func FormatNumber(x float64) string {
	switch {
	case x != 0 && math.Abs(x) < 1e14 && x == math.Trunc(x):
		return strconv.FormatInt(int64(x), 10)
	case math.IsNaN(x) || math.IsInf(x, 0):
		return formatNonFinite(x)
	}
	return strconv.FormatFloat(x, 'g', 14, 64)
}

func formatNonFinite(x float64) string {
	text := "inf"
	if math.IsNaN(x) {
		text = "nan"
	}
	if math.Signbit(x) {
		return "-" + text
	}
	return text
}

const spaces = " \t\n\v\f\r"

// ParseNumber reads text as tonumber does: a decimal or hexadecimal numeral,
// "inf" or "nan", with an optional sign and spaces around it.
func ParseNumber(text string) (float64, bool) {
	text = strings.Trim(text, spaces)
	unsigned, sign := strings.TrimPrefix(text, "+"), 1.0
	if rest, ok := strings.CutPrefix(text, "-"); ok {
		unsigned, sign = rest, -1
	}
	if unsigned == "" || unsigned[0] == '+' || unsigned[0] == '-' || strings.Contains(unsigned, "_") {
		return 0, false
	}
	if len(unsigned) > 2 && strings.EqualFold(unsigned[:2], "0x") && !strings.ContainsAny(unsigned, "pP") {
		unsigned += "p0" // Go insists on an exponent
	}
	x, err := strconv.ParseFloat(unsigned, 64)
	if err != nil && !errors.Is(err, strconv.ErrRange) {
		return 0, false
	}
	return math.Copysign(x, sign), true
}

// metatable returns v's metatable, even if __metatable hides it, or nil.
func metatable(L *lua.LState, v lua.LValue) *lua.LTable {
	var meta lua.LValue
	switch v := v.(type) {
	case *lua.LTable:
		meta = v.Metatable
	case *lua.LUserData:
		meta = v.Metatable
	default:
		meta = L.GetMetatable(v)
	}
	table, _ := meta.(*lua.LTable)
	return table
}

func metamethod(L *lua.LState, v lua.LValue, event string) lua.LValue {
	if meta := metatable(L, v); meta != nil {
		return meta.RawGetString(event)
	}
	return lua.LNil
}

// CallOne calls fn, unprotected, for its first result.
func CallOne(L *lua.LState, fn lua.LValue, args ...lua.LValue) lua.LValue {
	L.Push(fn)
	L.Call(push(L, args...), 1)
	result := L.Get(-1)
	L.Pop(1)
	return result
}
