package data

import (
	"fmt"
	"math"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/internal/lists"
	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/lua51"
	"dmgsh/luabind/internal/table"
)

// Table is a plain Lua table of lists, which scripts may change. What a list
// cannot say is kept in metatables, under these keys.
var Table = api.NewRecord(api.Type{
	Name: "table", Noun: "a table of columns",
	Summary: "Named columns of one length, each a plain Lua list.",
	Doc: "`t.time` is a column, whatever the letter case of its name; `t[3]` is a row, and `#t` the number of rows. " +
		"An empty cell is NaN among numbers and \"\" among text. Assign a list to add a column, and nil to remove one.",
	Show:  func(c *api.Call, t *lua.LTable) string { return api.Must(ToTable(t)).String() },
	Index: indexTable,
})

const (
	seedKey  = "__seed"  // of a table
	partKey  = "__part"  // of a table
	datesKey = "__dates" // of a column
)

var rowType = api.NewRecord(api.Type{
	Name: "row", Noun: "a row",
	Summary: "A copy of one row of a table, with its cells by column name.",
	Show:    func(c *api.Call, row *lua.LTable) string { return format.Unbraced(row) },
	Index:   findColumn,
})

const exampleTable = "local t = dmg.table{unit = {\"A\", \"B\", \"C\"}, hours = {1200, 950, 1710}}\n"

var tableFuncs = []api.Func{
	{
		Name:    "dmg.table",
		Summary: "A table of columns, which prints aligned, plots and saves.",
		Args: []api.Param{{Name: "data", Kind: api.Table, Required: true,
			Doc: "lists of one length by name, or a list of rows, each a result or a table of values by name"}},
		Returns: "dmg.table",
		Example: exampleTable + "print(t, #t, t.hours[2])\nprint(dmg.table{{x = 1, y = 2}, {x = 2, y = 4}})",
		Run:     func(c *api.Call) lua.LValue { return NewTable(c, TableOf(c, c.Table("data"))) },
	},
	{
		Name:    "table:rows",
		Summary: "An iterator over the number and the cells of each row.",
		Returns: "fun(): integer, dmg.row",
		Example: exampleTable + "for i, row in t:rows() do print(i, row.unit, row.hours) end",
		Run:     iterateRows,
	},
	{
		Name:    "table:columns",
		Summary: "The names of the columns, in order.",
		Returns: "string[]",
		Example: exampleTable + `print(table.concat(t:columns(), ", "))`,
		Run: func(c *api.Call) lua.LValue {
			return api.NewStrings(c.L, api.StringKeys(c.Self.(*lua.LTable))...)
		},
	},
	{
		Name:    "table:filter",
		Summary: "A new table of the rows that pass a test.",
		Args:    []api.Param{{Name: "test", Kind: api.Function, Required: true, Doc: "takes a row, and returns true to keep it"}},
		Returns: "dmg.table",
		Example: exampleTable + "print(t:filter(function(row) return row.hours > 1000 end))",
		Run:     filterRows,
	},
}

// NewTable gives t to Lua.
func NewTable(c *api.Call, t *table.Table) *lua.LTable {
	result := Table.New(c)
	meta := c.L.NewTable()
	result.Metatable.(*lua.LTable).ForEach(meta.RawSet)
	meta.RawSetString("__len", c.L.NewFunction(func(L *lua.LState) int {
		L.Push(lua.LNumber(RowCount(L.CheckTable(1))))
		return 1
	}))
	if t.Seed != nil {
		meta.RawSetString(seedKey, lua.LNumber(*t.Seed))
	}
	meta.RawSetString(partKey, lua.LString(t.Part))
	result.Metatable = meta
	for _, column := range t.Columns {
		result.RawSetString(column.Name, newColumn(c, column))
	}
	return result
}

func newColumn(c *api.Call, column table.Column) *lua.LTable {
	list := c.L.CreateTable(min(column.Len(), lua51.MaxArrayIndex), 0)
	for row := range column.Len() {
		if column.Kind == table.Number {
			list.RawSetInt(row+1, lua.LNumber(column.Numbers[row]))
		} else {
			list.RawSetInt(row+1, fromData(c, column.Value(row)))
		}
	}
	if column.Kind == table.Date {
		meta := c.L.NewTable()
		meta.RawSetString(datesKey, lua.LTrue)
		list.Metatable = meta
	}
	return list
}

