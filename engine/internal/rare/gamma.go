package rare

import (
	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/internal/tilt"
	"dmgsh/engine/internal/walk"
)

// gammaTables speed up the gamma draws of the shapes that a model keeps using. They are chosen
// before training, as a choice made on the way would depend on how the workers share the units.
type gammaTables []gammaTable

type gammaTable struct {
	shape   float64
	inverse *tilt.Inverse
}

func (g gammaTables) quantile(shape, p float64) float64 {
	for _, t := range g {
		if t.shape == shape {
			return t.inverse.At(p)
		}
	}
	return special.GammaQuantile(shape, p)
}

// tabulateGammas gives g a table for each shape that more than one of a few units draws.
func (g *Guide) tabulateGammas(plan *walk.Plan, k int) error {
	// A table takes as long to make as a thousand draws.
	const units, mostTables = 4, 8
	firstUser, tabled, unit := map[float64]int{}, map[float64]bool{}, 0
	var tables gammaTables
	note := func(shape, p float64) float64 {
		first, seen := firstUser[shape]
		if !seen {
			firstUser[shape] = unit
		} else if first != unit && !tabled[shape] && len(tables) < mostTables {
			tabled[shape] = true
			tables = append(tables, gammaTable{shape, tilt.NewInverse(func(p float64) float64 { return special.GammaQuantile(shape, p) })})
		}
		return special.GammaQuantile(shape, p)
	}
	g.gamma = note
	err := plan.Alone(func(w *walk.Walker) {
		tilted := g.NewWalker(plan, w, k)
		for unit = range units {
			tilted.Live(0, unit)
		}
	})
	g.gamma = tables.quantile
	return err
}
