package rare

import (
	"math"

	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/internal/tilt"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// A Guide is a mixture of proposals. Each unit is drawn from one of them, and weighted by the
// balance heuristic (Veach and Guibas, 1995): its untilted density over that of the whole mixture.
//
// A guide serves any policy on its model, and gives a unit the same draws under each, as long as
// the policies have treated the unit alike. It is safe for concurrent use.
type Guide struct {
	components []component
	// span is the tilt.Source's. It decides what a draw means, so all components share it.
	span float64
	// longest is the number of events past which a unit may be given up.
	longest int
}

// A component is a proposal, and the share of the units that it draws.
type component struct {
	*proposal
	share float64
}

// A proposal holds the density of each row's draws in each cell.
type proposal struct {
	densities [rows]*[cells]*tilt.Density // nil for a row that is not tilted
	// triggers are those of the policy that it was trained for. They locate its cells.
	triggers Progress
}

// untilted returns a guide that draws as the model does, with the cells of the plan's policy number k.
func untilted(plan *walk.Plan, k int) *Guide {
	_, policy := plan.Stated(k)
	return &Guide{
		components: []component{{&proposal{triggers: Triggers(policy)}, 1}},
		span:       min(model.T.Get(policy), model.InspectionInterval.Get(policy)), longest: math.MaxInt,
	}
}

// with returns a guide like g that draws from p alone.
func (g *Guide) with(p *proposal) *Guide {
	p.triggers = g.components[0].triggers
	return &Guide{components: []component{{p, 1}}, span: g.span, longest: g.longest}
}

// Mix returns an even mixture of guides for one model. It skips those that are nil, and returns
// nil if all are. A draw takes time in proportion to the number of components. A strength
// that wanders is drawn in the steps that suit the first guide, so put the best one first.
func Mix(guides ...*Guide) *Guide {
	var mixed *Guide
	count := 0.0
	for _, g := range guides {
		if g == nil {
			continue
		}
		if mixed == nil {
			mixed = &Guide{span: g.span}
		}
		count, mixed.longest = count+1, max(mixed.longest, g.longest)
		for _, c := range g.components {
			mixed.add(c)
		}
	}
	if mixed == nil {
		return nil
	}
	for k := range mixed.components {
		mixed.components[k].share /= count
	}
	return mixed
}

func (g *Guide) add(c component) {
	for k := range g.components {
		if g.components[k].proposal == c.proposal {
			g.components[k].share += c.share
			return
		}
	}
	g.components = append(g.components, c)
}

// pick returns the number of the component that draws the unit with this key.
func (g *Guide) pick(key uint64) int {
	u, last := splitmix.Uniform(splitmix.Derive(^key, 0)), len(g.components)-1
	for k, c := range g.components[:last] {
		u -= c.share
		if u < 0 {
			return k
		}
	}
	return last
}
