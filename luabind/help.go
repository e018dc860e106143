package luabind

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/field"
	"dmgsh/luabind/internal/help"
	"dmgsh/luabind/internal/lua51"
)

//go:generate go test -run "TestGeneratedFiles|TestTutorial|TestPictures" -update

// Definitions returns the file that tells the Lua language server about dmg.
func Definitions() string {
	declareModules()
	return help.Definitions()
}

func helpFunc() api.Func {
	return api.Func{
		Name:    "help",
		Summary: "Prints the parameters, formula and an example of a function, or lists all there is.",
		Args:    []api.Param{{Name: "topic", Kind: api.Any, Doc: "a function, a group such as `dmg.dist`, an object, or the name of one of them, of a key, a field or a module, or words to search for"}},
		Example: "help(dmg.dist.weibull)\nhelp \"optimize\"",
		Run: func(c *api.Call) lua.LValue {
			text := help.Overview()
			if c.Has("topic") {
				text = api.Must(help.Find(topicOf(c, c.Value("topic"))))
			}
			fmt.Fprintln(c.Session.Stdout, text)
			return nil
		},
	}
}

func topicOf(c *api.Call, v lua.LValue) string {
	if name := c.Session.NameOf(v); name != "" {
		return name
	}
	if t := api.TypeOf(v); t != nil {
		return t.Name + ":"
	}
	if name := nameInModule(c, v); name != "" {
		return name
	}
	if fn, ok := v.(*lua.LFunction); ok {
		if name, isLuas := lua51.StdName(fn); isLuas {
			c.Failf("%s is Lua's own; see the Lua 5.1 reference manual", name)
		}
	}
	if v.Type() != lua.LTString {
		c.Failf("got %s that is no part of dmg; help() lists all there is", api.Describe(v))
	}
	return v.String()
}

// nameInModule names a loaded module of stdlib, or one of its functions, and is "" for other values.
func nameInModule(c *api.Call, v lua.LValue) (name string) {
	library, _ := c.L.G.Global.RawGetString("package").(*lua.LTable)
	if library == nil {
		return ""
	}
	for _, module := range help.Modules() {
		loaded := field.TableIn(field.TableIn(library, "loaded"), "dmg."+module)
		if v == loaded {
			return "dmg." + module
		}
		loaded.ForEach(func(key, member lua.LValue) {
			if member == v && v.Type() == lua.LTFunction {
				name = module + "." + key.String()
			}
		})
	}
	return name
}
