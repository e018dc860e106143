package api

import (
	"fmt"
	"slices"
	"strings"

	lua "github.com/yuin/gopher-lua"
)

// StartEntry begins an entry at the prompt, which is told again of the fields that it
// misses. looking says that it only asks to see a field, so any miss is worth telling.
func (s *Session) StartEntry(looking bool) {
	s.looking = looking
	s.told.Clear()
}

// Looking reports whether a person has asked to see just this field.
func (c *Call) Looking() bool { return c.Session.looking }

// warnOfAbsent says where a record keeps what the script seems to want. It is no
// error, as scripts may test any field for nil, and silent if nothing seems meant.
func (t *Type) warnOfAbsent(c *Call, record *lua.LTable, name string) {
	var remedy string
	switch places := placesOf(record, name, 0); {
	case t.Synonyms[name] != "":
		remedy = "did you mean " + t.Synonyms[name] + "?"
	case places != nil:
		remedy = "did you mean " + Join(places[:min(len(places), 3)], "or") + "?"
	case c.Looking() && len(sortedKeys(record)) > 0:
		remedy = "it has " + Join(sortedKeys(record), "and")
	default:
		return
	}
	c.WarnOnce(fmt.Sprintf("%s has no field %q, so that is nil; %s", t.Noun, name, remedy))
}

// placesOf lists the paths to name within the declared fields of v.
func placesOf(v lua.LValue, name string, depth int) (places []string) {
	const deepest = 3
	t, isTable := v.(*lua.LTable)
	names := FieldNames(v)
	if isTable {
		names = sortedKeys(t)
	}
	declared := TypeOf(v)
	if declared != nil && isTable {
		names = slices.DeleteFunc(Names(declared.Fields), func(field string) bool {
			return t.RawGetString(field) == lua.LNil && t.Len() == 0 // a list may name its items, as an interval does
		})
	}
	for _, field := range names {
		if strings.EqualFold(field, name) {
			places = append(places, field)
		} else if isTable && declared != nil && depth < deepest {
			for _, place := range placesOf(t.RawGetString(field), name, depth+1) {
				places = append(places, field+"."+place)
			}
		}
	}
	return places
}
