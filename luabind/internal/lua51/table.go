package lua51

import (
	"reflect"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// Index returns t[i], ignoring metatables.
func Index(t *lua.LTable, i int) lua.LValue {
	if 1 <= i && i <= MaxArrayIndex {
		return t.RawGetInt(i)
	}
	return t.RawGetH(lua.LNumber(i))
}

// Len returns #t, ignoring metatables. That is the last index in use, unless it
// stands alone: t[1e6] = 1 makes no list of a million.
func Len(t *lua.LTable) int {
	switch n := t.Len(); {
	case standsAlone(t, n):
		return border(t, 0)
	case n == MaxArrayIndex:
		return border(t, n)
	default:
		return n
	}
}

func standsAlone(t *lua.LTable, i int) bool {
	const gap = 1000
	for k := i - 1; k > 0 && t.RawGetInt(k) == lua.LNil; k-- {
		if i-k == gap {
			return true
		}
	}
	return false
}

// border searches from n, which is 0 or an index in use, for one that nil follows.
func border(t *lua.LTable, n int) int {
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

// setIndex does t[i] = value, ignoring metatables.
func setIndex(t *lua.LTable, i int, value lua.LValue) {
	if value != lua.LNil || Index(t, i) != lua.LNil {
		t.RawSetInt(i, value)
	}
	if value == lua.LNil {
		trim(t)
	}
}

// trim drops the nils that end the array part, since # would have to pass over
// them each time.
func trim(t *lua.LTable) {
	for n := arraySlots(t); n > 0 && t.RawGetInt(n) == lua.LNil; n-- {
		t.Remove(n)
	}
}

// arraySlots is the size of the array part.
func arraySlots(t *lua.LTable) int { return arrayField.of(t).Len() }

// nextField is LTable.Next, which loses its place when the array part has shrunk
// below key, and takes a key that was never set for the first.
func nextField(L *lua.LState, t *lua.LTable, key lua.LValue) (lua.LValue, lua.LValue) {
	i, inArray := arrayIndex(key)
	switch {
	case key == lua.LNil:
		dropClearedKeys(L, t)
	case !inArray && t.RawGetH(key) == lua.LNil && !positionsField.of(t).MapIndex(reflect.ValueOf(key)).IsValid():
		failf(L, "invalid key to 'next'")
	}
	next, value := t.Next(key)
	if inArray && t.RawGetInt(i) == lua.LNil {
		if _, ok := arrayIndex(next); !ok {
			if n := t.Len(); n > 0 {
				return t.Next(lua.LNumber(n))
			}
			return t.Next(lua.LNil)
		}
	}
	return next, value
}

// TraversalMark starts a key that is set and cleared at once, so that no script sees it.
const TraversalMark = "\x00traversal "

// FewKeys is how many a table may have without a thought for the cleared ones.
const FewKeys = 128

// MostlyCleared reports whether to rebuild a table that has held so many keys, and a list.
func MostlyCleared(keys, live, length int) bool { return keys-live > FewKeys+2*live+length }

// Keys lists those outside the array part in the order of pairs. It includes the
// cleared ones, as they keep their place. The caller must not change it.
func Keys(t *lua.LTable) []lua.LValue {
	return *(*[]lua.LValue)(keysField.of(t).Addr().UnsafePointer())
}

// dropClearedKeys rebuilds t, as a traversal starts, if it is mostly cleared keys.
// gopher-lua keeps them for good, and each traversal passes over them all.
//
// An outer traversal may stand on a cleared key, but Lua lets none go on past the
// adding of a key. So each traversal leaves a mark, and t is rebuilt only if a key
// has been added since the last.
func dropClearedKeys(L *lua.LState, t *lua.LTable) {
	keys := keysField.of(t)
	n := keys.Len()
	if n <= FewKeys {
		return
	}
	if strings.HasPrefix(keys.Index(n-1).Elem().String(), TraversalMark) {
		return
	}
	live := stringsField.of(t).Len() + othersField.of(t).Len()
	if MostlyCleared(n, live, t.Len()) {
		fresh := L.CreateTable(0, 0)
		fresh.Metatable = t.Metatable
		for key, value := t.Next(lua.LNil); key != lua.LNil; key, value = t.Next(key) {
			fresh.RawSet(key, value)
		}
		*t = *fresh
	}
	mark := TraversalMark + strconv.Itoa(keysField.of(t).Len())
	t.RawSetString(mark, lua.LTrue)
	t.RawSetString(mark, lua.LNil)
}
