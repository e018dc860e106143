// Package model binds a model, and converts its policies and results.
package model

import (
	"dmgsh/luabind/internal/api"
)

// Module is what the package gives to scripts.
var Module = api.Module{
	Types: []*api.Type{Interval.Type, Class.Type, policyRecord.Type, waitsRecord.Type, simpleRecord.Type, Result.Type, Doubt.Type, sharesRecord.Type, breakdownRecord.Type},
	Funcs: modelFuncs,
}
