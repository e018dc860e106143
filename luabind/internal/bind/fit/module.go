// Package fit binds the estimates from data, and the bootstrap.
package fit

import (
	"slices"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/parts"
)

// Module is what the package gives to scripts.
var Module = api.Module{
	Groups: []api.Group{
		{Name: "dmg.fit", Summary: "The parts of a model, estimated from data."},
	},
	Types: []*api.Type{bootstrapRecord.Type, failureFitRecord.Type, originClass.Type, regressionClass.Type, shockFitRecord.Type},
	Fields: map[*api.Type][]api.Param{
		parts.Dist.Type:     slices.Concat(distFields, repairFields),
		parts.Strength.Type: slices.Concat(strengthFields, degradationFields),
		parts.Arrivals.Type: fitFields(mcfField),
	},
	Funcs: slices.Concat(bootstrapFuncs, fitDistFuncs, covariateFuncs, fitShocksFuncs(), fitStrengthFuncs(),
		[]api.Func{fitDegradationFunc, fitRepairsFunc, fitFailuresFunc, originWarningsFunc}),
}
