package estimate

import (
	"dmgsh/engine/internal/rare"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/internal/trait"
)

// seekRareCosts looks for the cycles in which a cost function gives far more than it did in the run.
// Those need not be failures, nor as likely as the failures that were seen, so no guide leads to them.
func (t *tally) seekRareCosts(o simrun.Options, plan *walk.Plan, m *model.Model) (err error) {
	// A cycle is dear at this many times the cost of one that fails, and unseen if the run could expect so few.
	const dear, few, leastUnits, mostUnits = 10, 5, 1000, 8000
	n := t.moments.n
	if !t.auto || o.Serial || n < leastUnits {
		return nil
	}
	for k := range t.rarities {
		_, policy := plan.Stated(k)
		paid, _ := t.means(k)
		functions := trait.CostFunction | trait.RunningCostFunction | trait.InspectionCostFunction | trait.RuleCostFunction.If(policy.Rule != nil)
		if trait.Of(m, policy).Has(functions) && err == nil {
			t.rarities[k].rareCost, err = rare.UnseenCost(plan, k, int(min(max(n/5, leastUnits), mostUnits)), dear*(paid+t.extraCost(k, m)), few/n)
		}
	}
	return err
}
