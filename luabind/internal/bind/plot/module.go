// Package plot binds the plots.
package plot

import (
	"slices"

	"dmgsh/luabind/internal/api"
)

// Module is what the package gives to scripts.
var Module = api.Module{
	Funcs: slices.Concat(plotCostFuncs(), fitPlotFuncs(), plotLifeFuncs(), plotSeriesFuncs(), plotTableFuncs()),
}
