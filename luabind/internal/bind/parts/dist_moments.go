package parts

import (
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/dist"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
)

// A momentForm lets sd stand in for a family's shape, and mean for its scale.
type momentForm struct {
	// The keys that they stand in for. A second one of scale is the reciprocal of the first.
	shape string
	scale []string
	// shapeOf gives the shape for a mean and an sd, and scaleOf the scale for a shape and a mean.
	shapeOf, scaleOf func(float64, float64) float64
	build            func(shape, scale float64) dist.Dist
}

// scaleFamily is the form of a family whose sd / mean falls as its shape grows.
func scaleFamily(build func(shape, scale float64) dist.Dist) momentForm {
	return momentForm{
		shape: "shape", scale: []string{"scale"}, build: build,
		scaleOf: func(shape, mean float64) float64 {
			unit := build(shape, 1)
			if unit.Validate() == nil {
				return mean / unit.Mean()
			}
			return math.NaN()
		},
		shapeOf: func(mean, sd float64) float64 {
			lo, hi := 1e-2, 1e12
			for range 64 {
				middle := math.Sqrt(lo * hi)
				d := build(middle, 1)
				if d.SD()/d.Mean() < sd/mean {
					hi = middle
				} else { // also where the moments are infinite
					lo = middle
				}
			}
			return hi
		},
	}
}

func momentForms() map[string]momentForm {
	gamma := scaleFamily(func(shape, scale float64) dist.Dist { return dist.Gamma{Shape: shape, Scale: scale} })
	gamma.scale = []string{"scale", "rate"}
	gamma.shapeOf = func(mean, sd float64) float64 { return (mean / sd) * (mean / sd) }
	return map[string]momentForm{
		"gamma":       gamma,
		"weibull":     scaleFamily(func(shape, scale float64) dist.Dist { return dist.Weibull{Shape: shape, Scale: scale} }),
		"pareto":      scaleFamily(func(shape, scale float64) dist.Dist { return dist.Pareto{Shape: shape, Scale: scale} }),
		"loglogistic": scaleFamily(func(shape, scale float64) dist.Dist { return dist.LogLogistic{Shape: shape, Scale: scale} }),
		"lognormal": {
			shape: "sigma", scale: []string{"mu"},
			shapeOf: func(mean, sd float64) float64 { return math.Sqrt(math.Log1p((sd / mean) * (sd / mean))) },
			scaleOf: func(sigma, mean float64) float64 { return math.Log(mean) - sigma*sigma/2 },
			build:   func(sigma, mu float64) dist.Dist { return dist.Lognormal{Mu: mu, Sigma: sigma} },
		},
		"inverse_gaussian": {
			shape:   "shape",
			shapeOf: func(mean, sd float64) float64 { return mean * (mean / sd) * (mean / sd) },
			scaleOf: func(_, mean float64) float64 { return mean },
			build:   func(shape, mean float64) dist.Dist { return dist.InverseGaussian{Mu: mean, Shape: shape} },
		},
		"uniform": {
			shape: "min", scale: []string{"max"},
			shapeOf: func(mean, sd float64) float64 { return mean - math.Sqrt(3)*sd },
			scaleOf: func(lo, mean float64) float64 { return mean + (mean - lo) },
			build:   func(lo, hi float64) dist.Dist { return dist.Uniform{Min: lo, Max: hi} },
		},
	}
}

// withMoments gives the keys mean and sd to the families that have a momentForm.
func withMoments(families []api.Func) []api.Func {
	forms := momentForms()
	for k, f := range families {
		if form, ok := forms[f.ShortName()]; ok {
			families[k] = form.extend(f)
		}
	}
	return families
}

func (form momentForm) extend(f api.Func) api.Func {
	own, run, build := len(f.Keys), f.Run, f.Build
	var added []string
	if form.scale != nil {
		mean := api.Param{Name: "mean", Kind: api.Positive, Doc: "the mean, in place of " + api.Join(form.scale, "or")}
		if f.ShortName() == "uniform" {
			mean.Kind = api.Number
		}
		f.Keys, added = append(f.Keys, mean), append(added, "mean")
	}
	f.Keys = append(f.Keys, api.Param{Name: "sd", Kind: api.Positive, Doc: "the standard deviation, with mean, in place of " + form.shape})
	added = append(added, "sd")
	for k, p := range f.Keys {
		if p.Name == form.shape || slices.Contains(form.scale, p.Name) {
			f.Keys[k].Unless = added
		}
	}
	f.Run = func(c *api.Call) lua.LValue {
		if slices.ContainsFunc(added, c.Has) {
			return form.run(c)
		}
		return run(c)
	}
	names := api.Names(f.Keys)
	f.Build = func(keys []float64) api.Validator {
		given := func(x float64) bool { return !math.IsNaN(x) }
		if !slices.ContainsFunc(keys[own:], given) {
			return build(keys[:own])
		}
		key := func(name string) float64 { return keys[slices.Index(names, name)] }
		hasScale := slices.ContainsFunc(form.scale, func(name string) bool { return given(key(name)) })
		if hasScale || given(key(form.shape)) == given(key("sd")) {
			return nil
		}
		d, _, _ := form.solve(key("mean"), key("sd"), key(form.shape))
		return d
	}
	return f
}

// solve takes NaN for one of sd and shape. d is nil if the family has no such member.
func (form momentForm) solve(mean, sd, givenShape float64) (d dist.Dist, shape, scale float64) {
	shape = givenShape
	if !math.IsNaN(sd) {
		shape = form.shapeOf(mean, sd)
	}
	scale = form.scaleOf(shape, mean)
	d = form.build(shape, scale)
	const slack = 1e-6
	hasMean := d.Validate() == nil && math.Abs(d.Mean()-mean) <= slack*(math.Abs(mean)+math.Abs(scale))
	if hasMean && (math.IsNaN(sd) || math.Abs(d.SD()/sd-1) <= slack && sd > 0) {
		return d, shape, scale
	}
	return nil, 0, 0
}

func (form momentForm) run(c *api.Call) lua.LValue {
	if !c.Has("mean") {
		c.Failf("mean is missing; sd goes with it")
	}
	c.OneOf(append([]string{"mean"}, form.scale...)...)
	other := c.OneOf(form.shape, "sd")
	sd := math.NaN()
	if other == "sd" {
		sd = c.Number("sd")
	}
	d, shape, scale := form.solve(c.Number("mean"), sd, c.Number(form.shape))
	if d == nil {
		c.Failf("no distribution of this family has mean = %g with %s = %g; check the values, or try another family",
			c.Number("mean"), other, c.Number(other))
	}
	extras := []field.Field{field.Number(form.shape, shape)}
	for k, name := range form.scale {
		extras = append(extras, field.Number(name, []float64{scale, 1 / scale}[k]))
	}
	return newDist(c, d, slices.DeleteFunc(extras, func(f field.Field) bool { return c.Has(f.Name) })...)
}
