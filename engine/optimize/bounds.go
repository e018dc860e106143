package optimize

import (
	"slices"

	"dmgsh/engine/internal/simgrid"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/internal/numeric"
)

// noteBounds drops a trigger that sits idle at its bound, and warns of the other variables on one.
func (p *problem) noteBounds(a *answer) {
	values := a.chosen.at
	if p.family == nil {
		p.dropIdleBounds(&a.Optimum)
		values = p.settingOf(a.Policy)
	}
	for k, v := range p.variables {
		x := values[k]
		leastCount := v.trigger == model.N && x == 1 && x < v.Hi
		fixed := v.parameter != nil && v.Lo == v.Hi
		if x == v.never || x != v.Lo && x != v.Hi || leastCount || fixed {
			continue
		}
		given := p.Bounds[Trigger(v.trigger)]
		switch own := p.family == nil && measure(v.trigger) == model.Age && x != given.Lo && x != given.Hi; {
		case !own:
			warn.Add(&a.Result, warn.OnBound(v.name, x, x == v.Lo))
		case x == v.Lo:
			warn.Add(&a.Result, warn.ShortestInterval(x))
		case v.trigger == model.T && x == numeric.Rounded(p.latestAge, 2):
			continue
		case p.given.Inspection.Hidden:
			warn.Add(&a.Result, warn.CheaperLeftDown(v.trigger, x))
		default:
			warn.Add(&a.Result, warn.LatestAge(x))
		}
		a.OnBound = append(a.OnBound, Trigger(v.name))
	}
}

func (p *problem) dropIdleBounds(best *Optimum) {
	for _, v := range slices.Backward(p.variables) {
		t := v.trigger
		without := t.Set(best.Policy, v.never)
		if x := t.Get(best.Policy); x == v.never || x != v.latest || p.acts(t, best.Result) || !p.keepsToRestriction(without) {
			continue
		}
		best.Policy = without
		if t == model.InspectionInterval {
			best.Policy = uninspected(without)
		}
	}
}

// acts reports whether t may have done anything in the cycles of r.
func (p *problem) acts(t model.Trigger, r model.Result) bool {
	switch {
	case t.Info().Plans == model.Inspect:
		return r.Inspections > 0
	case t.Info().Plans == model.Repair:
		return r.Repairs > 0
	case t.Info().Plans == model.Replace:
		return r.P.Rule > 0
	case t == model.T && p.given.Inspection.Hidden:
		return true // the failures that it finds are not in its share
	}
	return [...]float64{r.P.T, r.P.N, r.P.Z}[simgrid.Dimension(t)] > 0
}
