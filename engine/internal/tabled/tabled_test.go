package tabled_test

import (
	"testing"

	"dmgsh/engine/direct"
	"dmgsh/engine/internal/paper"
	"dmgsh/engine/internal/tabled"
	"dmgsh/engine/model"
	"dmgsh/internal/trait"
)

func TestTablesDoNotChangeWhatAModelIs(t *testing.T) {
	plain := paper.Model("B")
	m := plain
	m.Arrivals, m.Damage = tabled.Arrivals(m.Arrivals), tabled.Damages(m.Damage)
	if m.Arrivals == plain.Arrivals || m.Damage == plain.Damage {
		t.Fatal("the model got no tables")
	}
	if got, want := trait.OfModel(&m), trait.OfModel(&plain); got != want {
		t.Errorf("the traits are %b with tables, and %b without", got, want)
	}
	got, err := direct.Evaluate(t.Context(), m, model.Policy{T: 20})
	if want, _ := direct.Evaluate(t.Context(), plain, model.Policy{T: 20}); err != nil || got.Rate != want.Rate {
		t.Errorf("the direct method gives %g, %v with tables, and %g without", got.Rate, err, want.Rate)
	}
}
