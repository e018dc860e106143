package fit

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/luabind/internal/api"
)

// warnOfData shows the warnings of a fit, and lists them for its result.
func warnOfData(c *api.Call, texts []string) lua.LValue {
	list := c.L.NewTable()
	for _, text := range texts {
		w := model.Warning{Kind: "fit", About: model.AboutData, Text: text, Summary: text}
		c.Warn(w)
		list.Append(lua.LString(api.Spelt(w).Text))
	}
	return list
}

func warnOfDataf(c *api.Call, format string, args ...any) {
	warnOfData(c, []string{fmt.Sprintf(format, args...)})
}
