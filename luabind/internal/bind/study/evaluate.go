package study

import (
	"context"
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/direct"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/luabind/internal/api"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
)

func evaluateFuncs() []api.Func {
	return []api.Func{{
		Name:    "model:evaluate",
		Summary: "The cost rate of one policy.",
		Doc: "The unit is replaced at whichever trigger comes first, or at failure. A trigger that is absent or math.huge never fires. " +
			"Policies evaluated on one seed see the same histories, on any number of workers.",
		Formula: "rate = mean cost of a cycle / mean length of a cycle",
		Keys:    slices.Concat(luamodel.PolicyOrKeys(), []api.Param{luamodel.MethodParam()}, sampleKeys()),
		Returns: "dmg.result",
		Example: parts.ExampleModel + "print(m:evaluate{T = 24.2, N = 13, Z = 21.5})",
		Run:     evaluate,
	}}
}

func evaluate(c *api.Call) lua.LValue {
	given, method := luamodel.GivenPolicy(c), MethodOf(c)
	policy := luamodel.ToPolicy(given)
	return luamodel.NewResult(given, Solve(c, func(ctx context.Context, m model.Model, o sim.Options) (model.Result, error) {
		return evaluateBy(ctx, method, m, policy, o)
	}))
}

func evaluateBy(ctx context.Context, method model.Method, m model.Model, policy model.Policy, o sim.Options) (model.Result, error) {
	if method == model.Direct {
		return direct.Evaluate(ctx, m, policy)
	}
	return sim.Evaluate(ctx, m, policy, o)
}
