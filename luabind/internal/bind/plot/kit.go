package plot

import (
	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/format"
)

// kit serves the presets that are written in Lua.
var kit = []api.Func{
	{Name: "figure", Keys: withFigureKeys()},
	{Name: "colour bar", Keys: colourBarKeys()},
	{
		Name: "plot", Summary: "Is dmg.plot for a preset, whose title, labels and limits give way to the user's.",
		Args:  []api.Param{{Name: "user", Kind: api.Table, Keys: dmgPlot.Keys}},
		Items: dmgPlot.Items, Keys: dmgPlot.Keys,
		Run: func(c *api.Call) lua.LValue { return showFigure(c.Sub("user"), withKeys(c, seriesFigure(c))) },
	},
	{
		Name: "number", Summary: "Shows a number that the user gave, or an estimate down to its standard error.",
		Args: []api.Param{{Name: "x", Kind: api.Real}, {Name: "se", Kind: api.Real}},
		Run: func(c *api.Call) lua.LValue {
			if c.Has("se") {
				return lua.LString(format.ToError(c.Number("x"), c.Number("se")))
			}
			return lua.LString(format.Parameter(c.Number("x")))
		},
	},
}
