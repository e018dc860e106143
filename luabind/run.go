package luabind

import (
	"context"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
)

const mostCycles = 1e13

func cyclesParam(doc string) api.Param {
	return api.Param{Name: "cycles", Kind: api.Whole(2, mostCycles), Doc: doc}
}

// runKeys follow the keys that say how much to simulate.
func runKeys(amount ...api.Param) []api.Param {
	return append(amount, seedParam(), api.Param{
		Name: "max_shocks", Kind: api.Count, Doc: "give up on a cycle with more shocks than this; by default 10 million",
	})
}

// sampleKeys are for a simulation that can aim at a precision.
func sampleKeys() []api.Param {
	return runKeys(cyclesParam("how many units to simulate; by default 100,000"), api.Param{
		Name: "precision", Doc: "in place of cycles: simulate until the standard error is this fraction of the estimate",
		Kind: api.Numeric("a fraction between 0 and 1, such as 0.001", func(x float64) bool { return x > 0 && x < 1 }),
	})
}

func methodParam() api.Param {
	return api.Param{
		Name: "method", Kind: api.Choice(string(model.Simulate), string(model.Direct)),
		Doc: `"direct" integrates, with no simulation; the default is "simulate", but "direct" for a lifetime model`,
	}
}

// methodOf returns the key "method", or the default for the call's model.
func methodOf(c *api.Call) model.Method {
	switch {
	case c.Has("method"):
		return model.Method(c.String("method"))
	case isLifetimeModel(c):
		return model.Direct
	}
	return model.Simulate
}

func isLifetimeModel(c *api.Call) bool { return modelClass.Self(c)["lifetime"] != nil }

// simOptions reads whichever of sampleKeys the call has.
func simOptions(c *api.Call) sim.Options {
	o := sim.Options{Seed: c.Session.Seed, Workers: c.Session.Workers}
	given := c.Given()
	if slices.Contains(given, "seed") {
		o.Seed = c.Seed()
	}
	if slices.Contains(given, "cycles") {
		o.Cycles = c.Int("cycles")
	}
	if slices.Contains(given, "precision") {
		c.AtMostOne("cycles", "precision")
		o.Precision = c.Number("precision")
	}
	if slices.Contains(given, "max_shocks") {
		o.MaxShocks = c.Int("max_shocks")
	}
	return o
}

// solve runs the engine on the model of a method. The model's Lua functions may
// make it start again, so work must only compute.
func solve[T any](c *api.Call, work func(context.Context, model.Model, sim.Options) (T, error)) (result T) {
	m, o := modelClass.Self(c).build(c), simOptions(c)
	report, end := c.Progress()
	defer end()
	o.Progress = report
	c.Check(runtimeOf(c).host.Run(c.Context(), func(ctx context.Context, serial bool) (err error) {
		o.Serial = serial
		result, err = work(ctx, m, o)
		return err
	}))
	return result
}

// warnOf shows the engine's warnings, and lists them for a result.
func warnOf(c *api.Call, warnings []string) lua.LValue {
	for _, warning := range warnings {
		c.Warnf("%s", warning)
	}
	return api.NewStrings(c.L, warnings...)
}
