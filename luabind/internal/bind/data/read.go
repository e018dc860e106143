package data

import (
	"math"

	lua "github.com/yuin/gopher-lua"

	"dmgsh/luabind/internal/api"
	"dmgsh/luabind/internal/table"
)

var readFuncs = []api.Func{
	{
		Name:    "dmg.read",
		Summary: "Reads a CSV, TSV or xlsx file into a table of columns by header.",
		Doc: "It finds the encoding, the separator, the decimal mark and the header by itself, and names the key to give where a file is ambiguous. " +
			"Dates become days since 30 December 1899, as in a spreadsheet. It also reads the JSON that `dmg.save` writes.",
		Args:    []api.Param{{Name: "path", Kind: api.String, Required: true, Doc: "the file's name"}},
		Keys:    readKeys(),
		Returns: "dmg.table",
		Example: `local file = io.open("log.csv", "w")
file:write("Date;Load\n01/02/2024;1,5\n04/02/2024;2,25\n")
file:close()
local log = dmg.read("log.csv", {dates = "dmy"})
print(log.date[2] - log.date[1], log.load[2])`,
		Run: read,
	},
	{
		Name:    "dmg.date",
		Summary: "A date as the number that `dmg.read` gives for it: days since 30 December 1899.",
		Args:    []api.Param{{Name: "text", Kind: api.String, Required: true, Doc: `such as "2024-01-31" or "2024-01-31 14:30"`}},
		Returns: "number",
		Example: `print(dmg.date("2024-03-01 12:00") - dmg.date("2024-02-01"))`,
		Run:     func(c *api.Call) lua.LValue { return lua.LNumber(api.Must(table.ParseDate(c.String("text")))) },
	},
}

func read(c *api.Call) lua.LValue {
	value := api.Must(table.Read(c.Context(), c.String("path"), readOptions(c)))
	result := fromData(c, value)
	if t, ok := value.(*table.Table); ok {
		for _, column := range t.Columns {
			setSource(result.(*lua.LTable), column, c.String("path"), t.Rows)
		}
	}
	return result
}

// setSource lets messages about a column of t name the rows of a file.
func setSource(t *lua.LTable, column table.Column, file string, rows []int) {
	api.SetSource(t.RawGetString(column.Name).(*lua.LTable), api.Source{
		File: file, Column: column.Name, Rows: rows,
		Holds: func(row int, v lua.LValue) bool {
			cell, _ := ToCell(v)
			if x, ok := cell.(float64); ok && math.IsNaN(x) {
				cell = nil
			}
			return cell == column.Value(row)
		},
	})
}

func readKeys() []api.Param {
	names := api.Either(api.String, api.ListOf(api.String, "a list of strings"))
	return []api.Param{
		{Name: "sheet", Kind: api.Either(api.String, api.Count), Doc: "a workbook's sheet, by name or number; by default the first with data"},
		{Name: "encoding", Kind: api.String, Doc: `such as "windows-1251" or "shift_jis"`},
		{Name: "separator", Kind: api.Choice(",", ";", "\t", "|", " "), Doc: "what parts the cells"},
		{Name: "decimal", Kind: api.Choice(".", ","), Doc: "the decimal mark"},
		{Name: "dates", Kind: api.Choice(table.DateOrders...), Doc: "the order of day, month and year"},
		{Name: "header", Kind: api.Count, Doc: "the number of the row that names the columns"},
		{Name: "names", Kind: names, Doc: "names for the columns of a file with no header, or in place of those in the row `header`"},
		{Name: "columns", Kind: names, Doc: "the only columns to read"},
		{Name: "text", Kind: names, Doc: "columns to keep as text"},
		{Name: "missing", Kind: names, Doc: "more spellings of an empty cell; giving it, even as {}, ends the warning about empty cells"},
		{Name: "skip", Kind: api.Either(api.Count, api.ListOf(api.Count, "a list of row numbers")), Doc: "rows to leave out, numbered as in the file; by default only totals and averages at the end"},
	}
}

func readOptions(c *api.Call) table.Options {
	letter := func(name string) byte { return (c.String(name) + "\x00")[0] }
	o := table.Options{
		Sheet: c.String("sheet"), SheetNumber: c.Int("sheet"),
		Encoding: c.String("encoding"), Separator: letter("separator"), Decimal: letter("decimal"), Dates: c.String("dates"),
		Header: c.Int("header"), Names: c.Strings("names"), Columns: c.Strings("columns"), Text: c.Strings("text"),
		Warn: func(message string) { c.Warnf("%s", message) },
	}
	if c.Has("missing") {
		o.Missing = append([]string{}, c.Strings("missing")...)
	}
	if c.Has("skip") {
		o.Skip = []int{}
		for _, row := range c.Numbers("skip") {
			o.Skip = append(o.Skip, int(row))
		}
	}
	return o
}