// ToTable reads the columns of t as they now are.
func ToTable(t *lua.LTable) (*table.Table, error) {
	result := &table.Table{Part: lua.LVAsString(metaField(t, partKey))}
	if seed, ok := metaField(t, seedKey).(lua.LNumber); ok {
		result.Seed = new(uint64(seed))
	}
	for key, v := t.Next(lua.LNil); key != lua.LNil; key, v = t.Next(key) {
		name, named := key.(lua.LString)
		if !named {
			return nil, fmt.Errorf("columns go by name, but one has the key %s", api.Describe(key))
		}
		column, err := toColumn(string(name), v)
		if err != nil {
			return nil, err
		}
		result.Columns = append(result.Columns, column)
	}
	return result, result.Check()
}

func toColumn(name string, v lua.LValue) (table.Column, error) {
	column := table.Column{Name: name}
	list, ok := v.(*lua.LTable)
	if !ok {
		return column, fmt.Errorf("column %q must be a list, got %s", name, api.Describe(v))
	}
	if HoldsDates(list) {
		column.Kind = table.Date
	}
	for row := range countKeys(list) {
		v := lua51.Index(list, row+1)
		cell, ok := ToCell(v)
		if !ok {
			return column, fmt.Errorf("row %d of column %q must be a number, a string or a boolean, got %s; write 0/0 for an empty cell",
				row+1, name, api.Describe(v))
		}
		column.Append(cell)
	}
	return column, nil
}

func HoldsDates(list *lua.LTable) bool { return metaField(list, datesKey) == lua.LTrue }

func countKeys(t *lua.LTable) (n int) {
	t.ForEach(func(_, _ lua.LValue) { n++ })
	return n
}

func metaField(t *lua.LTable, key string) lua.LValue {
	if meta, ok := t.Metatable.(*lua.LTable); ok {
		return meta.RawGetString(key)
	}
	return lua.LNil
}

// TableOf takes columns by name, or a list of rows.
func TableOf(c *api.Call, data *lua.LTable) *table.Table {
	if data.RawGetInt(1) == lua.LNil {
		return api.Must(ToTable(data))
	}
	rows, ok := ToData(c, data, true).([]any)
	if !ok {
		c.Failf("give either columns by name or a list of rows, not both")
	}
	return api.Must(table.FromValue(rows))
}

func RowCount(t *lua.LTable) int {
	_, first := t.Next(lua.LNil)
	if list, ok := first.(*lua.LTable); ok {
		return lua51.Len(list)
	}
	return 0
}

func indexTable(c *api.Call, t *lua.LTable, key lua.LValue) lua.LValue {
	row, isRow := key.(lua.LNumber)
	switch {
	case !isRow:
		return findColumn(c, t, key)
	case row < 1 || float64(row) > float64(RowCount(t)) || float64(row) != math.Trunc(float64(row)):
		return lua.LNil
	}
	return newRow(c, t, int(row))
}

// findColumn fails for an unknown name, as a nil would pass for an option left out.
func findColumn(c *api.Call, t *lua.LTable, key lua.LValue) lua.LValue {
	name, names := key.String(), api.StringKeys(t)
	k := table.Find(names, name)
	if k < 0 {
		c.Check(api.Unknown("column", name, names))
	}
	return t.RawGetString(names[k])
}

func newRow(c *api.Call, t *lua.LTable, number int) *lua.LTable {
	row := rowType.New(c)
	for name, v := t.Next(lua.LNil); name != lua.LNil; name, v = t.Next(name) {
		if list, ok := v.(*lua.LTable); ok {
			row.RawSet(name, lua51.Index(list, number))
		}
	}
	return row
}

func iterateRows(c *api.Call) lua.LValue {
	t := c.Self.(*lua.LTable)
	number, last := 0, api.Must(ToTable(t)).Len()
	return c.L.NewFunction(func(L *lua.LState) int {
		if number == last {
			return 0
		}
		number++
		L.Push(lua.LNumber(number))
		L.Push(newRow(c, t, number))
		return 2
	})
}

func filterRows(c *api.Call) lua.LValue {
	self := c.Self.(*lua.LTable)
	t := api.Must(ToTable(self))
	var kept []int
	for row := range t.Len() {
		if lua.LVAsBool(lua51.CallOne(c.L, c.Value("test"), newRow(c, self, row+1))) {
			kept = append(kept, row)
		}
	}
	selected := t.Select(kept)
	result := NewTable(c, selected)
	for _, column := range selected.Columns {
		list, _ := self.RawGetString(column.Name).(*lua.LTable)
		if source, ok := api.SourceOf(list); ok && len(source.Rows) == t.Len() {
			setSource(result, column, source.File, lists.Pick(source.Rows, kept))
		}
	}
	return result
}
