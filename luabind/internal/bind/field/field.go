// Package field sets and reads the named values of Lua tables.
package field

import (
	lua "github.com/yuin/gopher-lua"
)

// A Field is a named value.
type Field struct {
	Name  string
	Value lua.LValue
}

// Of pairs a name with its value.
func Of(name string, value lua.LValue) Field { return Field{name, value} }

// Number is a field that holds x.
func Number(name string, x float64) Field { return Field{name, lua.LNumber(x)} }

// Set stores fields in t, and returns t.
func Set(t *lua.LTable, fields ...Field) *lua.LTable {
	for _, f := range fields {
		t.RawSetString(f.Name, f.Value)
	}
	return t
}

// NumberIn and TableIn read a record that the script may have changed.
func NumberIn(t *lua.LTable, name string) float64 {
	x, _ := t.RawGetString(name).(lua.LNumber)
	return float64(x)
}

func TableIn(t *lua.LTable, name string) *lua.LTable {
	if inner, ok := t.RawGetString(name).(*lua.LTable); ok {
		return inner
	}
	return &lua.LTable{}
}

// SnapshotDepth is how deep the tables in parameters nest.
const SnapshotDepth = 3

// Snapshot copies a table of parameters, so that an object never changes.
func Snapshot(L *lua.LState, v lua.LValue) lua.LValue { return CopyTo(L, v, SnapshotDepth) }

func CopyTo(L *lua.LState, v lua.LValue, depth int) lua.LValue {
	t, ok := v.(*lua.LTable)
	if !ok || depth == 0 {
		return v
	}
	fresh := L.CreateTable(0, 0)
	fresh.Metatable = t.Metatable
	for key, item := t.Next(lua.LNil); key != lua.LNil; key, item = t.Next(key) {
		fresh.RawSet(key, CopyTo(L, item, depth-1))
	}
	return fresh
}
