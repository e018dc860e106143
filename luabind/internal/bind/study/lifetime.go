package study

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
)

// Lives is the distribution of a model's time to failure.
type Lives struct {
	Mean, Se, sd float64
	ci           [2]float64
	Cycles       int
	seed         uint64
	warnings     []string
	Curve        interface {
		Survival(t float64) float64
		Quantile(p float64) float64
	}
}

func livesFields() []api.Param {
	return []api.Param{
		{Name: "mean", Kind: api.Number, Doc: "the mean time to failure"},
		{Name: "se", Kind: api.Number, Doc: "its standard error"},
		{Name: "ci", Kind: luamodel.Interval.Kind(), Doc: "its 95% interval"},
		{Name: "sd", Kind: api.Number, Doc: "the standard deviation of one life"},
		{Name: "cycles", Kind: api.Count, Doc: "how many lives were simulated; 0 where the model states its lifetime"},
		{Name: "seed", Kind: api.Seed, Doc: "the seed that repeats them"},
		{Name: "warnings", Kind: api.Strings, Doc: "why the figures may not deserve trust"},
	}
}

var livesClass = api.NewClass[*Lives](api.Type{
	Name: "lifetime", Noun: "a lifetime",
	Summary: "The time to failure with no preventive replacement.",
	Fields:  livesFields(),
})

func LifetimeKeys() []api.Param {
	method := luamodel.MethodParam()
	method.Doc = `"direct" is only for a lifetime model, and is its default`
	return slices.Concat(sampleKeys(), []api.Param{method})
}

func lifetimeFuncs() []api.Func {
	const example = parts.ExampleModel + "local life = m:lifetime{cycles = 10000}\n"
	return []api.Func{
		{
			Name:    "model:lifetime",
			Summary: "The distribution of the time to failure with no preventive replacement.",
			Keys:    LifetimeKeys(),
			Returns: "dmg.lifetime",
			Example: example + "print(life, life.mean)",
			Run:     func(c *api.Call) lua.LValue { return livesClass.New(c.Session, LivesOf(c)) },
		},
		{
			Name:    "lifetime:survival",
			Summary: "The share of units that outlive an age.",
			Args:    []api.Param{{Name: "t", Kind: api.Real, Required: true, Doc: "the age"}},
			Returns: "number",
			Example: example + "print(life:survival(20))",
			Run: func(c *api.Call) lua.LValue {
				return parts.Computed(c, livesClass.Self(c).Curve.Survival(c.Number("t")))
			},
		},
		{
			Name:    "lifetime:quantile",
			Summary: "The age by which a share of the units has failed.",
			Doc:     "It warns where fewer than 5 of the simulated lives lie beyond that age.",
			Args:    []api.Param{{Name: "p", Kind: api.Probability, Required: true, Doc: "the share"}},
			Returns: "number",
			Example: example + "print(life:quantile(0.1))",
			Run:     lifeQuantile,
		},
	}
}

func lifeQuantile(c *api.Call) lua.LValue {
	curve, p := livesClass.Self(c).Curve, c.Number("p")
	if lives, ok := curve.(*sim.Lives); ok {
		c.WarnAll(lives.QuantileWarnings(p))
	}
	return parts.Computed(c, curve.Quantile(p))
}

// LivesOf answers a call with lifetimeKeys.
func LivesOf(c *api.Call) *Lives {
	stated, _ := api.Unwrap(luamodel.Class.Self(c)["lifetime"]).(dist.Dist)
	if MethodOf(c) == model.Direct {
		if stated == nil {
			c.Failf(`method = "direct" serves only a lifetime model here; leave it out to simulate`)
		}
		if dist.HasCDF(stated) {
			return &Lives{Mean: stated.Mean(), sd: stated.SD(), ci: [2]float64{stated.Mean(), stated.Mean()}, Curve: stated}
		}
	}
	l := Solve(c, sim.Lifetime)
	c.WarnAll(l.Warnings)
	return &Lives{Mean: l.Mean, Se: l.SE, sd: l.SD, ci: l.CI, Cycles: l.Cycles, seed: l.Seed, warnings: l.Warnings, Curve: l}
}

func (l *Lives) FieldNames() []string { return api.Names(livesFields()) }

func (l *Lives) Field(c *api.Call, name string) lua.LValue {
	switch name {
	case "ci":
		return luamodel.NewInterval(c, l.ci[0], l.ci[1])
	case "warnings":
		return api.NewStrings(c.L, l.warnings...)
	}
	return lua.LNumber(map[string]float64{
		"mean": l.Mean, "se": l.Se, "sd": l.sd, "cycles": float64(l.Cycles), "seed": float64(l.seed),
	}[name])
}

func (l *Lives) String() string {
	var s format.Summary
	if l.Cycles == 0 {
		s.Add("mean life", "%s", format.Parameter(l.Mean))
	} else {
		s.Add("mean life", "%s (95%% interval %s to %s)",
			format.ToError(l.Mean, l.Se), format.ToError(l.ci[0], l.Se), format.ToError(l.ci[1], l.Se))
	}
	age := func(p float64) string { return format.Significant(l.Curve.Quantile(p), 3) }
	s.Add("sd", "%s", format.Significant(l.sd, 3))
	s.Add("failed", "10%% by %s, 50%% by %s, 90%% by %s", age(0.1), age(0.5), age(0.9))
	if l.Cycles > 0 {
		s.Add("method", "%s", luamodel.SimulationText(l.Cycles, l.seed))
	}
	return s.String()
}
