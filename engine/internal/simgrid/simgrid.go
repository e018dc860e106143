// Package simgrid lays triggers out on a sim.Grid, by what they measure.
package simgrid

import (
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/internal/lists"
)

// Set gives t its values in g, from the earliest replacement to the latest.
func Set(g *sim.Grid, t model.Trigger, values []float64) {
	switch t.Info().Measures {
	case model.Age:
		g.T = values
	case model.Shocks:
		g.N = lists.Map(values, func(n float64) int { return t.Set(model.Policy{}, n).N })
	case model.Total:
		g.Z = values
	case model.Reserve:
		g.Margin = values
	}
}

// Dimension is t's place among the indexes of a Point, where a reserve takes that of a total.
func Dimension(t model.Trigger) int { return int(min(t.Info().Measures, model.Total)) }

// Point returns the point with the given index in each dimension.
func Point(at [3]int) sim.Point { return sim.Point{T: at[0], N: at[1], Z: at[2]} }
