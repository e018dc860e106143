// Package study binds the questions put to a model: evaluate, compare, optimize and the rest.
package study

import (
	"slices"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/stdlib"
)

// Module is what the package gives to scripts.
var Module = api.Module{
	Types: []*api.Type{livesClass.Type, minimumRecord.Type, parametersRecord.Type},
	Funcs: slices.Concat(
		compareFuncs, curveFuncs, evaluateFuncs, explainFuncs, historiesFuncs,
		lifetimeFuncs(), minimizeFuncs, optimizeFuncs, projectFuncs, remainingFuncs, adviseFuncs, tuneFuncs(),
	),
	Scripts: []api.Script{{FS: stdlib.Modules(), Path: "dmg/internal/compare.lua", Setup: parts.ExampleModel, Names: []string{"model:compare"}}},
	Kit:     kit,
}
