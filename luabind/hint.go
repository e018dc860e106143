package luabind

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/help"
)

// habits answers the names that other shells and languages have.
var habits = func() map[string]string {
	byName := map[string]string{}
	for names, hint := range map[string]string{
		"exit quit q bye":        "a script ends with os.exit(), and the shell with exit or Ctrl-D",
		"clear cls":              "Ctrl-L clears the screen",
		"ls dir who whos vars":   "Tab completes the names that are set, and help lists dmgsh's",
		"history":                "Up and Ctrl-R recall earlier entries",
		"examples example":       "dmgsh --examples lists the scenarios",
		"version":                "did you mean dmg.version?",
		"source run import":      `dofile "plan.lua" runs a script`,
		"len length":             "the length of x is #x",
		"range":                  "a loop is written for i = 1, n do ... end",
		"str":                    "did you mean tostring?",
		"int float":              "did you mean tonumber?",
		"True TRUE False FALSE":  "Lua has true and false",
		"None NULL null":         "Lua has nil",
		"inf Inf":                "did you mean math.huge?",
		"printf sprintf println": "Lua has print and string.format",
	} {
		for name := range strings.FieldsSeq(names) {
			byName[name] = hint
		}
	}
	return byName
}()

// hint says what may have been meant by a global that is not set, or is "".
func (rt *Runtime) hint(name string) string {
	if habits[name] != "" {
		return habits[name]
	}
	if slices.Contains(help.Modules(), name) {
		return fmt.Sprintf("load it first: %s = require \"dmg.%[1]s\"", name)
	}
	var meant []string
	for _, f := range api.Funcs() {
		if f.ShortName() == name {
			meant = append(meant, f.Name)
		}
	}
	if group, ok := rt.session.Module.RawGetString(name).(*lua.LTable); ok && rt.session.NameOf(group) != "" {
		meant = []string{"dmg." + name}
	}
	if library, ok := rt.variable("math").(*lua.LTable); ok && library.RawGetString(name) != lua.LNil {
		meant = append(meant, "math."+name)
	}
	if meant == nil {
		return ""
	}
	return "did you mean " + api.Join(meant, "or") + "?"
}

func (rt *Runtime) warnOfUnset(path string) {
	hint := rt.hint(strings.TrimPrefix(path, "dmg."))
	if hint != "" {
		rt.session.TellText(path + " is not set; " + hint)
	}
}

// variable is the value that an entry would see, but for a metatable of the globals.
func (rt *Runtime) variable(name string) lua.LValue {
	if v, ok := rt.state.Locals()[name]; ok {
		return v
	}
	return rt.state.L.G.Global.RawGetString(name)
}

var unsetGlobal = regexp.MustCompile(`attempt to (?:call|index) global '(\w+)' \(a nil value\)$`)

// withHint adds to Lua's error about an unset global. pcall still sees Lua's own words.
func (rt *Runtime) withHint(err error) error {
	match := unsetGlobal.FindStringSubmatch(err.Error())
	if match == nil || rt.hint(match[1]) == "" {
		return err
	}
	return fmt.Errorf("%w; %s", err, rt.hint(match[1]))
}

var keyWithName = regexp.MustCompile(`[{,]\s*(\w+)\s*=\s*([A-Za-z_]\w*)\b\s*(?:[,}]|$)`)

// warnOfUnsetValues catches {over = T} and {restrict_z = True}, which Lua reads as no key at all.
func (rt *Runtime) warnOfUnsetValues(entry string) {
	for rest := entry; ; {
		at := keyWithName.FindStringSubmatchIndex(rest)
		if at == nil {
			return
		}
		key, name := rest[at[2]:at[3]], rest[at[4]:at[5]]
		rest = rest[at[5]:]
		hint := ""
		switch {
		case slices.Contains([]string{"True", "TRUE", "False", "FALSE"}, name):
			hint = fmt.Sprintf("write %s = %s", key, strings.ToLower(name))
		case isChoice(key, name):
			hint = fmt.Sprintf("write %s = %q", key, name)
		}
		if hint != "" && rt.variable(name) == lua.LNil && !declares(entry, name) {
			rt.session.TellText(fmt.Sprintf("%s is not set, so %s is left out; %s", name, key, hint))
		}
	}
}

// declares guesses whether entry gives name a value itself.
func declares(entry, name string) bool {
	return regexp.MustCompile(`\b(local|for|function)\b[\w\s,.:(]*\b` + name + `\b|(^|[^{,\s])\s*\b` + name + `\s*=[^=]`).MatchString(entry)
}

func isChoice(key, word string) bool {
	return slices.ContainsFunc(api.Funcs(), func(f *api.Func) bool {
		return slices.ContainsFunc(f.Keys, func(p api.Param) bool { return p.Name == key && slices.Contains(p.Kind.Choices, word) })
	})
}
