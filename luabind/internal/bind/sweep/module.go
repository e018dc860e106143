// Package sweep binds parameter sweeps.
package sweep

import (
	"dmgsh/luabind/internal/api"
)

// Module is what the package gives to scripts.
var Module = api.Module{
	Types: []*api.Type{pointType.Type},
	Funcs: sweepFuncs,
}
