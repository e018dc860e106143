package study

import (
	"context"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/engine/study"
	"dmgsh/luabind/internal/api"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
)

const mostCycles = 1e13

func cyclesParam(doc string) api.Param {
	return api.Param{Name: "cycles", Kind: api.Whole(2, mostCycles), Doc: doc}
}

// runKeys follow the keys that say how much to simulate.
func runKeys(amount ...api.Param) []api.Param {
	return append(amount, parts.SeedParam(), api.Param{
		Name: "max_shocks", Kind: api.Count, Doc: "give up on a cycle with more shocks than this; by default 10 million",
	}, api.Param{
		Name: "estimator", Kind: api.Choice(model.Auto, model.Plain),
		Doc: `"plain" counts costs as they fall; by default evaluate, compare and optimize choose what gives the least error`,
	})
}

// sampleKeys are for a simulation that can aim at a precision.
func sampleKeys() []api.Param {
	return runKeys(cyclesParam("how many units to simulate; by default 100,000"), api.Param{
		Name: "precision", Doc: "in place of cycles: simulate until the standard error is this fraction of the estimate",
		Kind: api.Numeric("a fraction between 0 and 1, such as 0.001", func(x float64) bool { return x > 0 && x < 1 }),
	})
}

func isLifetimeModel(c *api.Call) bool { return luamodel.Class.Self(c)["lifetime"] != nil }

func isDiscounted(c *api.Call) bool {
	discount, _ := luamodel.Class.Self(c)["discount"].(lua.LNumber)
	return discount > 0
}

// simOptions reads whichever of sampleKeys the call has.
func simOptions(c *api.Call) sim.Options {
	o := sim.Options{Seed: c.Session.Seed, Workers: c.Session.Workers}
	for _, name := range c.Given() {
		switch name {
		case "seed":
			o.Seed = c.Seed()
		case "cycles":
			o.Cycles = c.Int(name)
		case "precision":
			c.AtMostOne("cycles", name)
			o.Precision = c.Number(name)
		case "estimator":
			o.Estimator = model.Estimator(c.String(name))
		case "max_shocks":
			o.MaxShocks = c.Int(name)
		}
	}
	return o
}

// Solve runs the engine on the model of a method. The model's Lua functions may
// make it start again, so work must only compute.
func Solve[T any](c *api.Call, work func(context.Context, model.Model, sim.Options) (T, error)) (result T) {
	m, o := luamodel.Class.Self(c).Build(c), simOptions(c)
	report, end := c.Progress()
	defer end()
	o.Progress = report
	c.Check(parts.HostOf(c).Run(c.Context(), func(ctx context.Context, serial bool) (err error) {
		o.Serial = serial
		result, err = work(ctx, m, o)
		return err
	}))
	return result
}

// solveStudy is Solve for a call that has the key "method".
func solveStudy[Q, T any](c *api.Call, work func(context.Context, model.Model, Q, study.Options) (T, error), question Q) T {
	method, fits := model.Method(c.String("method")), luamodel.Class.Self(c).Fits(c)
	return Solve(c, func(ctx context.Context, m model.Model, o sim.Options) (T, error) {
		return work(ctx, m, question, study.Options{Method: method, Sim: o, Fits: fits})
	})
}
