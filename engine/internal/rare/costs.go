package rare

import (
	"cmp"
	"slices"

	"dmgsh/engine/internal/walk"
)

// UnseenCost looks, with wild draws, for the cycles under the plan's policy number k that cost more than least
// and that together have a chance below rare. It returns roughly what they add to the mean cost of a cycle.
func UnseenCost(plan *walk.Plan, k, units int, least, rare float64) (added float64, err error) {
	t := &trainer{plan: plan, k: k, effort: Effort{Units: 2 * units}, plain: untilted(plan, k)}
	t.plain.paysAll = true
	if err := t.open(); err != nil {
		return 0, err
	}
	dear := slices.DeleteFunc(t.opening, func(s sample) bool { return !(s.paid > least) })
	slices.SortStableFunc(dear, func(a, b sample) int { return cmp.Compare(b.paid, a.paid) })
	for _, s := range dear {
		chance := min(s.weight/float64(units), rare)
		added, rare = added+chance*s.paid, rare-chance
	}
	return added, nil
}
