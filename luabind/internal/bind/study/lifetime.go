package study

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/bind/format"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
)

// lives is the distribution of a model's time to failure.
type lives struct {
	mean, se, sd float64
	ci           [2]float64
	cycles       int
	seed         uint64
	warnings     []model.Warning
	stated       lua.LValue // the model's own lifetime, if nothing was simulated
	remaining    bool       // its times count from now
	curve        interface {
		Survival(t float64) float64
		Quantile(p float64) float64
	}
}

var livesFields = []api.Param{
	{Name: "mean", Kind: api.Number, Doc: "the mean time to failure"},
	{Name: "se", Kind: api.Number, Doc: "its standard error"},
	{Name: "ci", Kind: luamodel.Interval.Kind(), Doc: "its 95% interval"},
	{Name: "sd", Kind: api.Number, Doc: "the standard deviation of one life"},
	{Name: "cycles", Kind: api.Count, Doc: "how many lives were simulated; 0 where the model states its lifetime"},
	{Name: "seed", Kind: api.Seed, Doc: "the seed that repeats them"},
	{Name: "warnings", Kind: api.Strings, Doc: "why the figures may not deserve trust"},
	luamodel.DoubtsField,
}

var livesClass = api.NewClass[*lives](api.Type{
	Name: "lifetime", Noun: "a lifetime",
	Summary: "The time to failure with no preventive replacement.",
	Doc:     "It can be the `lifetime` of another model, which takes its simulated lives as exact.",
	Fields:  livesFields,
})

func lifetimeKeys() []api.Param {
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
			Keys:    lifetimeKeys(),
			Returns: "dmg.lifetime",
			Example: example + "print(life, life.mean)",
			Run:     func(c *api.Call) lua.LValue { return livesClass.New(c.Session, livesOf(c)) },
		},
		{
			Name:    "lifetime:survival",
			Summary: "The share of units that outlive an age.",
			Args:    []api.Param{{Name: "t", Kind: api.Real, Required: true, Doc: "the age"}},
			Returns: "number",
			Example: example + "print(life:survival(20))",
			Run: func(c *api.Call) lua.LValue {
				return parts.Computed(c, livesClass.Self(c).curve.Survival(c.Number("t")))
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
	curve, p := livesClass.Self(c).curve, c.Number("p")
	if simulated, ok := curve.(*sim.Lives); ok {
		c.Warn(simulated.QuantileDoubts(p)...)
	}
	return parts.Computed(c, curve.Quantile(p))
}

// livesOf answers a call with lifetimeKeys.
func livesOf(c *api.Call) *lives {
	stated, _ := api.Unwrap(luamodel.Class.Self(c)["lifetime"]).(dist.Dist)
	if c.String("method") == string(model.Direct) || !c.Has("method") && stated != nil {
		if stated == nil {
			c.Failf(`method = "direct" serves only a lifetime model here; leave it out to simulate`)
		}
		if dist.HasCDF(stated) {
			exact := exactLives(stated)
			exact.stated = luamodel.Class.Self(c)["lifetime"]
			return exact
		}
	}
	return simulatedLives(c, Solve(c, sim.Lifetime))
}

func exactLives(d dist.Dist) *lives {
	mean := d.Mean()
	return &lives{mean: mean, sd: d.SD(), ci: [2]float64{mean, mean}, curve: d}
}

func simulatedLives(c *api.Call, l *sim.Lives) *lives {
	c.Warn(l.Doubts...)
	return &lives{mean: l.Mean, se: l.SE, sd: l.SD, ci: l.CI, cycles: l.Cycles, seed: l.Seed, warnings: l.Doubts, curve: l}
}

// AsDist gives the distribution that the model stated, or that of the simulated lives.
func (l *lives) AsDist(c *api.Call) lua.LValue {
	if l.cycles == 0 {
		return l.stated
	}
	const few, most = 10_000, 1 << 18
	if l.cycles < few {
		c.Warnf("lifetime holds only %s simulated lives, and results will not show their sampling error; raise cycles to %s or more",
			format.Thousands(l.cycles), format.Thousands(few))
	}
	ages := make([]float64, min(l.cycles, most))
	for k := range ages {
		ages[k] = l.curve.Quantile((float64(k) + 0.5) / float64(len(ages)))
	}
	return parts.Dist.New(c.Session, &parts.Part[dist.Dist]{Value: dist.NewEmpirical(ages), Name: "simulated", Params: []field.Field{
		field.Number("cycles", float64(l.cycles)), field.Number("seed", float64(l.seed)), field.Number("mean", l.mean),
	}})
}

func (l *lives) FieldNames() []string { return api.Names(livesFields) }

func (l *lives) Field(c *api.Call, name string) lua.LValue {
	switch name {
	case "ci":
		return luamodel.NewInterval(c, l.ci[0], l.ci[1])
	case "warnings":
		return luamodel.WarningFields(c, l.warnings)[0].Value
	case "doubts":
		return luamodel.WarningFields(c, l.warnings)[1].Value
	}
	return lua.LNumber(map[string]float64{
		"mean": l.mean, "se": l.se, "sd": l.sd, "cycles": float64(l.cycles), "seed": float64(l.seed),
	}[name])
}

func (l *lives) String() string {
	var s format.Summary
	label := "mean life"
	if l.remaining {
		label = "mean life left"
	}
	if l.cycles == 0 {
		s.Add(label, "%s", format.Parameter(l.mean))
	} else {
		s.Add(label, "%s (95%% interval %s to %s)",
			format.ToError(l.mean, l.se), format.ToError(l.ci[0], l.se), format.ToError(l.ci[1], l.se))
	}
	age := func(p float64) string { return format.Significant(l.curve.Quantile(p), 3) }
	s.Add("sd", "%s", format.Significant(l.sd, 3))
	s.Add("failed", "10%% by %s, 50%% by %s, 90%% by %s", age(0.1), age(0.5), age(0.9))
	if l.cycles > 0 {
		s.Add("method", "%s", luamodel.SimulationText(l.cycles, l.seed))
	}
	return s.String()
}
