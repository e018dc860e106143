package parts

import (
	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/strength"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
)

var (
	Arrivals = api.NewClass[*Part[arrivals.Process]](api.Type{
		Name: "arrivals", Noun: "an arrival process", Summary: "When shocks come.", Fields: partFields,
	})
	damageClass = api.NewClass[*Part[damage.Process]](api.Type{
		Name: "damage", Noun: "a damage process", Summary: "How much each shock harms a unit.", Fields: partFields,
	})
	Strength = api.NewClass[*Part[strength.Process]](api.Type{
		Name: "strength", Noun: "a strength curve", Summary: "How much damage a unit bears at each age.", Fields: partFields,
	})
)

// newProcess is the result of a constructor of arrivals, damage or strength.
func newProcess[T api.Validator](c *api.Call, class api.Class[*Part[T]], value T, extras ...field.Field) lua.LValue {
	p := newPart(c, value)
	p.Extras = extras
	return class.New(c.Session, p)
}

func newArrivals(c *api.Call, p arrivals.Process, extras ...field.Field) lua.LValue {
	return newProcess(c, Arrivals, p, extras...)
}

func newDamage(c *api.Call, p damage.Process, extras ...field.Field) lua.LValue {
	return newProcess(c, damageClass, p, extras...)
}

func newStrength(c *api.Call, p strength.Process, extras ...field.Field) lua.LValue {
	return newProcess(c, Strength, p, extras...)
}

var processFuncs = []api.Func{
	{
		Name:    "dmg.arrivals.poisson",
		Summary: "Shocks at a steady rate, independent of each other.",
		Formula: "P(gap > t) = exp(−rate·t)",
		Keys:    rateOrMean("shocks per unit time", "the mean gap, 1 / rate"),
		Returns: "dmg.arrivals",
		Example: `print(dmg.arrivals.poisson{rate = 0.5})`,
		Run: func(c *api.Call) lua.LValue {
			rate := rateOr(c, "mean")
			return newArrivals(c, arrivals.Renewal{Gaps: dist.Exponential{Rate: rate}}, field.Number("rate", rate), field.Number("mean", 1/rate))
		},
		Build: func(keys []float64) api.Validator {
			return arrivals.Renewal{Gaps: dist.Exponential{Rate: eitherWay(keys[0], keys[1])}}
		},
	},
	{
		Name:    "dmg.damage.common",
		Summary: "Dependent damages: one draw for the unit plus one for each shock.",
		Doc:     "With two gammas of one scale this is the multivariate gamma distribution.",
		Formula: "damage of shock i = shared + own(i)",
		Keys: []api.Param{
			{Name: "shared", Kind: Dist.Kind(), Required: true, Doc: "drawn once for each unit"},
			{Name: "own", Kind: Dist.Kind(), Required: true, Doc: "drawn for each shock"},
		},
		Returns: "dmg.damage",
		Example: `local gamma = dmg.dist.gamma
print(dmg.damage.common{shared = gamma{shape = 0.5, scale = 1}, own = gamma{shape = 10, scale = 1}})`,
		Run: func(c *api.Call) lua.LValue {
			return newDamage(c, damage.Common{Shared: DistArg(c, "shared"), Own: DistArg(c, "own")})
		},
	},
	wear("linear", "Strength that falls in a straight line to 0.", "K(t) = max(initial − rate·t, 0)",
		"the strength lost per unit time", "initial = 50, rate = 1",
		func(initial, rate float64) strength.Process { return strength.Linear{Initial: initial, Rate: rate} },
		func(initial, rate dist.Dist) strength.Process {
			return strength.RandomLinear{Initial: initial, Rate: rate}
		}),
	wear("exponential", "Strength that decays exponentially.", "K(t) = initial·exp(−rate·t)",
		"the share of strength lost per unit time", "initial = 100, rate = 0.041",
		func(initial, rate float64) strength.Process {
			return strength.Exponential{Initial: initial, Rate: rate}
		},
		func(initial, rate dist.Dist) strength.Process {
			return strength.RandomExponential{Initial: initial, Rate: rate}
		}),
	{
		Name:    "strength:at",
		Summary: "The strength at an age, for a curve that is the same for all units.",
		Args:    []api.Param{{Name: "t", Kind: api.NonNegative, Required: true, Doc: "the age"}},
		Returns: "number",
		Example: `print(dmg.strength.linear{initial = 50, rate = 1}:at(20))`,
		Run: func(c *api.Call) lua.LValue {
			curve, ok := Strength.Self(c).Value.(strength.Curve)
			if !ok {
				c.Failf("%s differs from unit to unit; see samples of it with model:histories", format.Brief(c.Self))
			}
			return Computed(c, curve.At(c.Number("t")))
		},
	},
}

// wear declares a curve that is fixed if its parameters are numbers, and random
// if either is a distribution.
func wear(name, summary, formula, rateDoc, example string,
	fixed func(initial, rate float64) strength.Process, random func(initial, rate dist.Dist) strength.Process,
) api.Func {
	return api.Func{
		Name: "dmg.strength." + name, Summary: summary, Formula: formula,
		Doc: "A parameter that is a distribution is drawn once for each unit.",
		Keys: []api.Param{
			{Name: "initial", Kind: api.Either(api.Positive, Dist.Kind()), Required: true, Doc: "the strength of a new unit"},
			{Name: "rate", Kind: api.Either(api.NonNegative, Dist.Kind()), Required: true, Doc: rateDoc},
		},
		Returns: "dmg.strength",
		Example: "print(dmg.strength." + name + "{" + example + "})",
		Build:   func(keys []float64) api.Validator { return fixed(keys[0], keys[1]) },
		Run: func(c *api.Call) lua.LValue {
			initial, rate := c.Value("initial"), c.Value("rate")
			if initial.Type() == lua.LTNumber && rate.Type() == lua.LTNumber {
				return newStrength(c, fixed(c.Number("initial"), c.Number("rate")))
			}
			return newStrength(c, random(ToDist(initial), ToDist(rate)))
		},
	}
}
