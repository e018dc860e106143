package luabind

import (
	"context"
	"fmt"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
)

func init() {
	resultRecord.AddFields(
		api.Param{Name: "run_to_failure", Kind: api.Number, Doc: "of an optimum: the rate with no preventive replacement, unless units last too long to tell"},
		api.Param{Name: "saving", Kind: api.Number, Doc: "of an optimum: the fraction of that rate which it saves"},
		api.Param{Name: "on_bound", Kind: stringsKind, Doc: "of an optimum: the triggers that a bound holds back"},
		api.Param{Name: "search", Kind: searchParam().Kind, Doc: "of an optimum: how it was found"},
		api.Param{Name: "evaluations", Kind: api.Count, Doc: "of an optimum: how many policies were priced"},
		api.Param{Name: "stopped", Kind: api.String, Doc: "of an optimum: why the search ended"},
	)
	api.Declare(api.Func{
		Name:    "model:optimize",
		Summary: "The policy with the least cost rate.",
		Doc: "It needs no bounds and works in any units. A trigger that is given a value stays fixed. " +
			"One whose gain is lost in the noise is absent from the answer, which may thus be to run to failure. " +
			"The reported rate comes from cycles that the search did not see.",
		Formula: "saving = 1 − rate / run_to_failure",
		Keys:    optimizeKeys(),
		Returns: "dmg.result",
		Example: exampleModel + `local best = m:optimize{over = {"T", "Z"}}
print(best)
print(best.policy.T, best.rate, best.saving)`,
		Run: func(c *api.Call) lua.LValue { return newOptimum(c, solve(c, optimizer(c))) },
	})
}

func optimizeKeys() []api.Param {
	return slices.Concat(
		[]api.Param{overParam("the triggers to vary; by default those of T, N and Z that are not given, or T for a lifetime model")},
		policyKeys(),
		[]api.Param{
			boundsParam("optional limits on the search"),
			{Name: "restrict_z", Kind: api.Bool, Doc: "search only where Z ≤ K(T)"},
			searchParam(), methodParam(),
		},
		sampleKeys(),
	)
}

func overParam(doc string) api.Param {
	trigger := api.Choice(triggers...)
	return api.Param{Name: "over", Kind: api.Either(trigger, api.ListOf(trigger, "a list of them")), Doc: doc}
}

func searchParam() api.Param {
	return api.Param{
		Name: "search", Kind: api.Choice(string(optimize.Surface), string(optimize.Grid), string(optimize.Anneal)),
		Default: lua.LString(optimize.Surface), Doc: "price whole grids in one pass, walk a sequential grid, or anneal",
	}
}

var rangeKind = api.Kind{Type: "number[]", Want: "{lo, hi} with 0 ≤ lo ≤ hi", Accepts: func(v lua.LValue) bool {
	ends, ok := api.List(v)
	return ok && len(ends) == 2 && api.NonNegative.Accepts(ends[0]) && api.Real.Accepts(ends[1]) &&
		ends[0].(lua.LNumber) <= ends[1].(lua.LNumber)
}}

func boundsParam(doc string) api.Param {
	p := api.Param{Name: "bounds", Kind: api.Table, Doc: doc}
	for _, name := range triggers {
		p.Keys = append(p.Keys, api.Param{Name: name, Kind: rangeKind, Doc: "the range of " + name})
	}
	return p
}

// optimizeOptions reads optimizeKeys, but for those that solve reads.
func optimizeOptions(c *api.Call) optimize.Options {
	options := optimize.Options{
		Over: freeTriggers(c), Fixed: toPolicy(c), Bounds: map[optimize.Trigger]optimize.Bounds{},
		RestrictZ: c.Bool("restrict_z"), Method: methodOf(c), Search: optimize.Search(c.String("search")),
	}
	bounds := c.Sub("bounds")
	for _, name := range bounds.Given() {
		ends := bounds.Numbers(name)
		options.Bounds[optimize.Trigger(name)] = optimize.Bounds{Lo: ends[0], Hi: ends[1]}
	}
	return options
}

// optimizer returns the work of a call with optimizeKeys, for solve.
func optimizer(c *api.Call) func(context.Context, model.Model, sim.Options) (optimize.Optimum, error) {
	options := optimizeOptions(c)
	return func(ctx context.Context, m model.Model, o sim.Options) (optimize.Optimum, error) {
		options.Sim = o
		return optimize.Best(ctx, m, options)
	}
}

// freeTriggers lists those of "over" that have no value.
func freeTriggers(c *api.Call) (free []optimize.Trigger) {
	over := c.Strings("over")
	if c.Has("over") && over == nil {
		c.Failf(`over is empty; name a trigger, as in over = "T", or leave it out`)
	}
	if over == nil {
		if over = []string{"T", "N", "Z"}; isLifetimeModel(c) {
			over = over[:1]
		}
	}
	for _, name := range over {
		if trigger := optimize.Trigger(name); !c.Has(name) && !slices.Contains(free, trigger) {
			free = append(free, trigger)
		}
	}
	if free == nil {
		c.Failf("no trigger is left to vary, as one that is given a value stays fixed; name another in over, or use evaluate")
	}
	return free
}

func newOptimum(given *api.Call, best optimize.Optimum) *lua.LTable {
	t := newResult(given, best.Result)
	if best.RunToFailure > 0 || best.P.Failure == 1 {
		setFields(t, number("run_to_failure", best.RunToFailure), number("saving", best.Saving))
	}
	var onBound []string
	for _, trigger := range best.OnBound {
		onBound = append(onBound, string(trigger))
	}
	return setFields(t,
		field{"on_bound", api.NewStrings(given.L, onBound...)},
		field{"search", lua.LString(best.Search)},
		number("evaluations", float64(best.Evaluations)),
		field{"stopped", lua.LString(best.Stopped)},
	)
}

func savingText(r *lua.LTable) string {
	saving, rate := numberIn(r, "saving"), significant(numberIn(r, "run_to_failure"), 3)
	switch {
	case saving == 0:
		return "none over running to failure"
	case saving < 0:
		return fmt.Sprintf("none: it costs %s more than running to failure (%s)", percent(math.Abs(saving)), rate)
	}
	return fmt.Sprintf("%s over running to failure (%s)", percent(saving), rate)
}

func searchText(r *lua.LTable) string {
	text := fmt.Sprintf("%s, %s policies: %s", r.RawGetString("search"), thousands(int(numberIn(r, "evaluations"))), r.RawGetString("stopped"))
	held, _ := api.List(r.RawGetString("on_bound"))
	for _, trigger := range held {
		text += fmt.Sprintf("; %s lies on a bound", trigger)
	}
	return text
}
