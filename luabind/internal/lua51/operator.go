package lua51

import (
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/lua51/codegen"
)

// hidden holds the Go functions that do an operator's work. They are no level of
// the call stack.
var hidden = map[*lua.LFunction]bool{}

func hide(fn lua.LGFunction) *lua.LFunction {
	value := goFunction(fn)
	hidden[value] = true
	return value
}

var (
	support codegen.Runtime
	// stringEvents take over arithmetic on strings, as the machine reads "010" as 8.
	stringEvents = map[string]*lua.LFunction{}
)

func init() {
	support = codegen.Runtime{
		ParseNumber: ParseNumber,
		Operators: map[string]*lua.LFunction{
			"..": hide(concatenate),
			"#":  hide(length),
			"%":  hide(arithmetic("__mod", Mod)),
			"^":  hide(arithmetic("__pow", Pow)),
		},
		SignedZero: map[string]*lua.LFunction{},
		Clear:      hide(clearField),
		Declare:    hide(declareLocal),
	}
	for symbol, event := range map[string]string{"+": "__add", "-": "__sub", "*": "__mul", "/": "__div"} {
		support.SignedZero[symbol] = hide(signedZero(codegen.NativeOperators[symbol]))
		stringEvents[event] = hide(arithmetic(event, codegen.NativeOperators[symbol]))
	}
	stringEvents["__unm"] = hide(negateString)
}

func arithmetic(event string, operate func(a, b float64) float64) lua.LGFunction {
	return func(L *lua.LState) int {
		left, right := L.Get(1), L.Get(2)
		a, leftOK := asNumber(left)
		b, rightOK := asNumber(right)
		if leftOK && rightOK {
			return pushNumber(L, operate(a, b))
		}
		if result, ok := tryMetamethod(L, event, left, right); ok {
			return push(L, result)
		}
		if leftOK {
			panic(operandError{arithmeticVerb, 1, right.Type().String()})
		}
		panic(operandError{arithmeticVerb, 0, left.Type().String()})
	}
}

func tryMetamethod(L *lua.LState, event string, left, right lua.LValue) (lua.LValue, bool) {
	for _, operand := range [...]lua.LValue{left, right} {
		method := metamethod(L, operand, event)
		if fn, _ := method.(*lua.LFunction); method != lua.LNil && !hidden[fn] {
			return CallOne(L, method, left, right), true
		}
	}
	return nil, false
}

func negateString(L *lua.LState) int {
	x, ok := asNumber(L.Get(1))
	if !ok {
		panic(operandError{arithmeticVerb, 0, "string"})
	}
	return pushNumber(L, -x)
}

func signedZero(operate func(a, b float64) float64) lua.LGFunction {
	return func(L *lua.LState) int {
		a, leftOK := L.Get(1).(lua.LNumber)
		b, rightOK := L.Get(2).(lua.LNumber)
		if leftOK && rightOK {
			pushNumber(L, operate(float64(a), float64(b)))
		}
		return 1
	}
}

// length does #. The machine would see only the array part of a table.
func length(L *lua.LState) int {
	operand := L.Get(1)
	if text, ok := operand.(lua.LString); ok {
		return pushNumber(L, float64(len(text)))
	}
	if method := metamethod(L, operand, "__len"); method != lua.LNil {
		return push(L, CallOne(L, method, operand))
	}
	t, ok := operand.(*lua.LTable)
	if !ok {
		panic(operandError{"get length of", 0, operand.Type().String()})
	}
	n := Len(t)
	if n < arraySlots(t) {
		trim(t)
	}
	return pushNumber(L, float64(n))
}

// concatenate joins its arguments from the right, each run of strings and
// numbers at once.
func concatenate(L *lua.LState) int {
	var buffer [8]string
	last := L.GetTop()
	for last > 1 {
		first := last + 1
		for first > 1 && lua.LVCanConvToString(L.Get(first-1)) {
			first--
		}
		if first >= last {
			L.Replace(last-1, concatenateObjects(L, last-1))
			last--
			continue
		}
		parts, size := buffer[:0], 0
		for i := first; i <= last; i++ {
			text, _ := asText(L.Get(i))
			parts, size = append(parts, text), size+len(text)
		}
		checkSize(L, size)
		L.Replace(first, lua.LString(strings.Join(parts, "")))
		last = first
	}
	return push(L, L.Get(1))
}

// concatenateObjects joins the arguments i and i+1, one of which is not text.
func concatenateObjects(L *lua.LState, i int) lua.LValue {
	if result, ok := tryMetamethod(L, "__concat", L.Get(i), L.Get(i+1)); ok {
		return result
	}
	if lua.LVCanConvToString(L.Get(i)) {
		i++
	}
	panic(operandError{"concatenate", i - 1, L.Get(i).Type().String()})
}

// clearField does t[k] = nil. Left to the machine, that grows the array part up
// to k and never shrinks it, so that emptying a stack takes quadratic time.
func clearField(L *lua.LState) int {
	target, key := L.Get(1), L.Get(2)
	if t, ok := target.(*lua.LTable); ok {
		if i, ok := arrayIndex(key); ok && (t.RawGetInt(i) != lua.LNil || metamethod(L, t, "__newindex") == lua.LNil) {
			setIndex(t, i, lua.LNil)
			return 0
		}
	}
	L.SetTable(target, key, lua.LNil)
	return 0
}
