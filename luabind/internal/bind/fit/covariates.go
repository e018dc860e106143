package fit

import (
	"maps"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/fit"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
)

// A regression is no distribution, so that the life at covariates of 0 cannot reach a model by mistake.
var regressionClass = api.NewClass[*parts.Part[*fit.DistFit]](api.Type{
	Name: "regression", Noun: "a fit with covariates (its method `given` makes a distribution)",
	Summary: "A life that depends on covariates. Its parameters are fields too, for a unit whose covariates are all 0.",
	Fields: slices.Concat([]api.Param{
		{Name: "intercept", Kind: api.Number, Doc: "the logarithm of the time scale where the covariates are all 0, or in their first category"},
		{Name: "coefficients", Kind: api.Table,
			Doc: "by covariate, what one unit of it adds to that logarithm; or a table by category. `se.coefficients` and `ci.coefficients` match it"},
	}, distFields),
})

// ExampleCovariates makes a fit named life.
const ExampleCovariates = `local life = dmg.fit.dist{
  data = {910, 1210, 1480, 1730, 2050, 2460, 380, 520, 610, 740, 860, 1040},
  covariates = {volts = {200, 200, 200, 200, 200, 200, 300, 300, 300, 300, 300, 300}},
  family = "weibull",
}
`

var covariateFuncs = []api.Func{{
	Name:    "regression:given",
	Summary: "The life of units in given conditions, as a fitted distribution.",
	Doc:     "It warns of a value outside the data. `model:bootstrap` resamples all the data behind it.",
	Args:    []api.Param{{Name: "conditions", Kind: api.Table, Required: true, Doc: "a value for each covariate, by name"}},
	Returns: "dmg.dist",
	Example: ExampleCovariates + "print(life)\nprint(life:given{volts = 250}:quantile(0.1))",
	Run: func(c *api.Call) lua.LValue {
		conditions, values := map[string]fit.Condition{}, byName(c, "conditions", "{volts = 250}")
		for _, name := range slices.Sorted(maps.Keys(values)) {
			c.Check(conditionKind.Check(name, values[name]))
			conditions[name] = toCondition(values[name])
		}
		f := api.Must(regressionClass.Self(c).Value.Given(conditions))
		regression, _ := OriginOf(c, c.Self)
		*c.Warned() = slices.Clone(*regression.warnings)
		warnOfData(c, f.Warnings)
		return newFittedDist(c, origin{source: &f, Dist: &f})
	},
}}

func newRegression(c *api.Call, f *fit.DistFit) lua.LValue {
	p, s := newLifePart(c, f, origin{source: f, Dist: f})
	p.Extras = append(p.Extras, field.Number("intercept", f.Intercept.Value),
		field.Of("coefficients", byCoefficient(c, f, func(e fit.Estimate) lua.LValue { return lua.LNumber(e.Value) })))
	for _, extra := range p.Extras {
		of := func(e fit.Estimate) lua.LValue { return lua.LNumber(e.SE) }
		switch extra.Name {
		case "ci":
			of = func(e fit.Estimate) lua.LValue { return luamodel.NewInterval(c, e.CI[0], e.CI[1]) }
			fallthrough
		case "se":
			field.Set(extra.Value.(*lua.LTable), field.Of("intercept", of(f.Intercept)), field.Of("coefficients", byCoefficient(c, f, of)))
		}
	}
	p.Describe = func() string {
		return " where the covariates are 0; log time scale = intercept + Σ coefficient·covariate\n" + s.String()
	}
	return regressionClass.New(c.Session, p)
}

// byCoefficient makes a table by covariate, and within that by category.
func byCoefficient(c *api.Call, f *fit.DistFit, of func(fit.Estimate) lua.LValue) *lua.LTable {
	t := c.L.NewTable()
	for _, covariate := range f.Options.Covariates {
		if covariate.Categories != nil {
			t.RawSetString(covariate.Name, field.Set(c.L.NewTable(), field.Of(covariate.Levels()[0], of(fit.Estimate{}))))
		}
	}
	for _, b := range f.Coefficients {
		if b.Category == "" {
			t.RawSetString(b.Name, of(b.Estimate))
		} else {
			field.TableIn(t, b.Name).RawSetString(b.Category, of(b.Estimate))
		}
	}
	return t
}

// covariateEstimates are what a regression prints: the parameters that the
// covariates leave alone, and the coefficients.
func covariateEstimates(f fit.DistFit) []fit.Estimate {
	estimates := slices.DeleteFunc(slices.Clone(f.Parameters), func(e fit.Estimate) bool {
		return e.Name != "shape" && e.Name != "sigma"
	})
	estimates = append(estimates, f.Intercept)
	for _, b := range f.Coefficients {
		if b.Category != "" {
			b.Name += " = " + b.Category
		}
		estimates = append(estimates, b.Estimate)
	}
	return estimates
}

func conditionsText(conditions map[string]fit.Condition) string {
	var shown []string
	for _, name := range slices.Sorted(maps.Keys(conditions)) {
		value := conditions[name].Category
		if value == "" {
			value = format.Parameter(conditions[name].Number)
		}
		shown = append(shown, name+" = "+value)
	}
	return strings.Join(shown, ", ")
}
