package fit

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/fit"
	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/bind/parts"
)

var degradationFields = []api.Param{
	{Name: "limit", Kind: api.Number, Doc: "of a fit to degradation: the value at which a unit fails"},
	{Name: "rising", Kind: api.Bool, Doc: "of a fit to degradation: whether values rise to the limit"},
}

var fitDegradationFunc = api.Func{
	Name:    "dmg.fit.degradation",
	Summary: "A random strength, fitted to repeated readings of units: the distance from their value to a limit.",
	Doc: "Values may rise or fall, at any ages, and each path is measured from its first reading. The result has `initial`, the mean distance when new, and then " +
		"`shape` and `scale` (gamma); `rate` and `sigma` (wiener); or `rate`, `rate_sd` and `scatter` (linear, with a normal slope for each unit).",
	Keys: []api.Param{
		{Name: "unit", Kind: unitsKind, Doc: "which unit was read; by default all the same"},
		{Name: "age", Kind: agesKind, Required: true, Doc: "its age then"},
		{Name: "value", Kind: api.Numbers, Required: true, Doc: "what was read"},
		{Name: "limit", Kind: api.Number, Required: true, Doc: "the value at which a unit fails"},
		{Name: "family", Kind: api.Choice(fit.GammaPaths, fit.WienerPaths, fit.LinearPaths), Doc: "by default gamma or wiener, whichever suits the steps"},
	},
	Returns: "dmg.strength",
	Example: `local wall = dmg.fit.degradation{
  unit  = {1, 1, 1, 1, 1, 2, 2, 2, 2, 2, 3, 3, 3, 3},
  age   = {0, 2, 4, 6, 8, 0, 1, 4, 5, 9, 0, 3, 6, 9},
  value = {12, 11.5, 10.6, 10.3, 9.4, 12, 11.6, 10.9, 10.7, 9.1, 12, 11.3, 9.9, 9.2},
  limit = 9, family = "gamma",
}
print(wall)
wall:plot{}`,
	Run: fitDegradation,
}

func fitDegradation(c *api.Call) lua.LValue {
	warnOfDates(c, "age")
	readings := make([]fit.Reading, sameLength(c, "age", "value", "unit"))
	names, values := unitNames(c, len(readings)), c.Numbers("value")
	for k, age := range c.Numbers("age") {
		readings[k] = fit.Reading{Unit: names[k], Age: age, Value: values[k]}
	}
	f, err := fit.Degradation(c.Context(), readings, c.Number("limit"), fit.PathFamily(c.String("family")))
	checkRows(c, err)
	warnOfData(c, f.Warnings)
	asFitted := func(f fit.DegradationFit) fitted { return fitted{string(f.Family), f.Parameters, f.LogLik, f.AIC} }
	ranking := lists.Map(f.Ranking, asFitted)
	direction := "falling"
	if f.Rising {
		direction = "rising"
	}
	text := fmt.Sprintf("%s of %s, %s to a limit of %s",
		format.Counted(len(readings), "reading"), format.Counted(len(f.Paths), "unit"), direction, format.Parameter(f.Limit))
	title := fitted{family: string(f.Family), estimates: f.Parameters[1:]}.title()
	p := newRecordsPart(c, f.Strength, asFitted(f), ranking, len(readings), origin{source: &f, Records: &records{&f, title, text}})
	p.Extras = append(p.Extras, field.Number("limit", f.Limit), field.Of("rising", lua.LBool(f.Rising)))
	return parts.Strength.New(c.Session, p)
}
