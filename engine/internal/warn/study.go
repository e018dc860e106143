package warn

import (
	"fmt"
	"math"

	"dmgsh/engine/model"
)

// IfNeverInspected is for a policy whose inspection interval is +Inf. That reads as "never
// look", but it means no inspections, and so that the triggers on damage are watched for free.
func IfNeverInspected(m model.Model, p model.Policy) []model.Warning {
	if !math.IsInf(p.Inspect, 1) || !p.NeedsFreeWatching(m) {
		return nil
	}
	return []model.Warning{{
		Kind: "free_watching", About: model.AboutPolicy,
		Text: "an infinite inspect makes no inspections, so Z, margin and repair are watched all the time at no cost, " +
			"which is not the limit of ever longer intervals; to price never looking, leave those triggers out",
		Summary: "This policy makes no inspections, yet its cost assumes that the damage is known at all times.",
	}}
}

// InCheapestRow places w, which is about the cheapest policy of a grid.
func InCheapestRow(w model.Warning, failureCost float64, p model.Policy) model.Warning {
	w.Text = fmt.Sprintf("in the cheapest row at a failure cost of %g (%s), %s", failureCost, p, w.Text)
	return w
}
