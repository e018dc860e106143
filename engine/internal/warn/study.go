package warn

import (
	"fmt"
	"math"
	"slices"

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

// Typed gives a warning for each of texts: the one among doubts that has that text, or
// else one of no known kind or subject, which nothing can settle.
func Typed(texts []string, doubts []model.Warning) (all []model.Warning) {
	for _, text := range texts {
		w := model.Warning{Kind: "other", Text: text, Summary: text}
		if k := slices.IndexFunc(doubts, func(d model.Warning) bool { return d.Text == text }); k >= 0 {
			w = doubts[k]
		}
		all = append(all, w)
	}
	return all
}
