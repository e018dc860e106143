package study

import (
	"context"
	"fmt"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/fitted"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/lua51"
)

func tuneFuncs() []api.Func {
	method := luamodel.MethodParam()
	method.Doc = `"direct" integrates, if it takes the model and the policies; the default is "simulate"`
	return []api.Func{{
		Name:    "model:tune",
		Summary: "The best of a family of policies, such as Z(t) = a − b·t or a rule with thresholds.",
		Doc: "All members see the same histories, and the reported rate comes from others. " +
			"The result's `parameters` have few digits, and are exactly those that were priced. One that lies on its bound gets a warning.",
		Keys: slices.Concat(
			[]api.Param{{
				Name: "policy", Required: true, Doc: "takes the parameters by name, and returns a table of policy keys",
				Kind: api.Kind{Type: "fun(p: table<string, number>): table", Want: "function(p)", Accepts: api.Function.Accepts},
			}},
			variableKeys, []api.Param{method}, sampleKeys(),
		),
		Returns: "dmg.result",
		Example: parts.ExampleModel + `local best = m:tune{
  bounds = {a = {20, 50}, b = {0, 2}}, cycles = 5000,
  policy = function(p) return {Z = function(t) return p.a - p.b * t end} end,
}
print(best)
print(best.parameters.a, best.parameters.b)`,
		Run: tune,
	}}
}

func tune(c *api.Call) lua.LValue {
	variables := searchVariables(c)
	var given *api.Call // the latest policy, which in the end is the best
	family := optimize.Family{Parameters: variables, Policy: func(x []float64) (_ model.Policy, err error) {
		given, err = policyIn(c, lua51.CallOne(c.L, c.Value("policy"), namedPoint(c.L, variables, x)))
		if err != nil {
			return model.Policy{}, err
		}
		return luamodel.ToPolicy(given), nil
	}}
	report, end := c.Progress()
	defer end()
	o := optimize.TuneOptions{Method: model.Method(c.String("method")), Sim: simOptions(c)}
	o.Sim.Progress = report
	o.Within = func(ctx context.Context, work func(context.Context, bool) error) error {
		return parts.HostOf(c).Run(ctx, work)
	}
	best := api.Must(optimize.Tune(c.Context(), luamodel.Class.Self(c).Build(c), family, o))
	fits := luamodel.Class.Self(c).Fits(c)
	best.Warnings = append(best.Warnings, Solve(c, func(ctx context.Context, m model.Model, o sim.Options) ([]string, error) {
		return fits.Doubts(ctx, m, fitted.Advice{Result: best.Result, Sim: o})
	})...)
	return field.Set(NewOptimum(given, best.Optimum), field.Of("parameters", namedPoint(c.L, variables, best.Parameters)))
}

// policyIn reads what the policy function returned. A fault in it is an error and
// does not stop the call, as the search may pass over it.
func policyIn(c *api.Call, returned lua.LValue) (given *api.Call, err error) {
	if !api.Table.Accepts(returned) {
		return nil, fmt.Errorf("the policy function must return a table such as {T = p.a}, but gave %s", api.Describe(returned))
	}
	err = api.Try(func() { given = c.Unpack("policy", returned, luamodel.PolicyKeys()) })
	return given, err
}
