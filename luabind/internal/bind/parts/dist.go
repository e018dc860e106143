package parts

import (
	"math"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/engine/rng"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
)

var Dist = api.NewClass[*Part[dist.Dist]](api.Type{
	Name: "dist", Noun: "a distribution",
	Summary: "A probability distribution, for gaps, damage, lifetimes and downtime.",
	Fields:  partFields,
})

// newDistPart is the part that a constructor of distributions returns.
func newDistPart(c *api.Call, d dist.Dist) *Part[dist.Dist] {
	p := newPart(c, d)
	p.Describe = func() string { return MeanText(d) }
	return p
}

// MeanText follows a distribution in print. One written in Lua may have no mean
// to give, and says so by panicking with an error.
func MeanText(d dist.Dist) (text string) {
	if dist.HasCDF(d) {
		_ = api.Try(func() { text = ", mean " + format.Parameter(d.Mean()) })
	}
	return text
}

// newDist is the result of a constructor of distributions.
func newDist(c *api.Call, d dist.Dist, extras ...field.Field) lua.LValue {
	p := newDistPart(c, d)
	p.Extras = extras
	return Dist.New(c.Session, p)
}

// DistArg returns an argument of Dist.Kind.
func DistArg(c *api.Call, name string) dist.Dist { return Dist.Arg(c, name).Value }

func distFuncs() []api.Func {
	x := api.Param{Name: "x", Kind: api.Real, Required: true, Doc: "a value"}
	p := api.Param{Name: "p", Kind: api.Probability, Required: true, Doc: "a probability"}
	return []api.Func{
		distMoment("mean", "The mean, which is infinite for the heaviest tails.", dist.Dist.Mean),
		distMoment("sd", "The standard deviation, which is infinite for heavy tails.", dist.Dist.SD),
		distFunction("pdf", "The density at x.", x, dist.Dist.PDF),
		distFunction("cdf", "The probability of x or less.", x, dist.Dist.CDF),
		distFunction("survival", "The probability of more than x, accurate far into the tail.", x, dist.Dist.Survival),
		distFunction("hazard", "The rate of failure at x among the units that reach it: pdf over survival.", x, dist.Hazard),
		distFunction("quantile", "The least value whose cdf is p or more.", p, dist.Dist.Quantile),
		{
			Name:    "dist:sample",
			Summary: "One random draw.",
			Args: []api.Param{{Name: "rng", Kind: rngClass.Kind(), Required: true,
				Doc: "a callback's first argument, or one from `dmg.rng(seed)`"}},
			Returns: "number",
			Example: `print(dmg.dist.weibull{shape = 2, scale = 10}:sample(dmg.rng(1)))`,
			Run: func(c *api.Call) lua.LValue {
				return Computed(c, Dist.Self(c).Value.Sample(rngClass.Arg(c, "rng")))
			},
			Shortcut: sampleShortcut,
		},
	}
}

func sampleShortcut(L *lua.LState) lua.LValue {
	d, isDist := api.Unwrap(L.Get(1)).(dist.Dist)
	r, isStream := api.Unwrap(L.Get(2)).(*rng.Stream)
	if isDist && isStream && L.GetTop() == 2 {
		if x := d.Sample(r); !math.IsNaN(x) {
			return lua.LNumber(x)
		}
	}
	return nil
}

func distMoment(name, summary string, moment func(dist.Dist) float64) api.Func {
	return api.Func{
		Name: "dist:" + name, Summary: summary, Returns: "number",
		Example: "print(dmg.dist.weibull{shape = 2, scale = 10}:" + name + "())",
		Run:     func(c *api.Call) lua.LValue { return Computed(c, moment(Dist.Self(c).Value)) },
	}
}

func distFunction(name, summary string, arg api.Param, f func(dist.Dist, float64) float64) api.Func {
	return api.Func{
		Name: "dist:" + name, Summary: summary, Args: []api.Param{arg}, Returns: "number",
		Example: "print(dmg.dist.weibull{shape = 2, scale = 1}:" + name + "(0.5))",
		Run: func(c *api.Call) lua.LValue {
			return Computed(c, f(Dist.Self(c).Value, c.Number(arg.Name)))
		},
	}
}

// Computed passes on the result of a part's method, unless it is NaN.
func Computed(c *api.Call, x float64) lua.LValue {
	if math.IsNaN(x) {
		c.Failf("it has no value that floating point can compute for %s", format.Brief(c.Self))
	}
	return lua.LNumber(x)
}
