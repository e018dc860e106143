package luabind

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/help"
)

//go:generate go test -run "TestGeneratedFiles|TestTutorial" -update

// Definitions returns the file that tells the Lua language server about dmg.
func Definitions() string {
	declareModules()
	return help.Definitions()
}

func helpFunc() api.Func {
	return api.Func{
		Name:    "help",
		Summary: "Prints the parameters, formula and an example of a function, or lists all there is.",
		Args:    []api.Param{{Name: "topic", Kind: api.Any, Doc: "a function, a group such as `dmg.dist`, an object, or the name of one of them or of a key"}},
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
	if v.Type() != lua.LTString {
		c.Failf("got %s that is no part of dmg; help() lists all there is", api.Describe(v))
	}
	return v.String()
}
