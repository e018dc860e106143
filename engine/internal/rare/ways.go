package rare

import (
	"slices"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
	"dmgsh/internal/trait"
)

// A way is a score of how far a unit has come towards one kind of failure. The reserve
// of strength alone would not do: a unit shows no loss of it on the way to a late
// drop in strength, so the cross-entropy method would learn only of large shocks.
type way int

const (
	lowReserve way = iota
	longLife
	weakUnit
	misleadingReading
	largeShock
	manyShocks
	ways
)

// applies reports whether units of m can differ in this way, and come nearer to failure by it.
func (y way) applies(m *model.Model) bool {
	_, sharedStrength := m.Strength.(strength.Curve)
	_, sizes := walk.Independent(m)
	switch y {
	case longLife:
		_, steady := m.Strength.(strength.Constant)
		ageless := steady && sizes != nil && !trait.OfModel(m).Has(trait.NonAdditiveFailure)
		return m.Lifetime == nil && !ageless
	case largeShock:
		// Where one draw decides the size, the wild draws of every climb try all sizes.
		_, oneDraw := dist.AsUnimodal(sizes)
		return walk.HasShocks(m) && (!oneDraw || dist.IsCustom(sizes))
	case weakUnit:
		return m.Strength != nil && !sharedStrength && walk.HasShocks(m)
	case misleadingReading:
		return m.Inspection.Error != nil && m.Lifetime == nil
	}
	return walk.HasShocks(m)
}

// hasRareSwitches reports whether m's arrivals may have a state that takes two rare switches to reach.
// The first changes no score, so no way leads there.
func hasRareSwitches(m *model.Model) bool {
	const rare = 1e-3
	return slices.ContainsFunc(append([]model.Source{{Arrivals: m.Arrivals}}, m.Sources...), func(s model.Source) bool {
		chain, _ := s.Arrivals.(arrivals.Markov)
		states := 0 // that have a rare way out, counting birth as one
		if slices.ContainsFunc(chain.Start, func(chance float64) bool { return chance > 0 && chance < rare }) {
			states++
		}
		for from, row := range chain.Switching {
			fastest := max(chain.Rates[from], slices.Max(row))
			if slices.ContainsFunc(row, func(rate float64) bool { return rate > 0 && rate < rare*fastest }) {
				states++
			}
		}
		return len(chain.Rates) > 2 && states > 1
	})
}
