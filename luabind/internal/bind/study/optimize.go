package study

import (
	"context"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
)

var optimizeFuncs = []api.Func{{
	Name:    "model:optimize",
	Summary: "The policy with the least cost rate.",
	Doc: "It needs no bounds and works in any units. A trigger that is given a value stays fixed. " +
		"One whose gain is lost in the noise is absent from the answer, which may thus be to run to failure. " +
		"The reported rate comes from cycles that the search did not see.",
	Formula: "saving = 1 − rate / run_to_failure",
	Keys:    OptimizeKeys(),
	Returns: "dmg.result",
	Example: parts.ExampleModel + `local best = m:optimize{over = {"T", "Z"}}
print(best)
print(best.policy.T, best.rate, best.saving)`,
	Run: func(c *api.Call) lua.LValue { return NewOptimum(c, Solve(c, optimizer(c))) },
}}

func OptimizeKeys() []api.Param {
	return slices.Concat(
		[]api.Param{overOrAnyParam("the triggers to vary; by default T, N and Z; T and margin with no shocks; T for a lifetime; and with hidden failures, inspect too")},
		luamodel.PolicyKeys(),
		[]api.Param{
			boundsParam("optional limits on the search"),
			{Name: "restrict_z", Kind: api.Bool, Doc: "search only where Z ≤ K(T)"},
			luamodel.SearchParam(), luamodel.MethodParam(),
		},
		sampleKeys(),
	)
}

func overParam(doc string, more ...string) api.Param {
	trigger := api.Choice(append(luamodel.TriggerNames(), more...)...)
	return api.Param{Name: "over", Kind: api.Either(trigger, api.ListOf(trigger, "a list of them")), Doc: doc}
}

// overOrAnyParam is overParam for a call that can search all policies.
func overOrAnyParam(doc string) api.Param {
	return overParam(doc+`. "any" finds the best of all policies`, string(optimize.Any))
}

var rangeKind = api.Kind{Type: "number[]", Want: "{lo, hi} with 0 ≤ lo ≤ hi", Accepts: func(v lua.LValue) bool {
	ends, ok := api.List(v)
	return ok && len(ends) == 2 && api.NonNegative.Accepts(ends[0]) && api.Real.Accepts(ends[1]) &&
		ends[0].(lua.LNumber) <= ends[1].(lua.LNumber)
}}

func boundsParam(doc string) api.Param {
	p := api.Param{Name: "bounds", Kind: api.Table, Doc: doc}
	for _, name := range luamodel.TriggerNames() {
		p.Keys = append(p.Keys, api.Param{Name: name, Kind: rangeKind, Doc: "the range of " + name})
	}
	return p
}

// OptimizeOptions reads OptimizeKeys, but for those that Solve reads.
func OptimizeOptions(c *api.Call) optimize.Options {
	return optimize.Options{
		Over: freeTriggers(c), Fixed: fixedTriggers(c), Bounds: boundsOf(c),
		RestrictZ: c.Bool("restrict_z"), Method: model.Method(c.String("method")), Search: optimize.Search(c.String("search")),
	}
}

func boundsOf(c *api.Call) map[optimize.Trigger]optimize.Bounds {
	given, bounds := c.Sub("bounds"), map[optimize.Trigger]optimize.Bounds{}
	for _, name := range given.Given() {
		ends := given.Numbers(name)
		bounds[optimize.Trigger(name)] = optimize.Bounds{Lo: ends[0], Hi: ends[1]}
	}
	return bounds
}

// optimizer returns the work of a call with OptimizeKeys, for Solve.
func optimizer(c *api.Call) func(context.Context, model.Model, sim.Options) (optimize.Optimum, error) {
	options, fits := OptimizeOptions(c), luamodel.Class.Self(c).Fits(c)
	return func(ctx context.Context, m model.Model, o sim.Options) (optimize.Optimum, error) {
		options.Sim = o
		return fits.Best(ctx, m, options)
	}
}

// fixedTriggers is the policy that a search starts from. To "any", which takes none, math.huge is no trigger.
func fixedTriggers(c *api.Call) model.Policy {
	p := luamodel.ToPolicy(c)
	if slices.Contains(c.Strings("over"), string(optimize.Any)) {
		return model.InspectionInterval.Set(p, p.Inspect)
	}
	return p
}

// freeTriggers lists those of "over" that have no value.
func freeTriggers(c *api.Call) (free []optimize.Trigger) {
	over := c.Strings("over")
	if c.Has("over") && over == nil {
		c.Failf(`over is empty; name a trigger, as in over = "T", or leave it out`)
	}
	if over == nil {
		over = lists.Strings(optimize.DefaultOver(luamodel.Class.Self(c).Build(c)))
	}
	for _, name := range over {
		if trigger := optimize.Trigger(name); (trigger == optimize.Any || !c.Has(name)) && !slices.Contains(free, trigger) {
			free = append(free, trigger)
		}
	}
	if free == nil {
		c.Failf("no trigger is left to vary, as one that is given a value stays fixed; name another in over, or use evaluate")
	}
	return free
}

func NewOptimum(given *api.Call, best optimize.Optimum) *lua.LTable {
	t := luamodel.NewResult(given, best.Result)
	if best.RunToFailure > 0 || best.P.Failure == 1 && best.Rate == 0 {
		field.Set(t, field.Number("run_to_failure", best.RunToFailure), field.Number("saving", best.Saving))
	}
	return field.Set(t,
		field.Of("on_bound", api.NewStrings(given.L, lists.Strings(best.OnBound)...)),
		field.Of("search", lua.LString(best.Search)),
		field.Number("evaluations", float64(best.Evaluations)),
		field.Of("stopped", lua.LString(best.Stopped)),
		field.Of("simple", luamodel.NewSimple(given, best.Simple)),
	)
}
