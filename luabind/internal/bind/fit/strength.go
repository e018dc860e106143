package fit

import (
	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/fit"
	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/parts"
)

const ExampleWear = `local wear = dmg.fit.strength{age = {0, 5, 10, 15, 20, 25}, strength = {50.4, 44.6, 40.3, 34.8, 30.5, 24.7}}
`

var strengthFields = fitFields(api.Param{
	Name: "scatter", Kind: api.NonNegative,
	Doc: "of a fit: the standard deviation about the curve, of the strengths if it is linear and of their logarithms if not",
})

func fitStrengthFuncs() []api.Func {
	amounts := api.ListOf(api.NonNegative, "a list of numbers, 0 or more")
	return []api.Func{{
		Name:    "dmg.fit.strength",
		Summary: "A linear or exponential strength curve through measurements.",
		Doc: "It is fitted by least squares: on the strengths for a linear curve, and on their logarithms for an exponential one. " +
			"The result serves as a model's strength, and also has `loglik`, `aic`, `se`, `ci` and `scatter`.",
		Keys: []api.Param{
			{Name: "age", Kind: amounts, Required: true, Doc: "the age at each measurement"},
			{Name: "strength", Kind: amounts, Required: true, Doc: "the strength that was found"},
			{Name: "unit", Kind: unitsKind, Doc: "which unit was measured, where some were measured more than once"},
			{Name: "family", Kind: api.Choice(fit.LinearWear, fit.ExponentialWear), Doc: "by default the one with the lesser AIC"},
		},
		Returns: "dmg.strength",
		Example: ExampleWear + "print(wear)\nprint(wear.rate, wear.ci.rate, wear:at(30))",
		Run:     fitStrength,
	}}
}

func fitStrength(c *api.Call) lua.LValue {
	warnOfDates(c, "age")
	data := make([]fit.Measurement, sameLength(c, "age", "strength", "unit"))
	strengths := c.Numbers("strength")
	for k, age := range c.Numbers("age") {
		data[k] = fit.Measurement{Age: age, Strength: strengths[k]}
	}
	var f fit.StrengthFit
	var err error
	if c.Has("unit") {
		f, err = fit.StrengthOfUnits(data, unitNames(c, len(data)), fit.Wear(c.String("family")))
	} else {
		f, err = fit.Strength(data, fit.Wear(c.String("family")))
	}
	checkRows(c, err)
	warnOfData(c, f.Warnings)
	asFitted := func(f fit.StrengthFit) fitted { return fitted{string(f.Wear), f.Parameters, f.LogLik, f.AIC} }
	p := newRecordsPart(c, f.Curve, asFitted(f), lists.Map(f.Ranking, asFitted), len(data), origin{source: &f, Strength: &f})
	p.Extras = append(p.Extras, field.Number("scatter", f.Scatter))
	return parts.Strength.New(c.Session, p)
}
