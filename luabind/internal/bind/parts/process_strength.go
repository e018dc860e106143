package parts

import (
	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/strength"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
)

var processStrengthFuncs = []api.Func{
	{
		Name:    "dmg.strength.table",
		Summary: "Strength that joins a list of points by straight lines.",
		Doc: "Give {age, strength} pairs in order of age, or two lists. The curve may rise. " +
			"Two points at one age make a jump. It is level before the first point and after the last.",
		Items: &api.Param{Name: "point", Kind: api.Numbers, Doc: "{age, strength}"},
		Keys: []api.Param{
			{Name: "age", Kind: api.Numbers, Doc: "in place of pairs: the ages, such as a column from dmg.read"},
			{Name: "strength", Kind: api.Numbers, Doc: "the strength at each of them"},
		},
		Returns: "dmg.strength",
		Example: `local overhauled = dmg.strength.table{{0, 50}, {20, 30}, {20, 45}, {65, 0}}
print(overhauled:at(10), overhauled:at(20))`,
		Run: newStrengthTable,
	},
	{
		Name:    "dmg.strength.gamma",
		Summary: "Strength that wears by a gamma process: at random, in jumps, never back.",
		Doc:     "The wear per unit time has mean shape·scale and variance shape·scale².",
		Formula: "K(t) = max(initial − G(t), 0), where G(t) is gamma with shape·t and scale",
		Keys: []api.Param{
			positive("initial", "the strength of a new unit"),
			positive("shape", "the shape of the wear in one unit of time"),
			positive("scale", "the scale of the wear, in units of strength"),
		},
		Returns: "dmg.strength",
		Example: `print(dmg.strength.gamma{initial = 50, shape = 0.5, scale = 2})`,
		Run: func(c *api.Call) lua.LValue {
			return newStrength(c, strength.Gamma{Initial: c.Number("initial"), Shape: c.Number("shape"), Scale: c.Number("scale")})
		},
	},
	{
		Name:    "dmg.strength.wiener",
		Summary: "Strength that drifts down with Brownian noise, and so may recover.",
		Doc:     "A dip to the damage between two shocks is a failure, and is found with no step-size bias.",
		Formula: "K(t) = initial − rate·t + sigma·B(t)",
		Keys: []api.Param{
			positive("initial", "the strength of a new unit"),
			nonNegative("rate", "the mean strength lost per unit time"),
			nonNegative("sigma", "the standard deviation of the strength at age 1"),
		},
		Returns: "dmg.strength",
		Example: `print(dmg.strength.wiener{initial = 50, rate = 1, sigma = 2})`,
		Run: func(c *api.Call) lua.LValue {
			return newStrength(c, strength.Wiener{Initial: c.Number("initial"), Rate: c.Number("rate"), Sigma: c.Number("sigma")})
		},
	},
}

func nonNegative(name, doc string) api.Param {
	return api.Param{Name: name, Kind: api.NonNegative, Required: true, Doc: doc}
}

func newStrengthTable(c *api.Call) lua.LValue {
	ages, strengths := c.Numbers("age"), c.Numbers("strength")
	if len(c.Items) > 0 && len(c.Given()) > 0 {
		c.Failf("got both pairs and %s; give only one of them", c.Given()[0])
	}
	for k, item := range c.Items {
		pair := api.NumbersIn(item)
		if len(pair) != 2 {
			c.Failf("point %d must be {age, strength}, got %s", k+1, format.Brief(item))
		}
		ages, strengths = append(ages, pair[0]), append(strengths, pair[1])
	}
	if len(ages) != len(strengths) {
		c.Failf("age has %d values and strength has %d; give one strength for each age", len(ages), len(strengths))
	}
	points := make(strength.Table, len(ages))
	for k := range points {
		points[k] = strength.Point{Age: ages[k], Strength: strengths[k]}
	}
	p := newPart[strength.Process](c, points)
	p.Params = []field.Field{field.Of("age", api.NewList(c.L, ages...)), field.Of("strength", api.NewList(c.L, strengths...))}
	return Strength.New(c.Session, p)
}
