package api

import (
	"fmt"
	"math"
	"strings"

	"github.com/agnivade/levenshtein"
	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/lua51"
)

// Check returns nil if k accepts v, and otherwise an error that calls v name.
func (k Kind) Check(name string, v lua.LValue) error {
	if k.accepts(v) {
		return nil
	}
	if t, ok := v.(*lua.LTable); ok && k.item != nil {
		for i, item := range leadingItems(t) {
			if !k.item.accepts(item) {
				if _, fromFile := SourceOf(t); fromFile && isEmptyCell(item) {
					return fmt.Errorf("%s must be %s, got an empty cell; fill it in, or leave out its row with the table's filter", ItemName(name, t, i), k.item.Want)
				}
				return k.item.Check(ItemName(name, t, i), item)
			}
		}
	}
	return fmt.Errorf("%s must be %s, got %s%s", name, k.Want, Describe(v), k.remedy(v))
}

func isEmptyCell(v lua.LValue) bool {
	x, ok := v.(lua.LNumber)
	return ok && math.IsNaN(float64(x)) || v == lua.LString("")
}

func (k Kind) remedy(v lua.LValue) string {
	if s, ok := v.(lua.LString); ok {
		if x, ok := lua51.ParseNumber(string(s)); ok && k.accepts(lua.LNumber(x)) {
			return "; convert it with tonumber"
		}
		if near := Nearest(string(s), k.Choices); near != "" {
			return fmt.Sprintf("; did you mean %q?", near)
		}
	}
	if k.Remedy != "" {
		return "; " + k.Remedy
	}
	return ""
}

// Describe shows a value in a few words, for an error message.
func Describe(v lua.LValue) string {
	const longest = 40
	if t := TypeOf(v); t != nil {
		return t.Noun
	}
	switch v := v.(type) {
	case lua.LNumber:
		return FormatNumber(float64(v))
	case lua.LString:
		if len(v) > longest {
			return fmt.Sprintf("the string %q...", string(v[:longest]))
		}
		return fmt.Sprintf("the string %q", string(v))
	case lua.LBool, *lua.LNilType:
		return v.String()
	case *lua.LTable:
		return describeTable(v)
	}
	return "a " + v.Type().String()
}

// describeTable spells out a few numbers, such as a range.
func describeTable(t *lua.LTable) string {
	const most = 4
	items, isList := List(t)
	if !isList || len(items) > most {
		return "a table"
	}
	shown := make([]string, len(items))
	for k, item := range items {
		if item.Type() != lua.LTNumber {
			return "a table"
		}
		shown[k] = Describe(item)
	}
	return "{" + strings.Join(shown, ", ") + "}"
}

// FormatNumber writes x as Lua's print does, but for a plain "nan".
func FormatNumber(x float64) string {
	if math.IsNaN(x) {
		return "nan"
	}
	return lua51.FormatNumber(x)
}

// Nearest returns the name of which word is most likely a slip, or "".
func Nearest(word string, names []string) string {
	const longest = 64
	if word == "" || len(word) > longest {
		return ""
	}
	word = strings.ToLower(word)
	best, least := "", math.MaxInt
	for _, name := range names {
		if d, near := distance(word, strings.ToLower(name)); near && d < least {
			best, least = name, d
		}
	}
	return best
}

// distance counts the edits between two words, with a swap of neighbours as one.
func distance(a, b string) (edits int, near bool) {
	for k := 1; k < len(a) && len(a) == len(b); k++ {
		if a != b && a[:k-1]+a[k:k+1]+a[k-1:k]+a[k+1:] == b {
			return 1, true
		}
	}
	edits = levenshtein.ComputeDistance(a, b)
	within := min(len(a), len(b)) >= 4 && (strings.Contains(a, b) || strings.Contains(b, a))
	return edits, within || edits <= max(len(a), len(b))/3
}

// Unknown is the error for a word that is not among names. what is "key", say.
func Unknown(what, word string, names []string) error {
	if near := Nearest(word, names); near != "" {
		return fmt.Errorf("unknown %s %q; did you mean %q?", what, word, near)
	}
	if len(names) == 0 {
		return fmt.Errorf("unknown %s %q; there are none", what, word)
	}
	return fmt.Errorf("unknown %s %q; choose from %s", what, word, Join(names, "and"))
}

// Join lists words as "a, b and c", with last in place of "and".
func Join(words []string, last string) string {
	n := len(words)
	if n < 2 {
		return strings.Join(words, "")
	}
	return strings.Join(words[:n-1], ", ") + " " + last + " " + words[n-1]
}
