package model

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/optimize"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
)

var simpleRecord = api.NewRecord(api.Type{
	Name: "simple", Noun: "a simple policy",
	Summary: "The best simple policy of one kind, beside the best of all.",
	Fields: []api.Param{
		{Name: "policy", Kind: policyRecord.Kind(), Doc: "its triggers"},
		{Name: "rate", Kind: api.Number, Doc: "its cost per unit time, by the direct method"},
		{Name: "excess", Kind: api.Number, Doc: "the fraction by which that exceeds the best of all"},
	},
	Show: func(_ *api.Call, t *lua.LTable) string { return simpleText(t) },
})

// NewSimple converts the simple policies of an optimum.
func NewSimple(c *api.Call, simple []optimize.Simple) lua.LValue {
	if simple == nil {
		return lua.LNil
	}
	kinds := c.L.NewTable()
	for _, s := range simple {
		name := "triggers"
		if slices.Contains(s.Over, optimize.Margin) {
			name = "margin"
		}
		kinds.RawSetString(name, field.Set(simpleRecord.New(c),
			field.Of("policy", NewPolicy(c, s.Policy)), field.Number("rate", s.Rate), field.Number("excess", s.Excess)))
	}
	return kinds
}

func simpleText(t *lua.LTable) string {
	excess := "no more"
	if x := field.NumberIn(t, "excess"); x > 0 {
		excess = format.Percent(x) + " more"
	}
	return "costs " + excess + " (" + format.Significant(field.NumberIn(t, "rate"), 4) + "): " + PolicyText(field.TableIn(t, "policy"))
}

func addSimple(s *format.Summary, result *lua.LTable) {
	kinds, ok := result.RawGetString("simple").(*lua.LTable)
	if !ok {
		return
	}
	s.Add("best T, N, Z", "%s", simpleText(field.TableIn(kinds, "triggers")))
	s.Add("best margin", "%s", simpleText(field.TableIn(kinds, "margin")))
}
