package parts

import (
	"math"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
)

func distDerivedFuncs() []api.Func {
	base := api.Param{Name: "dist", Kind: Dist.Kind(), Required: true, Doc: "the distribution of X"}
	return []api.Func{
		{
			Name:    "dmg.dist.mixture",
			Summary: "A draw from one of several distributions, picked by weight.",
			Formula: "cdf(x) = Σ weight·cdf of the component(x)",
			Args: []api.Param{{Name: "components", Required: true, Doc: "the weights sum to 1",
				Kind: api.ListOf(api.Kind{Type: "table", Want: "a pair {weight, distribution}", Accepts: isComponent},
					"a list of pairs, such as {{0.9, d1}, {0.1, d2}}")}},
			Returns: "dmg.dist",
			Example: `local light, heavy = dmg.dist.exponential{mean = 1}, dmg.dist.weibull{shape = 2, scale = 12}
print(dmg.dist.mixture{{0.9, light}, {0.1, heavy}})`,
			Run: mixture,
		},
		{
			Name:    "dmg.dist.shifted",
			Summary: "A distribution moved along its axis.",
			Formula: "X + by",
			Keys:    []api.Param{base, finite("by", "what is added")},
			Returns: "dmg.dist",
			Example: `print(dmg.dist.shifted{dist = dmg.dist.weibull{shape = 2, scale = 10}, by = 5})`,
			Run: func(c *api.Call) lua.LValue {
				return newDist(c, dist.Shifted{Dist: DistArg(c, "dist"), By: c.Number("by")})
			},
		},
		{
			Name:    "dmg.dist.scaled",
			Summary: "A distribution stretched, as by a change of unit.",
			Formula: "X·by",
			Keys:    []api.Param{base, positive("by", "the factor")},
			Returns: "dmg.dist",
			Example: `print(dmg.dist.scaled{dist = dmg.dist.lognormal{mu = 0, sigma = 1}, by = 24})`,
			Run: func(c *api.Call) lua.LValue {
				return newDist(c, dist.Scaled{Dist: DistArg(c, "dist"), By: c.Number("by")})
			},
		},
		{
			Name:    "dmg.dist.truncated",
			Summary: "A distribution kept to a range, with the rest of its mass spread over that range.",
			Formula: "X, given that min ≤ X ≤ max",
			Keys: []api.Param{base,
				{Name: "min", Kind: api.Real, Default: lua.LNumber(math.Inf(-1)), Doc: "the lower end"},
				{Name: "max", Kind: api.Real, Default: lua.LNumber(math.Inf(1)), Doc: "the upper end"},
			},
			Returns: "dmg.dist",
			Example: `print(dmg.dist.truncated{dist = dmg.dist.normal{mean = 1, sd = 1}, min = 0})`,
			Run: func(c *api.Call) lua.LValue {
				lo, hi := c.Number("min"), c.Number("max")
				return newDist(c, dist.Truncated{Dist: DistArg(c, "dist"), Min: lo, Max: hi}, field.Number("min", lo), field.Number("max", hi))
			},
		},
		{
			Name:    "dmg.dist.empirical",
			Summary: "A draw from observed values, each as likely as the others.",
			Keys:    []api.Param{{Name: "data", Kind: api.Numbers, Required: true, Doc: "the observed values"}},
			Returns: "dmg.dist",
			Example: `print(dmg.dist.empirical{data = {1.2, 0.4, 3.1, 0.9}})`,
			Run:     func(c *api.Call) lua.LValue { return newDist(c, dist.NewEmpirical(c.Numbers("data"))) },
		},
	}
}

func isComponent(v lua.LValue) bool {
	pair, ok := api.List(v)
	return ok && len(pair) == 2 && pair[0].Type() == lua.LTNumber && api.TypeOf(pair[1]) == Dist.Type
}

func mixture(c *api.Call) lua.LValue {
	var d dist.Mixture
	for _, item := range c.List("components") {
		pair, _ := api.List(item)
		component, _ := Dist.From(pair[1])
		d.Components = append(d.Components, dist.Component{Weight: float64(pair[0].(lua.LNumber)), Dist: component.Value})
	}
	p := newDistPart(c, d)
	p.positional = true
	return Dist.New(c.Session, p)
}
