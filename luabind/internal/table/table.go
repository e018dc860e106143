// Package table holds columns of data. It reads them from CSV, TSV and xlsx
// files as people save them, prints them, and writes them as CSV and JSON.
package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dmgsh/internal/lists"
)

// A Table is a list of named columns of one length.
type Table struct {
	Columns []Column
	// Seed, if not nil, is that of the simulation that gave the numbers.
	Seed *uint64
	// Part, such as ".2-of-4", marks a table that is one shard of a sweep.
	Part string
	// Rows, for a table that was read from a sheet or from text, has the number of each row there.
	Rows []int
}

// A Kind says what a column holds.
type Kind int

// The kinds of column. All but Text are stored as numbers.
const (
	Number Kind = iota
	Text
	Date // days since 30 December 1899, as in a spreadsheet
	Flag // 1 for true, 0 for false
)

var kindNames = []string{Number: "number", Text: "text", Date: "date", Flag: "boolean"}

func (k Kind) String() string { return kindNames[k] }

// A Column holds Texts if its Kind is Text, and Numbers otherwise. An empty
// cell is "" or NaN.
type Column struct {
	Name    string
	Kind    Kind
	Numbers []float64
	Texts   []string
}

// New returns a table of the given columns.
func New(columns ...Column) *Table { return &Table{Columns: columns} }

// Numbers returns a column of numbers.
func Numbers(name string, values []float64) Column { return Column{Name: name, Numbers: values} }

// Texts returns a column of text.
func Texts(name string, values []string) Column {
	return Column{Name: name, Kind: Text, Texts: values}
}

// Len is the number of cells.
func (c *Column) Len() int { return len(c.Numbers) + len(c.Texts) }

// Value returns a cell as a float64, string or bool, or nil for a NaN.
func (c *Column) Value(row int) any {
	switch {
	case c.Kind == Text:
		return c.Texts[row]
	case math.IsNaN(c.Numbers[row]):
		return nil
	case c.Kind == Flag:
		return c.Numbers[row] != 0
	}
	return c.Numbers[row]
}

// Append adds a float64, string or bool, or nil for an empty cell. A column
// that comes to hold several kinds of value turns into text.
func (c *Column) Append(value any) {
	kind, x := c.Kind, math.NaN()
	switch v := value.(type) {
	case string:
		kind = Text
	case bool:
		kind, x = Flag, 0
		if v {
			x = 1
		}
	case float64:
		x = v
		if !math.IsNaN(v) && kind != Date {
			kind = Number
		}
	}
	if kind != c.Kind && c.Kind != Text {
		c.admit(kind)
	}
	if c.Kind != Text {
		c.Numbers = append(c.Numbers, x)
	} else if text, ok := value.(string); ok {
		c.Texts = append(c.Texts, text)
	} else {
		c.Texts = append(c.Texts, format(kind, x))
	}
}

// admit readies a column of numbers for a value of another kind.
func (c *Column) admit(kind Kind) {
	if kind != Text && !slices.ContainsFunc(c.Numbers, func(x float64) bool { return !math.IsNaN(x) }) {
		c.Kind = kind
		return
	}
	for _, x := range c.Numbers {
		c.Texts = append(c.Texts, format(c.Kind, x))
	}
	c.Kind, c.Numbers = Text, nil
}

// format writes a cell with every digit that is needed to read it back.
func format(kind Kind, x float64) string {
	switch size := math.Abs(x); {
	case math.IsNaN(x):
		return ""
	case math.IsInf(x, 1):
		return "inf"
	case math.IsInf(x, -1):
		return "-inf"
	case kind == Flag:
		return strconv.FormatBool(x != 0)
	case kind == Date && isDate(x):
		return formatDate(x)
	case size == 0 || size >= 1e-5 && size < 1e15:
		return strconv.FormatFloat(x, 'f', -1, 64)
	}
	return strconv.FormatFloat(x, 'e', -1, 64)
}

// Len is the number of rows.
func (t *Table) Len() int {
	if len(t.Columns) == 0 {
		return 0
	}
	return t.Columns[0].Len()
}

// Names lists the names of the columns.
func (t *Table) Names() []string {
	return lists.Map(t.Columns, func(c Column) string { return c.Name })
}

// Select returns a table of the given rows.
func (t *Table) Select(rows []int) *Table {
	selected := &Table{Seed: t.Seed, Part: t.Part}
	for _, c := range t.Columns {
		picked := Column{Name: c.Name, Kind: c.Kind}
		for _, row := range rows {
			picked.Append(c.Value(row))
		}
		selected.Columns = append(selected.Columns, picked)
	}
	return selected
}

// Check fails unless the columns have one length.
func (t *Table) Check() error {
	for _, c := range t.Columns {
		if c.Len() != t.Len() {
			return fmt.Errorf("columns must have one length, but %q has %s and %q has %d",
				t.Columns[0].Name, count(t.Len(), "value"), c.Name, c.Len())
		}
	}
	return nil
}

// Find returns the index of name among names, or -1. Unless a name is spelt
// just so, it ignores letter case and takes a space, _ and - alike, provided
// that this leaves only one.
func Find(names []string, name string) int {
	if k := slices.Index(names, name); k >= 0 {
		return k
	}
	name = fold(name)
	like := func(other string) bool { return fold(other) == name }
	k := slices.IndexFunc(names, like)
	if slices.ContainsFunc(names[k+1:], like) {
		return -1
	}
	return k
}

func fold(name string) string {
	words := strings.FieldsFunc(strings.ToLower(tidy(name)), func(r rune) bool {
		return strings.ContainsRune(" _-\n\t\u00a0", r)
	})
	return strings.Join(words, " ")
}

// count gives "1 row" or "2 rows".
func count(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return strconv.Itoa(n) + " " + noun
}
