package api

import (
	"fmt"
	"runtime"
	"sync"
	"weak"

	lua "github.com/yuin/gopher-lua"
)

// A Source says where in a file the items of a list came from.
type Source struct {
	File, Column string
	// Rows are numbered as an editor or a spreadsheet shows them.
	Rows []int
	// Holds reports whether v is what was read at that index, as scripts may sort or edit a list.
	Holds func(index int, v lua.LValue) bool
}

// sources is kept beside the lists, so that they stay plain tables with no metatable.
var sources sync.Map // from weak.Pointer[lua.LTable] to Source

// SetSource notes where list came from, for as long as it lives. s must not refer to it.
func SetSource(list *lua.LTable, s Source) {
	key := weak.Make(list)
	sources.Store(key, s)
	runtime.AddCleanup(list, func(key weak.Pointer[lua.LTable]) { sources.Delete(key) }, key)
}

// SourceOf returns where list came from, if it still is as it was read.
func SourceOf(list *lua.LTable) (Source, bool) {
	stored, _ := sources.Load(weak.Make(list))
	s, ok := stored.(Source)
	if !ok {
		return s, false
	}
	items := leadingItems(list)
	ok = len(items) == len(s.Rows)
	for k := 0; ok && k < len(items); k++ {
		ok = s.Holds(k, items[k])
	}
	return s, ok
}

// Row names the place of the item at index, from 0.
func (s Source) Row(index int) string { return fmt.Sprintf("%s, row %d", s.File, s.Rows[index]) }

// ItemName is for a message about the item at index, from 0, of the list called name.
func ItemName(name string, list *lua.LTable, index int) string {
	name = fmt.Sprintf("%s[%d]", name, index+1)
	if s, ok := SourceOf(list); ok {
		name += fmt.Sprintf(" (%s, column %q)", s.Row(index), s.Column)
	}
	return name
}
