// Package pretty shows Lua values to a person, nested tables included.
package pretty

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/lua51"
)

const (
	width     = 80
	deepest   = 6
	mostItems = 100  // of one table
	mostInAll = 2000 // so that tables which share tables stay short
)

func isIdentifier(s string) bool {
	const digits, letters = "0123456789", "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ_"
	return s != "" && strings.Contains(letters, s[:1]) && strings.Trim(s, letters+digits) == ""
}

// Format shows v. It calls __tostring metamethods, so it may raise a Lua error.
func Format(L *lua.LState, s *api.Session, v lua.LValue) string {
	if text, ok := v.(lua.LString); ok {
		return string(text)
	}
	p := printer{L: L, session: s}
	return p.value(v)
}

type printer struct {
	L       *lua.LState
	session *api.Session
	open    []*lua.LTable
	shown   int
}

func (p *printer) value(v lua.LValue) string {
	if p.L.GetMetaField(v, "__tostring") != lua.LNil {
		return lua51.ToString(p.L, v)
	}
	switch v := v.(type) {
	case lua.LNumber:
		return lua51.FormatNumber(float64(v))
	case lua.LString:
		return strconv.Quote(string(v))
	case *lua.LFunction:
		if f := p.session.FuncOf(v); f != nil {
			return "function " + f.Usage()
		}
		if v.Proto != nil {
			return fmt.Sprintf("function at %s:%d", v.Proto.SourceName, v.Proto.LineDefined)
		}
		return "built-in function"
	case *lua.LTable:
		return p.table(v)
	}
	return v.String()
}

func (p *printer) table(t *lua.LTable) string {
	if slices.Contains(p.open, t) {
		return "<cycle>"
	}
	if len(p.open) == deepest {
		return "{...}"
	}
	p.open = append(p.open, t)
	defer func() { p.open = p.open[:len(p.open)-1] }()

	var entries []string
	left, listed := 0, 0
	for key, v := t.Next(lua.LNil); key != lua.LNil; key, v = t.Next(key) {
		if len(entries) == mostItems || p.shown == mostInAll {
			left++
			continue
		}
		p.shown++
		text := p.value(v)
		switch {
		case strings.Contains(text, "\n") && !strings.HasPrefix(text, "{"):
			text = p.key(key) + " =\n" + indent(text) // keeps a summary's columns aligned
		case key == lua.LNumber(listed+1):
			listed++
		default:
			text = p.key(key) + " = " + text
		}
		entries = append(entries, text)
	}
	isList := listed == len(entries)
	if left > 0 {
		entries = append(entries, fmt.Sprintf("... %d more", left))
	}
	return layOut(entries, isList, width-2*len(p.open))
}

func (p *printer) key(key lua.LValue) string {
	if name, ok := key.(lua.LString); ok && isIdentifier(string(name)) {
		return string(name)
	}
	return "[" + p.value(key) + "]"
}

// layOut puts entries on one line if they fit, and else one to a line, or as
// many as fit for a list.
func layOut(entries []string, isList bool, room int) string {
	fits := func(text string) bool { return utf8.RuneCountInString(text) <= room && !strings.Contains(text, "\n") }
	if line := "{" + strings.Join(entries, ", ") + "}"; fits(line) {
		return line
	}
	var lines []string
	for _, entry := range entries {
		if n := len(lines); isList && n > 0 && !strings.HasPrefix(entry, "{") && fits(lines[n-1]+" "+entry+",") {
			lines[n-1] += " " + entry + ","
		} else {
			lines = append(lines, entry+",")
		}
	}
	return "{\n" + indent(strings.Join(lines, "\n")) + "\n}"
}

func indent(text string) string { return "  " + strings.ReplaceAll(text, "\n", "\n  ") }
