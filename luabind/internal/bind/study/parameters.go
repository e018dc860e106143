package study

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/search"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/format"
)

var parametersRecord = api.NewRecord(api.Type{
	Name: "parameters", Noun: "a table of parameters",
	Summary: "The values that `model:tune` or `dmg.minimize` is trying, by name.",
	Doc:     "Reading a name that is not in `bounds` gives nil and a warning, or an error if it looks like a slip for one that is.",
	Show:    func(_ *api.Call, t *lua.LTable) string { return format.Unbraced(t) },
	Index:   missingParameter,
})

// missingParameter speaks up, as a nil would pass for a trigger that was left out.
func missingParameter(c *api.Call, t *lua.LTable, key lua.LValue) lua.LValue {
	name, isName := key.(lua.LString)
	if !isName {
		return lua.LNil
	}
	names := api.StringKeys(t)
	message := fmt.Sprintf("there is no parameter %q, as bounds has only %s", name, api.Join(names, "and"))
	if near := api.Nearest(string(name), names); near != "" {
		c.Failf("%s; did you mean %q?", message, near)
	}
	c.WarnOnce(message + "; it reads as nil")
	return lua.LNil
}

// newParameters is namedPoint for the user's function.
func newParameters(c *api.Call, variables []search.Variable, x []float64) *lua.LTable {
	t := namedPoint(c.L, variables, x)
	t.Metatable = parametersRecord.New(c).Metatable
	return t
}

func namedPoint(L *lua.LState, variables []search.Variable, x []float64) *lua.LTable {
	t := L.CreateTable(0, len(x))
	for k, v := range variables {
		t.RawSetString(v.Name, lua.LNumber(x[k]))
	}
	return t
}
