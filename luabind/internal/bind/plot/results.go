package plot

import (
	"math"
	"slices"

	"dmgsh/luabind/internal/bind/format"
	"dmgsh/luabind/internal/table"
)

// Comparisons and projections are known by their columns, so that a saved one plots as a fresh one does.

func (p tablePlot) hasNumbers(names ...string) bool {
	return !slices.ContainsFunc(names, func(name string) bool { return p.find(name) == nil || p.find(name).Kind != table.Number })
}

func (p tablePlot) isComparison() bool {
	return p.hasNumbers("rate", "se", "saving", "excess") && p.find("policy") != nil && p.find("policy").Kind == table.Text
}

func (p tablePlot) isProjection() bool {
	return p.hasNumbers("period", "from", "to", "cost_se", "cost_sd")
}

// comparisonNotes gives each rate, with its saving over the first policy.
func (p tablePlot) comparisonNotes(rows []int) (notes []string) {
	for _, row := range rows {
		rate, saving := p.find("rate").Numbers[row], p.find("saving").Numbers[row]
		note := format.ToError(rate, max(p.find("se").Numbers[row], rate/1e3))
		switch {
		case math.IsInf(saving, 0):
		case saving > 0:
			note += ", saves " + format.Percent(saving)
		case saving < 0:
			note += ", " + format.Percent(-saving) + " more"
		}
		notes = append(notes, note)
	}
	return notes
}

// deviationsPerError is the ratio of a standard deviation to its standard error. It depends
// only on the size of the fleet and of the simulation, so that of cost serves every column.
func (p tablePlot) deviationsPerError() float64 {
	for row, se := range p.find("cost_se").Numbers {
		if se > 0 {
			return p.find("cost_sd").Numbers[row] / se
		}
	}
	return math.NaN()
}

// isNegligible reports whether no error would show, as with the direct method.
func isNegligible(se, y *table.Column) bool {
	for row, x := range y.Numbers {
		if se.Numbers[row] > 1e-6*math.Abs(x) {
			return false
		}
	}
	return true
}
