package walk

import (
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
)

// A carryOver watches for a strength that reads what another part stores, where
// that is reset only at a unit's first shock. Until then the unit has the strength
// that the one before it left. It serves a Serial plan, so it needs no lock.
type carryOver struct {
	// initial is the first unit's strength when new, once a pilot has asked.
	initial float64
	asked   bool
	// found is set if that changed from one pilot to the next, and matters if the
	// run's results depend on a strength before the first shock.
	found, matters bool
}

// look is called when a pilot has started the first unit.
func (c *carryOver) look(w *Walker) {
	initial := w.curve.At(0)
	c.found = c.found || c.asked && initial != c.initial
	c.initial, c.asked = initial, true
}

// noteStrengthUsed is called where the unit's strength has decided or shown something.
func (w *Walker) noteStrengthUsed() {
	if w.Shocks == 0 && w.plan.carryOver.found {
		w.plan.carryOver.matters = true
	}
}

func (c *carryOver) warnings() []model.Warning {
	if !c.matters {
		return nil
	}
	return []model.Warning{warn.CarriedOverStrength()}
}
