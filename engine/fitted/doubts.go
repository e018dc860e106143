package fitted

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"strings"

	"dmgsh/engine/direct"
	"dmgsh/engine/fit"
	"dmgsh/engine/internal/warn"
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

// Best is optimize.Best, with what Check says of its answer among the warnings.
func (slots Slots) Best(ctx context.Context, m model.Model, o optimize.Options) (optimize.Optimum, error) {
	best, err := optimize.Best(ctx, m, o)
	if err != nil {
		return best, err
	}
	doubts, err := slots.Check(ctx, m, Advice{Result: best.Result, Search: &o, Sim: o.Sim})
	warn.Add(&best.Result, doubts...)
	return best, err
}

// Check says where the data behind m do not bear the advice: it keeps units
// to ages that no data reach, or a family that fits about as well advises
// otherwise. Its only error is that of ctx.
func (slots Slots) Check(ctx context.Context, m model.Model, a Advice) (doubts []model.Warning, err error) {
	a.Sim = smallSample(a.Sim, a.Result.Cycles)
	aged := map[fit.Source]bool{}
	for _, slot := range slots {
		part := slot.Source.Parts()[slot.Index]
		doubts = append(doubts, caveats(slot.Place, part)...)
		switch {
		case slot.isWholeLife(m, part):
			doubts = append(doubts, a.beyondLives(m, slot.Place, part)...)
		case !aged[slot.Source]: // one word does for all the parts of a fit
			aged[slot.Source] = true
			doubts = append(doubts, a.beyondAges(ctx, m, slot.Place, part)...)
		}
		doubts = append(doubts, a.worstRival(ctx, m, slot.Place, part)...)
	}
	return doubts, ctx.Err()
}

// CheckAge says where the data behind m do not bear a forecast for a unit of that age.
func (slots Slots) CheckAge(m model.Model, age float64) (doubts []model.Warning) {
	const leastLeeway = 0.2 // a fleet goes on ageing after its data were taken
	aged := map[fit.Source]bool{}
	for _, slot := range slots {
		part := slot.Source.Parts()[slot.Index]
		doubts = append(doubts, caveats(slot.Place, part)...)
		oldest := part.Oldest
		if slot.isWholeLife(m, part) {
			oldest = part.Largest
		}
		if oldest > 0 && age > oldest*(1+max(part.Leeway, leastLeeway)) && !aged[slot.Source] {
			aged[slot.Source] = true
			doubts = append(doubts, warn.UnitBeyondData(slot.Place.Name, age, oldest))
		}
	}
	return doubts
}

// Doubts gives the texts of Check.
func (slots Slots) Doubts(ctx context.Context, m model.Model, a Advice) (doubts []string, err error) {
	found, err := slots.Check(ctx, m, a)
	return warn.Texts(found), err
}

// DoubtsAtAge gives the texts of CheckAge.
func (slots Slots) DoubtsAtAge(m model.Model, age float64) (doubts []string) {
	return warn.Texts(slots.CheckAge(m, age))
}

func caveats(place Place, part fit.Part) (doubts []model.Warning) {
	for _, caveat := range part.Caveats {
		doubts = append(doubts, warn.FitCaveat(place.Name, caveat))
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
func (a Advice) beyondLives(m model.Model, place Place, part fit.Part) []model.Warning {
	const some, most, negligible = 0.05, 0.5, 1e-3
	age, oldest := cmp.Or(a.Result.Policy.T, math.Inf(1)), part.Largest
	if oldest == 0 || age <= oldest {
		return nil
	}
	outlive := m.Lifetime.Survival(oldest)
	switch {
	case a.Result.P.T > negligible && outlive > some:
		return []model.Warning{warn.AgeBeyondData(place.Name, age, oldest)}
	case outlive > most:
		return []model.Warning{warn.LivesBeyondData(place.Name, outlive, oldest)}
	}
	return nil
}

// beyondAges is about a part that was fitted to units of limited age.
func (a Advice) beyondAges(ctx context.Context, m model.Model, place Place, part fit.Part) []model.Warning {
	policy, limit := a.Result.Policy, part.Oldest*(1+part.Leeway)
	// Half of the cycles cannot last more than twice their mean.
	if limit == 0 || policy.T > 0 && policy.T <= limit || 2*a.Result.MeanTime < limit {
		return nil
	}
	policy.T = limit
	cut, err := sim.Evaluate(ctx, m, policy, a.Sim)
	if err != nil || cut.P.T <= 0.5 {
		return nil
	}
	return []model.Warning{warn.CyclesBeyondData(place.Name, a.Result.MeanTime, part.Oldest)}
}

// The advice may cost more than a rival's best by the share tolerableRegret, and
// by more if the rival is less likely: regret times relative likelihood may be tolerableRisk.
const tolerableRegret, tolerableRisk = 0.1, 0.07

// worstRival names the rival under which the advice is worst, if it is bad there.
func (a Advice) worstRival(ctx context.Context, m model.Model, place Place, part fit.Part) (doubts []model.Warning) {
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
			doubts = []model.Warning{warn.RivalFamily(place.Name, part.Family, rival.Family, rival.Behind, regret, roughly(better))}
		}
	}
	return doubts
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
