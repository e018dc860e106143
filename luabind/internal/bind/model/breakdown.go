package model

import (
	"cmp"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
)

var breakdownKeys = []api.Param{
	{Name: "preventive", Kind: api.Number, Doc: "planned replacements"},
	{Name: "failure", Kind: api.Number, Doc: "replacements, or repairs, after failure"},
	{Name: "inspection", Kind: api.Number, Doc: "inspections"},
	{Name: "repair", Kind: api.Number, Doc: "preventive repairs"},
	{Name: "running", Kind: api.Number, Doc: "time in service"},
	{Name: "downtime", Kind: api.Number, Doc: "time out of service, and failed unseen"},
}

var breakdownRecord = api.NewRecord(api.Type{
	Name: "breakdown", Noun: "a breakdown",
	Summary: "The parts of a cost rate, by what they pay for. They sum to the rate.",
	Fields:  breakdownKeys,
	Show: func(_ *api.Call, parts *lua.LTable) string {
		return breakdownText(parts, func(x float64) string { return format.Significant(x, 3) })
	},
})

func newBreakdown(c *api.Call, b model.Breakdown) *lua.LTable {
	return field.Set(breakdownRecord.New(c),
		field.Number("preventive", b.Preventive), field.Number("failure", b.Failure), field.Number("inspection", b.Inspection),
		field.Number("repair", b.Repair), field.Number("running", b.Running), field.Number("downtime", b.Downtime))
}

// breakdownText lists the parts that are not 0.
func breakdownText(parts *lua.LTable, text func(float64) string) string {
	var shown []string
	for _, name := range api.Names(breakdownKeys) {
		if x := field.NumberIn(parts, name); x > 0 {
			shown = append(shown, name+" "+text(x))
		}
	}
	return cmp.Or(strings.Join(shown, ", "), "nothing")
}

// addUpkeep shows the inspections and repairs of a result, and where its cost goes,
// if it pays for more than replacements.
func addUpkeep(s *format.Summary, r *lua.LTable) {
	var counts []string
	for _, name := range []string{"inspections", "repairs"} {
		if n := field.NumberIn(r, name); n > 0 {
			counts = append(counts, format.Significant(n, 3)+" "+name)
		}
	}
	if counts != nil {
		s.Add("in each cycle", "%s", strings.Join(counts, ", "))
	}
	if parts := field.TableIn(r, "breakdown"); counts != nil || field.NumberIn(parts, "running") > 0 {
		s.Add("cost goes to", "%s", breakdownText(parts, func(x float64) string { return format.Percent(x / field.NumberIn(r, "rate")) }))
	}
}
