package study

import (
	"slices"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/study"
	"dmgsh/luabind/internal/api"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/bind/parts"
)

var evaluateFuncs = []api.Func{{
	Name:    "model:evaluate",
	Summary: "The cost rate of one policy.",
	Doc: "The unit is replaced at whichever trigger comes first, or at failure. A trigger that is absent or math.huge never fires. " +
		"Policies evaluated on one seed see the same histories, on any number of workers.",
	Formula: "rate = mean cost of a cycle / mean length of a cycle",
	Keys:    slices.Concat(luamodel.PolicyOrKeys(), []api.Param{luamodel.MethodParam()}, sampleKeys()),
	Returns: "dmg.result",
	Example: parts.ExampleModel + "print(m:evaluate{T = 24.2, N = 13, Z = 21.5})",
	Run: func(c *api.Call) lua.LValue {
		given := luamodel.GivenPolicy(c)
		return luamodel.NewResult(given, solveStudy(c, study.Evaluate, luamodel.ToPolicy(given)))
	},
}}
