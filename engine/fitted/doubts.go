package fitted

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strings"

	"dmgsh/engine/direct"
	"dmgsh/engine/fit"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
)

// Advice is a recommended policy, with what it was chosen from.
type Advice struct {
	Result model.Result
	// Search is the one that found the policy, if one did.
	Search *optimize.Options
	// Others are policies that it was preferred to.
	Others []model.Policy
	// Sim is how the model was simulated, if it was.
	Sim sim.Options
}

// Best is optimize.Best, with the Doubts about its answer among the warnings.
func (slots Slots) Best(ctx context.Context, m model.Model, o optimize.Options) (optimize.Optimum, error) {
	best, err := optimize.Best(ctx, m, o)
	if err != nil {
		return best, err
	}
	doubts, err := slots.Doubts(ctx, m, Advice{Result: best.Result, Search: &o, Sim: o.Sim})
	best.Warnings = append(best.Warnings, doubts...)
	return best, err
}

// Doubts says where the data behind m do not bear the advice: it keeps units
// to ages that no data reach, or a family that fits about as well advises
// otherwise. Its only error is that of ctx.
func (slots Slots) Doubts(ctx context.Context, m model.Model, a Advice) (doubts []string, err error) {
	a.Sim = smallSample(a.Sim, a.Result.Cycles)
	aged := map[fit.Source]bool{}
	for _, slot := range slots {
		part := slot.Source.Parts()[slot.Index]
		found := slices.Clone(part.Caveats)
		switch {
		case slot.isWholeLife(m, part):
			found = append(found, a.beyondLives(m, part))
		case !aged[slot.Source]: // one word does for all the parts of a fit
			aged[slot.Source] = true
			found = append(found, a.beyondAges(ctx, m, part))
		}
		for _, doubt := range append(found, a.worstRival(ctx, m, slot.Place, part)) {
			if doubt != "" {
				doubts = append(doubts, slot.Place.Name+": "+doubt)
			}
		}
	}
	return doubts, ctx.Err()
}

// DoubtsAtAge says where the data behind m do not bear a forecast for a unit of that age.
func (slots Slots) DoubtsAtAge(m model.Model, age float64) (doubts []string) {
	const leastLeeway = 0.2 // a fleet goes on ageing after its data were taken
	aged := map[fit.Source]bool{}
	for _, slot := range slots {
		part := slot.Source.Parts()[slot.Index]
		for _, caveat := range part.Caveats {
			doubts = append(doubts, slot.Place.Name+": "+caveat)
		}
		oldest := part.Oldest
		if slot.isWholeLife(m, part) {
			oldest = part.Largest
		}
		if oldest > 0 && age > oldest*(1+max(part.Leeway, leastLeeway)) && !aged[slot.Source] {
			aged[slot.Source] = true
			doubts = append(doubts, fmt.Sprintf("%s: the age %.5g lies beyond the data, whose oldest age is %.5g, "+
				"so the forecast assumes that the fit still holds there; add data from older units", slot.Place.Name, age, oldest))
		}
	}
	return doubts
}

// isWholeLife reports whether the part is a lifetime that ends with its unit. A unit that is
// repaired outlives its lifetime, and a log of repairs says to what age that was seen.
func (slot Slot) isWholeLife(m model.Model, part fit.Part) bool {
	return slot.Place.Name == Lifetime.Name && (m.Repairs.Failure == nil || part.Oldest == 0)
}

// smallSample keeps the checks, which look for large effects, a small part of the search's cost.
func smallSample(o sim.Options, cycles int) sim.Options {
	const least = 4000
	cycles = cmp.Or(cycles, sim.DefaultCycles)
	o.Cycles, o.Precision, o.Progress = min(cycles, max(cycles/25, least)), 0, nil
	return o
}

// beyondLives is about a fitted lifetime. A rare unit that outlives the data does not sway the advice.
func (a Advice) beyondLives(m model.Model, part fit.Part) string {
	const some, most, negligible = 0.05, 0.5, 1e-3
	age, oldest := cmp.Or(a.Result.Policy.T, math.Inf(1)), part.Largest
	if oldest == 0 || age <= oldest {
		return ""
	}
	outlive := m.Lifetime.Survival(oldest)
	const remedy = "the advice rests on the family's tail and not on data; fit again as units grow older"
	switch {
	case a.Result.P.T > negligible && outlive > some:
		return fmt.Sprintf("T = %.4g lies beyond the data, whose oldest age is %.4g, so %s", age, oldest, remedy)
	case outlive > most:
		return fmt.Sprintf("%s of units live beyond the data, whose oldest age is %.4g, so %s", percent(outlive), oldest, remedy)
	}
	return ""
}

