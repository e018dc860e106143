package api

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/lua51"
)

// A Kind is the set of values that a parameter accepts.
type Kind struct {
	// Type is the annotation for editors, and Want the phrase after "must be".
	Type, Want string
	// Remedy, if set, ends the message about a wrong value.
	Remedy string
	// Accepts is nil where Run checks the value itself.
	Accepts func(lua.LValue) bool
	// Choices are the strings that it accepts, if they are few.
	Choices []string
	// item is the kind of each item of a list.
	item *Kind
}

// maxWhole bounds the whole numbers that a float64 holds without gaps.
const maxWhole = 1 << 53

// The common kinds. None accepts NaN.
var (
	Number      = Numeric("a finite number", func(x float64) bool { return !math.IsInf(x, 0) })
	Real        = Numeric("a number", func(float64) bool { return true })
	Positive    = Numeric("a finite number above 0", func(x float64) bool { return x > 0 && x <= math.MaxFloat64 })
	NonNegative = Numeric("a finite number, 0 or more", func(x float64) bool { return x >= 0 && x <= math.MaxFloat64 })
	Probability = Numeric("a number from 0 to 1", func(x float64) bool { return x >= 0 && x <= 1 })
	Count       = Whole(1, maxWhole)
	Seed        = Whole(0, maxWhole)
	String      = ofType(lua.LTString, "a string")
	Bool        = ofType(lua.LTBool, "true or false")
	Table       = ofType(lua.LTTable, "a table")
	Function    = ofType(lua.LTFunction, "a function")
	Any         = Kind{Type: "any", Want: "any value"}
	Numbers     = ListOf(Number, "a list of finite numbers")
	Strings     = ListOf(String, "a list of strings")
)

// Numeric accepts the numbers, never NaN, that pass ok.
func Numeric(want string, ok func(float64) bool) Kind {
	return Kind{Type: "number", Want: want, Accepts: func(v lua.LValue) bool {
		x, isNumber := v.(lua.LNumber)
		return isNumber && !math.IsNaN(float64(x)) && ok(float64(x))
	}}
}

// Whole accepts the whole numbers from lo to hi.
func Whole(lo, hi float64) Kind {
	top := strconv.FormatFloat(hi, 'f', 0, 64)
	switch zeros := len(top) - 1; {
	case hi == maxWhole:
		top = "2^53"
	case zeros > 4 && hi == math.Pow10(zeros):
		top = "1e" + strconv.Itoa(zeros)
	}
	want := "a whole number from " + strconv.FormatFloat(lo, 'f', 0, 64) + " to " + top
	kind := Numeric(want, func(x float64) bool { return x >= lo && x <= hi && x == math.Trunc(x) })
	kind.Type = "integer"
	return kind
}

func ofType(t lua.LValueType, want string) Kind {
	return Kind{Type: t.String(), Want: want, Accepts: func(v lua.LValue) bool { return v.Type() == t }}
}

// Choice accepts one of a few strings.
func Choice[S ~string](names ...S) Kind {
	choices := lists.Strings(names)
	quoted := lists.Map(choices, strconv.Quote)
	return Kind{
		Type: strings.Join(quoted, "|"), Want: Join(quoted, "or"), Choices: choices,
		Accepts: func(v lua.LValue) bool {
			s, ok := v.(lua.LString)
			return ok && slices.Contains(choices, string(s))
		},
	}
}

// Either accepts what any of kinds accepts.
func Either(kinds ...Kind) Kind {
	var either Kind
	var names, wants []string
	for _, k := range kinds {
		names, wants = append(names, k.Type), append(wants, k.Want)
		either.Choices = append(either.Choices, k.Choices...)
		either.Remedy = cmp.Or(either.Remedy, k.Remedy)
		if k.item != nil {
			either.item = k.item
		}
	}
	either.Type, either.Want = strings.Join(names, "|"), strings.Join(wants, ", or ")
	either.Accepts = func(v lua.LValue) bool {
		return slices.ContainsFunc(kinds, func(k Kind) bool { return k.accepts(v) })
	}
	return either
}

// ListOf accepts a list, perhaps empty, with no holes and no other keys.
func ListOf(item Kind, want string) Kind {
	name := item.Type
	if strings.Contains(name, "|") {
		name = "(" + name + ")"
	}
	return Kind{Type: name + "[]", Want: want, item: &item, Accepts: func(v lua.LValue) bool {
		items, ok := List(v)
		return ok && !slices.ContainsFunc(items, func(v lua.LValue) bool { return !item.accepts(v) })
	}}
}

func (k Kind) accepts(v lua.LValue) bool { return k.Accepts == nil || k.Accepts(v) }

// List returns the items of v, if it is a table whose keys are just 1 to n.
func List(v lua.LValue) (items []lua.LValue, ok bool) {
	t, ok := v.(*lua.LTable)
	if !ok {
		return nil, false
	}
	items, size := leadingItems(t), 0
	t.ForEach(func(_, _ lua.LValue) { size++ })
	return items, size == len(items)
}

func leadingItems(t *lua.LTable) []lua.LValue {
	var items []lua.LValue
	for v := lua51.Index(t, 1); v != lua.LNil; v = lua51.Index(t, len(items)+1) {
		items = append(items, v)
	}
	return items
}

// NewList makes a Lua list of numbers.
func NewList(L *lua.LState, numbers ...float64) *lua.LTable {
	t := L.CreateTable(len(numbers), 0)
	for k, x := range numbers {
		t.RawSetInt(k+1, lua.LNumber(x))
	}
	return t
}

// NewStrings makes a Lua list of strings.
func NewStrings(L *lua.LState, list ...string) *lua.LTable {
	t := L.CreateTable(len(list), 0)
	for k, s := range list {
		t.RawSetInt(k+1, lua.LString(s))
	}
	return t
}

// NewTable makes a table with the value of each of params.
func NewTable(L *lua.LState, params []Param, value func(name string) lua.LValue) *lua.LTable {
	t := L.NewTable()
	for _, p := range params {
		t.RawSetString(p.Name, value(p.Name))
	}
	return t
}
