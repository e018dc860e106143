package api

import (
	"fmt"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/engine/model"
	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/lua51"
)

// A Warning is one that a script is given.
type Warning struct {
	model.Warning
	// Row is the row of a comparison that it is about, counted from 1, or 0.
	Row int
	// Message is the text as it is shown, after the script's line and the function.
	Message string
}

// Untyped makes a warning of no known kind or subject.
func Untyped(text string) model.Warning {
	return model.Warning{Kind: "other", Text: text, Summary: text}
}

// Spelt returns w with the Go names in its texts put into Lua.
func Spelt(w model.Warning) model.Warning {
	w.Text, w.Summary = spelling.Replace(w.Text), spelling.Replace(w.Summary)
	return w
}

// Tell shows w, unless Quietly is collecting.
func (s *Session) Tell(w Warning) {
	s.telling.Lock() // a callback may warn from any worker
	defer s.telling.Unlock()
	if s.collected != nil {
		*s.collected = append(*s.collected, w)
	} else {
		s.Warn(w.Message)
	}
}

// TellText shows a message that is whole as it is.
func (s *Session) TellText(message string) {
	s.Tell(Warning{Warning: Untyped(message), Message: message})
}

// Quietly runs work, and returns the warnings that it would have shown.
func (s *Session) Quietly(work func()) (warnings []Warning) {
	defer func(outer *[]Warning) { s.collected = outer }(s.collected)
	s.collected = &warnings
	work()
	return warnings
}

// Warn shows warnings, with the script's line and the function.
func (c *Call) Warn(warnings ...model.Warning) { c.WarnOfRow(0, "", warnings...) }

// WarnOfRow is Warn for a row of a comparison, whose name is shown too.
func (c *Call) WarnOfRow(row int, name string, warnings ...model.Warning) {
	if row > 0 {
		name += ": "
	}
	for _, w := range warnings {
		w = Spelt(w)
		*c.Warned() = append(*c.Warned(), w.Text)
		c.Session.Tell(Warning{w, row, lua51.Where(c.L) + ": " + c.Session.shownName(c.L, c.name) + ": " + name + w.Text})
	}
}

// Warnf shows an Untyped warning.
func (c *Call) Warnf(format string, args ...any) { c.Warn(Untyped(fmt.Sprintf(format, args...))) }

// WarnAll shows Untyped warnings, and lists them for a result.
func (c *Call) WarnAll(warnings []string) lua.LValue {
	c.Warn(lists.Map(warnings, Untyped)...)
	return NewStrings(c.L, lists.Map(warnings, spelling.Replace)...)
}

// WarnOnce shows message after the script's line, unless that line has had it already.
func (c *Call) WarnOnce(message string) {
	shown := lua51.Where(c.L) + ": " + message
	if _, told := c.Session.told.LoadOrStore(shown, true); !told {
		c.Session.Tell(Warning{Warning: Untyped(message), Message: shown})
	}
}

// Warned points to the warnings of this call, those to come included.
func (c *Call) Warned() *[]string {
	if c.warned == nil {
		c.warned = new([]string)
	}
	return c.warned
}
