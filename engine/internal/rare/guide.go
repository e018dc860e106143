package rare

import (
	"math"

	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/internal/mathx/splitmix"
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
	// span and gamma are the tilt.Source's. They decide what a draw means, so all components share them.
	span  float64
	gamma func(shape, p float64) float64
	// strength is that of a usual new unit.
	strength float64
	// longest is the number of events past which a unit may be given up.
	longest int
	// paysAll has training price the units that do not fail too.
	paysAll bool
}

// A component is a proposal, and the share of the units that it draws.
type component struct {
	*proposal
	share float64
}

// untilted returns a guide that draws as the model does, with the frame of the plan's policy number k.
func untilted(plan *walk.Plan, k int) *Guide {
	_, policy := plan.Stated(k)
	return &Guide{
		components: []component{{&proposal{frame: frameOf(policy)}, 1}},
		span:       min(model.T.Get(policy), model.InspectionInterval.Get(policy)), gamma: special.GammaQuantile, strength: 1, longest: math.MaxInt,
	}
}

// with returns a guide like g that draws from p alone.
func (g *Guide) with(p *proposal) *Guide {
	like := *g
	p.frame, like.components = g.components[0].frame, []component{{p, 1}}
	return &like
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
			mixed = &Guide{span: g.span, gamma: g.gamma, strength: g.strength}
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
	u := splitmix.Uniform(splitmix.Derive(^key, 0))
	for k, c := range g.components {
		u -= c.share
		if u < 0 {
			return k
		}
	}
	return 0 // by rounding
}
