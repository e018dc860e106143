package table

import (
	"fmt"
	"slices"
	"strconv"
)

// A Record is a list of named values, such as a row or a result. A value is
// nil, a float64, a string, a bool, a []any of values or a Record.
type Record []Field

// A Field is one value of a Record.
type Field struct {
	Name  string
	Value any
}

// Get returns the value of a field, or nil.
func (r Record) Get(name string) any {
	for _, f := range r {
		if f.Name == name {
			return f.Value
		}
	}
	return nil
}

// Flatten turns value into a row of plain cells. Nested names are joined by _,
// as in policy_T and ages_1, and a lone value is named "value".
func Flatten(value any) Record { return flatten(nil, "", value) }

func flatten(row Record, name string, value any) Record {
	prefix := name
	if name != "" {
		prefix += "_"
	} else {
		name = "value"
	}
	switch v := value.(type) {
	case Record:
		for _, f := range v {
			row = flatten(row, prefix+f.Name, f.Value)
		}
	case []any:
		for k, item := range v {
			row = flatten(row, name+"_"+strconv.Itoa(k+1), item)
		}
	default:
		row = append(row, Field{name, value})
	}
	return row
}

// FromRows makes a table with a column for each name in any of the flat rows.
// A name that is new in a later row goes after the name before it in that row.
func FromRows(rows []Record) (*Table, error) {
	var order []*Column
	byName := map[string]*Column{}
	for k, row := range rows {
		var previous *Column
		for _, f := range row {
			c := byName[f.Name]
			if c == nil {
				if err := checkSize(len(rows), len(order)+1); err != nil {
					return nil, err
				}
				c = &Column{Name: f.Name}
				byName[f.Name] = c
				order = slices.Insert(order, placeAfter(order, previous), c)
			}
			if c.Len() > k {
				return nil, fmt.Errorf("two values would both go in the column %q; rename one", f.Name)
			}
			c.pad(k)
			c.Append(f.Value)
			previous = c
		}
	}
	t := New()
	for _, c := range order {
		c.pad(len(rows))
		t.Columns = append(t.Columns, *c)
	}
	return t, nil
}

func placeAfter(order []*Column, previous *Column) int {
	if previous == nil {
		return len(order)
	}
	return slices.Index(order, previous) + 1
}

func (c *Column) pad(length int) {
	for c.Len() < length {
		c.Append(nil)
	}
}

// FromValue lays any value out as a table: a list gives a row for each item, a
// record of equally long lists gives those columns, and all else gives one row.
func FromValue(value any) (*Table, error) {
	switch v := value.(type) {
	case []any:
		rows := make([]Record, len(v))
		for k, item := range v {
			rows[k] = Flatten(item)
		}
		return FromRows(rows)
	case Record:
		if t := fromLists(v); t != nil {
			return t, nil
		}
	}
	return FromRows([]Record{Flatten(value)})
}

// fromLists returns nil unless all fields are lists of plain values, equally long.
func fromLists(r Record) *Table {
	t := New()
	for _, f := range r {
		list, ok := f.Value.([]any)
		if !ok || slices.ContainsFunc(list, isNested) {
			return nil
		}
		c := Column{Name: f.Name}
		for _, item := range list {
			c.Append(item)
		}
		t.Columns = append(t.Columns, c)
	}
	if t.Check() != nil {
		return nil
	}
	return t
}

func isNested(value any) bool {
	switch value.(type) {
	case Record, []any:
		return true
	}
	return false
}

// Record returns the columns as lists, with dates as text.
func (t *Table) Record() Record {
	r := make(Record, len(t.Columns))
	for k, c := range t.Columns {
		list := make([]any, c.Len())
		for row := range list {
			list[row] = c.Value(row)
			if c.Kind == Date && isDate(c.Numbers[row]) {
				list[row] = formatDate(c.Numbers[row])
			}
		}
		r[k] = Field{c.Name, list}
	}
	return r
}
