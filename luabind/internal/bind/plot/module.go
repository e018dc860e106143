// Package plot binds the plots.
package plot

import (
	"slices"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/parts"
	"dmgsh/stdlib"
)

// Module is what the package gives to scripts.
var Module = api.Module{
	Funcs: slices.Concat([]api.Func{dmgPlot}, fitPlotFuncs(), recordsPlotFuncs, plotTableFuncs),
	Scripts: []api.Script{
		{FS: stdlib.Modules(), Path: "dmg/internal/plot_cost.lua", Setup: parts.ExampleModel, Names: []string{"model:plot_curve", "model:plot_surface"}},
		{FS: stdlib.Modules(), Path: "dmg/internal/plot_life.lua", Setup: parts.ExampleModel, Names: []string{"model:plot_histories", "model:plot_survival"}},
		{FS: stdlib.Modules(), Path: "dmg/internal/report.lua", Setup: parts.ExampleModel, Names: []string{"model:report"}},
	},
	Kit: kit,
}
