package lua51

import (
	"reflect"

	lua "github.com/yuin/gopher-lua"
)

// Index returns t[i], ignoring metatables.
func Index(t *lua.LTable, i int) lua.LValue {
	if 1 <= i && i <= MaxArrayIndex {
		return t.RawGetInt(i)
	}
	return t.RawGetH(lua.LNumber(i))
}

// Len returns #t, ignoring metatables.
func Len(t *lua.LTable) int {
	n := t.Len()
	if n < MaxArrayIndex {
		return n
	}
	step := 1
	for ; Index(t, n+step) != lua.LNil && step < 1<<30; step *= 2 {
		n += step
	}
	for step /= 2; step > 0; step /= 2 {
		if Index(t, n+step) != lua.LNil {
			n += step
		}
	}
	return n
}

func arrayIndex(key lua.LValue) (int, bool) {
	x, ok := key.(lua.LNumber)
	if !ok || !(1 <= x && x <= MaxArrayIndex) {
		return 0, false
	}
	return int(x), x == lua.LNumber(int(x))
}

// setIndex does t[i] = value, ignoring metatables. It leaves no nils at the end of
// the array part, since # would have to pass over them each time.
func setIndex(t *lua.LTable, i int, value lua.LValue) {
	if value != lua.LNil || Index(t, i) != lua.LNil {
		t.RawSetInt(i, value)
	}
	if value != lua.LNil {
		return
	}
	for n := arraySlots(t); n > 0 && t.RawGetInt(n) == lua.LNil; n-- {
		t.Remove(n)
	}
}

var arrayField, _ = reflect.TypeFor[lua.LTable]().FieldByName("array")

// arraySlots is the size of the array part, for which gopher-lua has no accessor.
func arraySlots(t *lua.LTable) int {
	return reflect.ValueOf(t).Elem().FieldByIndex(arrayField.Index).Len()
}

// nextField is LTable.Next, which loses its place when the array part has shrunk
// below key.
func nextField(t *lua.LTable, key lua.LValue) (lua.LValue, lua.LValue) {
	next, value := t.Next(key)
	if i, ok := arrayIndex(key); ok && t.RawGetInt(i) == lua.LNil {
		if _, inArray := arrayIndex(next); !inArray {
			if n := t.Len(); n > 0 {
				return t.Next(lua.LNumber(n))
			}
			return t.Next(lua.LNil)
		}
	}
	return next, value
}
