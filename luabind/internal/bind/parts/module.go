// Package parts binds distributions, random streams and the processes of arrivals,
// damage and strength, whether built in or written in Lua.
package parts

import (
	"slices"

	"dmgsh/luabind/internal/api"
)

// Module is what the package gives to scripts.
var Module = api.Module{
	Groups: []api.Group{
		{Name: "dmg.dist", Summary: "Distributions."},
		{Name: "dmg.arrivals", Summary: "Processes of shock times."},
		{Name: "dmg.damage", Summary: "Damage that is not independent and identical."},
		{Name: "dmg.strength", Summary: "Strength that changes with age."},
	},
	Types: []*api.Type{Dist.Type, PerUnitClass.Type, Arrivals.Type, damageClass.Type, Strength.Type, rngClass.Type, unitClass.Type},
	Funcs: slices.Concat(
		distFuncs(), distCustomFuncs(), distDerivedFuncs(), withMoments(distFamiliesFuncs), perUnitFuncs,
		processFuncs, processArrivalsFuncs, processStrengthFuncs, rngFuncs, scriptedFuncs,
	),
}
