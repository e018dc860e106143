package study

import (
	"context"
	"fmt"
	"math"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/fitted"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
	"dmgsh/engine/study"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/luabind/internal/lua51"
)

func tuneFuncs() []api.Func {
	method := luamodel.MethodParam()
	method.Doc = `"direct" integrates, if it takes the model and the policies; by default the rate is simulated, though the direct method may choose the policy where failures are rare`
	return []api.Func{{
		Name:    "model:tune",
		Summary: "The best of a family of policies, such as Z(t) = a − b·t or a rule with thresholds.",
		Doc: "All members see the same histories, and the reported rate comes from others. " +
			"The result's `parameters` have few digits, and are exactly those that were priced. One that lies on its bound, or makes no difference, gets a warning.",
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
	var given *api.Call // the latest policy, which at the end of the search is the best
	family := optimize.Family{Parameters: variables, Policy: func(x []float64) (_ model.Policy, err error) {
		given, err = policyIn(c, lua51.CallOne(c.L, c.Value("policy"), newParameters(c, variables, x)))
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
	fits, givenBest := luamodel.Class.Self(c).Fits(c), given
	doubts := Solve(c, func(ctx context.Context, m model.Model, o sim.Options) ([]model.Warning, error) {
		return fits.Check(ctx, m, fitted.Advice{Result: best.Result, Sim: o})
	})
	best.Doubts = slices.Concat(best.Doubts, idleParameters(c, family, best), doubts)
	return field.Set(NewOptimum(givenBest, best.Optimum), field.Of("parameters", namedPoint(c.L, variables, best.Parameters)))
}

// idleParameters warns of those that leave the rate as it is, to the last bit, across their range.
// What the function reads cannot be watched, as it may do so in a callback.
func idleParameters(c *api.Call, family optimize.Family, best optimize.Tuned) (warnings []model.Warning) {
	// rate is NaN, which equals nothing, for a point that has none.
	rate := func(x []float64, cycles int) (rate float64) {
		rate = math.NaN()
		c.Session.Quietly(func() {
			_ = api.Try(func() {
				policy := api.Must(family.Policy(x))
				rate = Solve(c, func(ctx context.Context, m model.Model, o sim.Options) (model.Result, error) {
					o.Cycles, o.Precision, o.Estimator = cycles, 0, model.Plain
					return study.Evaluate(ctx, m, policy, study.Options{Method: best.Method, Sim: o})
				}).Rate
			})
		})
		c.Check(c.Context().Err())
		return rate
	}
	matters := func(k, cycles int) bool {
		v, x, atBest := family.Parameters[k], slices.Clone(best.Parameters), rate(best.Parameters, cycles)
		return slices.ContainsFunc([]float64{0.3, 0.7, 1, 0.03}, func(share float64) bool {
			x[k] = v.Lo + share*(v.Hi-v.Lo)
			if v.Integer {
				x[k] = min(max(math.Round(x[k]), math.Ceil(v.Lo)), math.Floor(v.Hi))
			}
			return rate(x, cycles) != atBest
		})
	}
	const few, many = 100, 10_000 // cycles; the few clear nearly every parameter
	for k, v := range family.Parameters {
		if v.Lo < v.Hi && !matters(k, few) && !matters(k, many) {
			warnings = append(warnings, model.Warning{
				Kind: "idle_parameter", About: model.AboutPolicy,
				Text: fmt.Sprintf("the parameter %s makes no difference to the rate within its bounds, so its value means nothing; "+
					"check that policy reads it by that name", v.Name),
				Summary: fmt.Sprintf("The setting %s has no effect on the cost, so part of the intended policy may be missing.", v.Name),
			})
		}
	}
	return warnings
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
