package luabind

import (
	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	luamodel "dmgsh/luabind/internal/bind/model"
	"dmgsh/luabind/internal/lua51"
)

var warningFuncs = []api.Func{
	{
		Name:    "dmg.quietly",
		Summary: "Calls a function, and returns its result and the warnings that it would have shown: as texts, and as doubts.",
		Args:    []api.Param{{Name: "work", Kind: api.Function, Required: true, Doc: "the function"}},
		Returns: "any, string[], dmg.doubt[]",
		Example: `local _, warnings, doubts = dmg.quietly(function() dmg.warn("the log is short") end)
print(warnings[1], doubts[1].kind)`,
		Run: func(c *api.Call) (result lua.LValue) {
			messages, doubts := c.L.NewTable(), c.L.NewTable()
			for _, w := range c.Session.Quietly(func() { result = lua51.CallOne(c.L, c.Value("work")) }) {
				messages.Append(lua.LString(w.Message))
				doubts.Append(luamodel.NewDoubt(c, w.Warning, w.Row))
			}
			c.Also(messages, doubts)
			return result
		},
	},
	{
		Name:    "dmg.warn",
		Summary: "Gives a warning as dmgsh gives its own, with the script's file and line.",
		Args: []api.Param{{Name: "message", Kind: api.Either(api.String, api.Table), Required: true,
			Doc: "what to say, or a table with the fields of a `doubt`"}},
		Example: `dmg.quietly(function() dmg.warn{text = "the log is short", about = "data"} end)`,
		Run: func(c *api.Call) lua.LValue {
			w := api.Warning{Warning: api.Untyped(c.String("message"))}
			if c.Table("message") != nil {
				w = luamodel.ToDoubt(c, "message", c.Value("message"))
			}
			w.Message = lua51.Where(c.L) + ": " + w.Text
			c.Session.Tell(w)
			return nil
		},
	},
}
