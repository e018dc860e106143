package luabind

import (
	"cmp"
	"fmt"
	"regexp"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

var (
	exitCommand = regexp.MustCompile(`^(exit|quit)(?:\s*\(\s*(\d*)\s*\)|\s+(\d+))?;?$`)
	// help, help TOPIC, help(TOPIC), ?, ?TOPIC and TOPIC?
	helpCommand = regexp.MustCompile(`^(?:help|\?|help\s+(\w[\w.: ]*)|help\s*\(\s*([\w.:]+)\s*\)|\?\s*([\w.:]+)|([\w.:]+)\?)$`)
	// A variable, or a field of one.
	pathEntry = regexp.MustCompile(`^[A-Za-z_]\w*(\.[A-Za-z_]\w*)*$`)
)

// asLua turns the commands that people try at any prompt into Lua. A variable
// of the user's with the same name comes first.
func (rt *Runtime) asLua(entry string) string {
	text := strings.TrimSpace(entry)
	if match := exitCommand.FindStringSubmatch(text); match != nil && rt.variable(match[1]) == lua.LNil {
		return "os.exit(" + match[2] + match[3] + ")"
	}
	match := helpCommand.FindStringSubmatch(text)
	if match == nil || rt.session.NameOf(rt.variable("help")) != "help" {
		return entry
	}
	topic := cmp.Or(match[1:]...)
	first, _, _ := strings.Cut(topic, ".")
	value := rt.variable(first)
	// A number in T, or Lua's own table, does not hide the topic of that name.
	isObject := value.Type() == lua.LTTable && topic != "table" || value.Type() == lua.LTUserData || value.Type() == lua.LTFunction
	switch {
	case topic == "" || topic == "nil":
		return "help()"
	case pathEntry.MatchString(topic) && (isObject || value.Type() == lua.LTString && match[2] != ""):
		return fmt.Sprintf("help(%s or %q)", topic, topic)
	}
	return fmt.Sprintf("help(%q)", topic)
}
