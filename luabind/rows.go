package luabind

import (
	"dmgsh/engine/model"
	"dmgsh/luabind/internal/table"
)

// rows builds a table of results, one row at a time.
type rows struct{ *table.Table }

// newRows starts a table. seed is nil unless its numbers are simulated.
func newRows(seed *uint64, names ...string) rows {
	t := &table.Table{Seed: seed}
	for _, name := range names {
		t.Columns = append(t.Columns, table.Column{Name: name})
	}
	return rows{t}
}

// add takes a float64 or a string for each column.
func (r rows) add(cells ...any) {
	for k, cell := range cells {
		r.Columns[k].Append(cell)
	}
}

// seedOf is the seed for newRows.
func seedOf(method model.Method, seed uint64) *uint64 {
	if method == model.Direct {
		return nil
	}
	return &seed
}
