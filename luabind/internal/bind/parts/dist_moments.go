package parts

import (
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/internal/moments"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
)

// A momentForm lets sd stand in for a family's shape, and mean for its scale.
type momentForm struct {
	moments.Family
	// The keys that they stand in for. A second one of scale is the reciprocal of the first.
	shape string
	scale []string
}

var momentForms = map[string]momentForm{
	"gamma":            {moments.Gamma, "shape", []string{"scale", "rate"}},
	"weibull":          {moments.Weibull, "shape", []string{"scale"}},
	"pareto":           {moments.Pareto, "shape", []string{"scale"}},
	"loglogistic":      {moments.LogLogistic, "shape", []string{"scale"}},
	"lognormal":        {moments.Lognormal, "sigma", []string{"mu"}},
	"inverse_gaussian": {moments.InverseGaussian, "shape", nil},
	"uniform":          {moments.Uniform, "min", []string{"max"}},
}

// withMoments gives the keys mean and sd to the families that have a momentForm.
func withMoments(families []api.Func) []api.Func {
	for k, f := range families {
		if form, ok := momentForms[f.ShortName()]; ok {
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
		d, _, _ := form.Solve(key("mean"), key("sd"), key(form.shape))
		return d
	}
	return f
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
	d, shape, scale := form.Solve(c.Number("mean"), sd, c.Number(form.shape))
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
