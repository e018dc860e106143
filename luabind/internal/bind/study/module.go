// Package study binds the questions put to a model: evaluate, compare, optimize and the rest.
package study

import (
	"slices"

	"dmgsh/luabind/internal/api"
)

// Module is what the package gives to scripts.
var Module = api.Module{
	Types: []*api.Type{livesClass.Type, minimumRecord.Type},
	Funcs: slices.Concat(
		compareFuncs(), curveFuncs(), evaluateFuncs(), explainFuncs(), historiesFuncs(),
		lifetimeFuncs(), minimizeFuncs(), optimizeFuncs(), projectFuncs(),
	),
}
