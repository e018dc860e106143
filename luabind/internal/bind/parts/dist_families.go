package parts

import (
	"math"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
)

var distFamiliesFuncs = []api.Func{
	{
		Name:    "dmg.dist.exponential",
		Summary: "The exponential distribution, which has no memory.",
		Formula: "survival(x) = exp(−rate·x)",
		Keys:    rateOrMean("events per unit", "1 / rate"),
		Returns: "dmg.dist",
		Example: `print(dmg.dist.exponential{mean = 2})`,
		Run: func(c *api.Call) lua.LValue {
			rate := rateOr(c, "mean")
			return newDist(c, dist.Exponential{Rate: rate}, field.Number("rate", rate))
		},
		Build: func(keys []float64) api.Validator { return dist.Exponential{Rate: eitherWay(keys[0], keys[1])} },
	},
	{
		Name:    "dmg.dist.gamma",
		Summary: "The gamma distribution, with mean shape·scale.",
		Formula: "pdf(x) = x^(shape − 1)·exp(−x/scale) / (Γ(shape)·scale^shape)",
		Keys: []api.Param{
			positive("shape", "below 1 the density is unbounded at 0"),
			{Name: "scale", Kind: api.Positive, Doc: "in the units of x; give this or rate"},
			{Name: "rate", Kind: api.Positive, Doc: "1 / scale"},
		},
		Returns: "dmg.dist",
		Example: `print(dmg.dist.gamma{shape = 0.193, rate = 1.54})`,
		Run: func(c *api.Call) lua.LValue {
			rate, scale := rateOr(c, "scale"), c.Number("scale")
			if c.Has("rate") {
				scale = reciprocal(c, "rate")
			}
			return newDist(c, dist.Gamma{Shape: c.Number("shape"), Scale: scale}, field.Number("scale", scale), field.Number("rate", rate))
		},
		Build: func(keys []float64) api.Validator {
			if math.IsInf(1/keys[1], 0) {
				return nil
			}
			return dist.Gamma{Shape: keys[0], Scale: eitherWay(keys[1], keys[2])}
		},
	},
	family("weibull", "The Weibull distribution.", "survival(x) = exp(−(x/scale)^shape)", "shape = 2.5, scale = 1000",
		positive("shape", "above 1 the hazard rises with x"), positive("scale", "the value that 63.2% of draws fall below"),
		func(shape, scale float64) dist.Dist { return dist.Weibull{Shape: shape, Scale: scale} }),
	family("lognormal", "The lognormal distribution.", "X = exp(mu + sigma·Z), for a standard normal Z", "mu = 2, sigma = 1",
		finite("mu", "the mean of the logarithm"), positive("sigma", "the standard deviation of the logarithm"),
		func(mu, sigma float64) dist.Dist { return dist.Lognormal{Mu: mu, Sigma: sigma} }),
	family("normal", "The normal distribution.", "X = mean + sd·Z, for a standard normal Z", "mean = 10, sd = 1",
		finite("mean", "its centre"), positive("sd", "its standard deviation"),
		func(mean, sd float64) dist.Dist { return dist.Normal{Mu: mean, Sigma: sd} }),
	family("uniform", "The uniform distribution.", "pdf(x) = 1 / (max − min)", "min = 1, max = 3",
		finite("min", "its lower end"), finite("max", "its upper end"),
		func(lo, hi float64) dist.Dist { return dist.Uniform{Min: lo, Max: hi} }),
	family("gompertz", "The Gompertz distribution, whose hazard grows exponentially.",
		"survival(x) = exp(−shape·(exp(rate·x) − 1))", "shape = 0.00391, rate = 0.0758",
		positive("shape", "the hazard at 0 is shape·rate"), positive("rate", "how fast the hazard grows"),
		func(shape, rate float64) dist.Dist { return dist.Gompertz{Shape: shape, Rate: rate} }),
	family("pareto", "The Pareto distribution, with a power-law tail.",
		"survival(x) = (scale/x)^shape, for x ≥ scale", "shape = 2.5, scale = 1",
		positive("shape", "the mean is finite above 1, and the variance above 2"), positive("scale", "the least value"),
		func(shape, scale float64) dist.Dist { return dist.Pareto{Shape: shape, Scale: scale} }),
	family("loglogistic", "The log-logistic distribution.", "survival(x) = 1 / (1 + (x/scale)^shape)", "shape = 3, scale = 10",
		positive("shape", "the mean is finite above 1, and the variance above 2"), positive("scale", "the median"),
		func(shape, scale float64) dist.Dist { return dist.LogLogistic{Shape: shape, Scale: scale} }),
	family("inverse_gaussian", "The inverse Gaussian distribution: when a drifting Brownian motion first reaches a level.",
		"pdf(x) = √(shape/(2πx³))·exp(−shape·(x − mean)²/(2·mean²·x))", "mean = 50, shape = 400",
		positive("mean", "its mean"), positive("shape", "the variance is mean³ / shape"),
		func(mean, shape float64) dist.Dist { return dist.InverseGaussian{Mu: mean, Shape: shape} }),
	{
		Name:    "dmg.dist.constant",
		Summary: "Always the same value.",
		Keys:    []api.Param{finite("value", "that value")},
		Returns: "dmg.dist",
		Example: `print(dmg.dist.constant{value = 2})`,
		Run:     func(c *api.Call) lua.LValue { return newDist(c, dist.Constant{Value: c.Number("value")}) },
		Build:   func(keys []float64) api.Validator { return dist.Constant{Value: keys[0]} },
	},
}

// family declares a distribution with two parameters.
func family(name, summary, formula, example string, a, b api.Param, build func(a, b float64) dist.Dist) api.Func {
	return api.Func{
		Name: "dmg.dist." + name, Summary: summary, Formula: formula,
		Keys: []api.Param{a, b}, Returns: "dmg.dist",
		Example: "print(dmg.dist." + name + "{" + example + "})",
		Run:     func(c *api.Call) lua.LValue { return newDist(c, build(c.Number(a.Name), c.Number(b.Name))) },
		Build:   func(keys []float64) api.Validator { return build(keys[0], keys[1]) },
	}
}

func positive(name, doc string) api.Param {
	return api.Param{Name: name, Kind: api.Positive, Required: true, Doc: doc}
}

func finite(name, doc string) api.Param {
	return api.Param{Name: name, Kind: api.Number, Required: true, Doc: doc}
}

func rateOrMean(rateDoc, meanDoc string) []api.Param {
	return []api.Param{
		{Name: "rate", Kind: api.Positive, Doc: rateDoc + "; give this or mean"},
		{Name: "mean", Kind: api.Positive, Doc: meanDoc},
	}
}

// rateOr returns the key "rate", or the reciprocal of the key given in its place.
func rateOr(c *api.Call, other string) float64 {
	if c.OneOf("rate", other) == "rate" {
		return c.Number("rate")
	}
	return reciprocal(c, other)
}

// eitherWay is rateOr for a Build. It gives NaN unless just one key is there.
func eitherWay(x, inverse float64) float64 {
	switch {
	case math.IsNaN(x):
		return 1 / inverse
	case math.IsNaN(inverse):
		return x
	}
	return math.NaN()
}

func reciprocal(c *api.Call, name string) float64 {
	x := 1 / c.Number(name)
	if math.IsInf(x, 0) {
		c.Failf("%s is too small to compute with, got %g; use a smaller unit", name, c.Number(name))
	}
	return x
}