// beyondAges is about a part that was fitted to units of limited age.
func (a Advice) beyondAges(ctx context.Context, m model.Model, part fit.Part) string {
	policy, limit := a.Result.Policy, part.Oldest*(1+part.Leeway)
	// Half of the cycles cannot last more than twice their mean.
	if limit == 0 || policy.T > 0 && policy.T <= limit || 2*a.Result.MeanTime < limit {
		return ""
	}
	policy.T = limit
	cut, err := sim.Evaluate(ctx, m, policy, a.Sim)
	if err != nil || cut.P.T <= 0.5 {
		return ""
	}
	return fmt.Sprintf("the policy keeps most units beyond the data, whose oldest age is %.4g against a mean cycle of %.4g, "+
		"so the advice assumes that the fit still holds there; add data from older units", part.Oldest, a.Result.MeanTime)
}

// The advice may cost more than a rival's best by the share tolerableRegret, and
// by more if the rival is less likely: regret times relative likelihood may be tolerableRisk.
const tolerableRegret, tolerableRisk = 0.1, 0.07

// worstRival names the rival under which the advice is worst, if it is bad there.
func (a Advice) worstRival(ctx context.Context, m model.Model, place Place, part fit.Part) (text string) {
	worst := tolerableRisk
	for _, rival := range part.Rivals {
		other := m
		place.Put(&other, rival.Part)
		if !a.mayDiffer(ctx, m, other) {
			continue
		}
		better, regret, se := a.regret(ctx, other)
		risk := regret * min(math.Exp(-rival.Behind/2), 1)
		if risk > worst && regret > max(tolerableRegret, 3*se) {
			worst = risk
			text = fmt.Sprintf("the data cannot tell %s from %s (AIC %+.1f), which advises %s and makes this policy %s dearer than that; "+
				"choose the family from what you know of the part, or weigh both with bootstrap",
				part.Family, rival.Family, rival.Behind, roughly(better), percent(regret))
		}
	}
	return text
}

// mayDiffer spares a shock model the search where a rival leaves the policy's cost as it is.
func (a Advice) mayDiffer(ctx context.Context, m, other model.Model) bool {
	if m.Lifetime != nil {
		return true
	}
	const slight = 0.02
	rate := a.Result.Rate
	if a.Result.Method != model.Direct || a.Result.Policy.Rule != nil { // on the same histories, so that noise cancels
		same, err := sim.Evaluate(ctx, m, a.Result.Policy, a.Sim)
		if err != nil {
			return false
		}
		rate = same.Rate
	}
	after, _, err := a.price(ctx, other, a.Result.Policy)
	return err == nil && math.Abs(after[0].Rate-rate) > slight*rate
}

// regret is the share by which the advice costs more in m than the best of the
// alternatives, with its standard error. It is 0 if m cannot be solved.
func (a Advice) regret(ctx context.Context, m model.Model) (better model.Policy, regret, se float64) {
	policies := append([]model.Policy{a.Result.Policy}, a.Others...)
	if a.Search != nil {
		o := *a.Search
		o.Sim, o.Search = a.Sim, optimize.Surface
		if best, err := optimize.Best(ctx, m, o); err == nil {
			policies = append(policies, best.Policy)
		}
	}
	results, differenceSE, err := a.price(ctx, m, policies...)
	if err != nil {
		return better, 0, 0
	}
	for k, r := range results {
		excess := results[0].Rate/r.Rate - 1
		if excess > regret {
			better, regret, se = r.Policy, excess, differenceSE(k)/r.Rate
		}
	}
	return better, regret, se
}

// price uses the advice's method. differenceSE is that of policy k less the first.
func (a Advice) price(ctx context.Context, m model.Model, policies ...model.Policy) (results []model.Result, differenceSE func(k int) float64, err error) {
	if a.Result.Method == model.Direct && a.Result.Policy.Rule == nil {
		results = make([]model.Result, len(policies))
		for k, policy := range policies {
			results[k], err = direct.Evaluate(ctx, m, policy)
			if err != nil {
				return nil, nil, err
			}
		}
		return results, func(k int) float64 { return math.Hypot(results[0].SE, results[k].SE) }, nil
	}
	c, err := sim.Compare(ctx, m, policies, a.Sim)
	if err != nil {
		return nil, nil, err
	}
	return c.Results, func(k int) float64 {
		_, se := c.Difference(k, 0)
		return se
	}, nil
}

func percent(share float64) string {
	if share > 100 {
		return "over 10000%"
	}
	return fmt.Sprintf("%.0f%%", 100*share)
}

// roughly describes a policy to a few digits, and as one not to be typed in.
func roughly(p model.Policy) string {
	var fired []string
	for _, trigger := range model.Triggers() {
		if x := trigger.Get(p); x != trigger.Never() {
			fired = append(fired, fmt.Sprintf("%s near %.4g", trigger, x))
		}
	}
	if fired == nil {
		return p.String()
	}
	return strings.Join(fired, ", ")
}
