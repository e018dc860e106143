package data

import (
	"os"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
)

var mkdirFuncs = []api.Func{{
	Name:    "dmg.mkdir",
	Summary: "Makes a folder, and any above it, unless it is there already.",
	Args:    []api.Param{{Name: "path", Kind: api.String, Required: true, Doc: "the folder"}},
	Example: `dmg.mkdir("results/plots")
dmg.plot{y = {1, 4, 9}, file = "results/plots/squares.svg"}`,
	Run: func(c *api.Call) lua.LValue {
		if c.String("path") == "" {
			c.Failf(`path is empty; for the current folder write "."`)
		}
		c.Check(os.MkdirAll(c.String("path"), 0o777))
		return nil
	},
}}
