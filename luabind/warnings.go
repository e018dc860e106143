package luabind

import (
	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/lua51"
)

var warningFuncs = []api.Func{
	{
		Name:    "dmg.quietly",
		Summary: "Calls a function, and returns its result and a list of the warnings that it would have shown.",
		Args:    []api.Param{{Name: "work", Kind: api.Function, Required: true, Doc: "the function"}},
		Returns: "any, string[]",
		Example: `local _, warnings = dmg.quietly(function() dmg.warn("the log is short") end)
print(warnings[1])`,
		Run: func(c *api.Call) (result lua.LValue) {
			c.Also(api.NewStrings(c.L, c.Session.Quietly(func() { result = lua51.CallOne(c.L, c.Value("work")) })...))
			return result
		},
	},
	{
		Name:    "dmg.warn",
		Summary: "Gives a warning as dmgsh gives its own, with the script's file and line.",
		Args:    []api.Param{{Name: "message", Kind: api.String, Required: true, Doc: "what to say"}},
		Example: `dmg.quietly(function() dmg.warn("the log is short") end)`,
		Run: func(c *api.Call) lua.LValue {
			c.Session.Warn(lua51.Where(c.L) + ": " + c.String("message"))
			return nil
		},
	},
}
