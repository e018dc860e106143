package format

import (
	"fmt"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
)

// briefDepth is how many levels of tables are shown.
const briefDepth = 3

// Brief shows a parameter on one line.
func Brief(v lua.LValue) string { return briefTo(v, briefDepth) }

func briefTo(v lua.LValue, depth int) string {
	const mostItems = 6
	switch v := v.(type) {
	case lua.LNumber:
		return Parameter(float64(v))
	case lua.LString:
		return fmt.Sprintf("%q", string(v))
	case *lua.LFunction:
		if v.Proto != nil {
			return fmt.Sprintf("function at %s:%d", v.Proto.SourceName, v.Proto.LineDefined)
		}
	case *lua.LUserData:
		switch value := v.Value.(type) {
		case interface{ Brief() string }:
			return value.Brief()
		case fmt.Stringer:
			return value.String()
		}
	case *lua.LTable:
		var shown []string
		for key, item := v.Next(lua.LNil); key != lua.LNil; key, item = v.Next(key) {
			if len(shown) == mostItems || depth == 0 {
				shown = append(shown, "...")
				break
			}
			text := briefTo(item, depth-1)
			if name, ok := key.(lua.LString); ok {
				text = string(name) + " = " + text
			}
			shown = append(shown, text)
		}
		return "{" + strings.Join(shown, ", ") + "}"
	}
	return api.Describe(v)
}

// Unbraced shows the contents of a table on one line.
func Unbraced(table lua.LValue) string {
	return strings.TrimSuffix(strings.TrimPrefix(Brief(table), "{"), "}")
}
