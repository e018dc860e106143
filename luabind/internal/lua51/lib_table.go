package lua51

import (
	"slices"
	"sort"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

var tableFunctions = functions{
	"concat": tableConcat, "insert": tableInsert, "remove": tableRemove, "sort": tableSort,
	"maxn": tableMaxn, "getn": tableGetn, "setn": tableSetn, "foreach": tableForeach, "foreachi": tableForeachi,
}

func tableConcat(L *lua.LState) int {
	separator := optional(L, 2, checkString, "")
	t := checkTable(L, 1)
	first, last := optional(L, 3, checkInt, 1), optional(L, 4, checkInt, Len(t))
	var joined strings.Builder
	for i := first; i <= last; i++ {
		text, ok := asText(Index(t, i))
		if !ok {
			failf(L, "invalid value (%s) at index %d in table for 'concat'", Index(t, i).Type(), i)
		}
		if i > first {
			joined.WriteString(separator)
		}
		checkSize(L, joined.Len()+len(text))
		joined.WriteString(text)
	}
	return pushString(L, joined.String())
}

func tableInsert(L *lua.LState) int {
	t := checkTable(L, 1)
	end := Len(t) + 1
	place := end
	switch L.GetTop() {
	case 2:
	case 3:
		place = checkInt(L, 2)
		if place < -maxResults {
			argError(L, 2, "position out of bounds")
		}
	default:
		failf(L, "wrong number of arguments to 'insert'")
	}
	if 1 <= place && place < end && arraySlots(t) < MaxArrayIndex {
		t.Insert(place, L.Get(-1))
		return 0
	}
	for i := end; i > place; i-- {
		setIndex(t, i, Index(t, i-1))
	}
	setIndex(t, place, L.Get(-1))
	return 0
}

func tableRemove(L *lua.LState) int {
	t := checkTable(L, 1)
	last := Len(t)
	place := optional(L, 2, checkInt, last)
	if place < 1 || place > last {
		return 0
	}
	if last < MaxArrayIndex {
		return push(L, t.Remove(place))
	}
	removed := Index(t, place)
	for i := place; i <= last; i++ {
		setIndex(t, i, Index(t, i+1))
	}
	return push(L, removed)
}

// tableSort keeps equal items in order, and leaves the table whole after an error.
func tableSort(L *lua.LState) int {
	t, less := checkTable(L, 1), optional(L, 2, checkFunction, nil)
	items := make([]lua.LValue, Len(t))
	for i := range items {
		items[i] = Index(t, i+1)
	}
	if less != nil || !sortNumbers(items) {
		sort.SliceStable(items, func(i, j int) bool {
			checkContext(L)
			if less != nil {
				return lua.LVAsBool(CallOne(L, less, items[i], items[j]))
			}
			return L.LessThan(items[i], items[j])
		})
	}
	for i, item := range items {
		t.RawSetInt(i+1, item)
	}
	return 0
}

// sortNumbers is the quick way for a list of numbers. It leaves any other alone.
func sortNumbers(items []lua.LValue) bool {
	numbers := make([]lua.LNumber, len(items))
	for i, item := range items {
		x, ok := item.(lua.LNumber)
		if !ok {
			return false
		}
		numbers[i] = x
	}
	slices.Sort(numbers)
	for i, x := range numbers {
		items[i] = x
	}
	return true
}

func tableMaxn(L *lua.LState) int {
	var largest lua.LNumber
	checkTable(L, 1).ForEach(func(key, _ lua.LValue) {
		if x, ok := key.(lua.LNumber); ok {
			largest = max(largest, x)
		}
	})
	return push(L, largest)
}

func tableGetn(L *lua.LState) int { return pushNumber(L, float64(Len(checkTable(L, 1)))) }

func tableSetn(L *lua.LState) int {
	failf(L, "'setn' is obsolete")
	return 0
}

func tableForeach(L *lua.LState) int {
	t, visit := checkTable(L, 1), checkFunction(L, 2)
	for key, value := nextField(L, t, lua.LNil); key != lua.LNil; key, value = nextField(L, t, key) {
		if result := CallOne(L, visit, key, value); result != lua.LNil {
			return push(L, result)
		}
	}
	return 0
}

func tableForeachi(L *lua.LState) int {
	t, visit := checkTable(L, 1), checkFunction(L, 2)
	for i := range Len(t) {
		if result := CallOne(L, visit, lua.LNumber(i+1), Index(t, i+1)); result != lua.LNil {
			return push(L, result)
		}
	}
	return 0
}
