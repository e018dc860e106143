package data

import (
	"dmgsh/engine/model"
	"dmgsh/luabind/internal/table"
)

// rows builds a table of results, one row at a time.
type rows struct{ *table.Table }

// NewRows starts a table. seed is nil unless its numbers are simulated.
func NewRows(seed *uint64, names ...string) rows {
	t := &table.Table{Seed: seed}
	for _, name := range names {
		t.Columns = append(t.Columns, table.Column{Name: name})
	}
	return rows{t}
}

// Add takes a float64 or a string for each column.
func (r rows) Add(cells ...any) {
	for k, cell := range cells {
		r.Columns[k].Append(cell)
	}
}

// SeedOf is the seed for NewRows.
func SeedOf(method model.Method, seed uint64) *uint64 {
	if method == model.Direct {
		return nil
	}
	return &seed
}
