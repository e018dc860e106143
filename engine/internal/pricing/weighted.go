package pricing

import (
	"context"

	"dmgsh/engine/internal/rare"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// Weighted is Simulation with importance sampling for the cycles that fail. All policies
// share one guide, which is a mixture of those that Learn found, the latest first.
//
// A policy that can fail in a way which no guide has learned is usually priced too
// low. So a search's winner is the best if its rate stands after Learn.
type Weighted struct {
	*Setup
	guides  []*rare.Guide
	mixture *rare.Guide
}

// mostGuides trades the memory of earlier winners' failures against the time of each draw.
const mostGuides = 3

// Learn adds a guide for policy's failures. It returns the most that the chance can be of any that it could not find.
func (w *Weighted) Learn(ctx context.Context, policy model.Policy, negligible float64) (unfound float64, err error) {
	var found rare.Finding
	o, err := w.afford(ctx, w.options(w.OtherSeed, 2000), policy)
	if err != nil {
		return 1, err
	}
	units := max(o.Cycles, 500)
	policy, _ = w.truncated(policy)
	_, err = walk.With(ctx, w.Model, []model.Policy{policy}, settingsOf(o), func(plan *walk.Plan) (err error) {
		found, err = rare.Train(plan, 0, rare.Effort{Units: units, Budget: 40 * units, Polish: 1, Negligible: negligible})
		return err
	})
	if found.Guide != nil {
		w.guides = append([]*rare.Guide{found.Guide}, w.guides[:min(len(w.guides), mostGuides-1)]...)
		w.mixture = rare.Mix(w.guides...)
	}
	return found.Bound, err
}

// Price implements Pricer.
func (w *Weighted) Price(ctx context.Context, policies []model.Policy, cycles int) ([]Estimate, error) {
	return w.oneByOne(policies, func(policy model.Policy) (Estimate, error) {
		o, err := w.afford(ctx, w.options(w.Seed, cycles), policy)
		if err != nil {
			return RuledOut, err
		}
		return w.estimate(ctx, policy, w.mixture, o)
	})
}

// Error implements Pricer.
func (w *Weighted) Error(ctx context.Context, policy model.Policy, cycles int) (float64, error) {
	e, err := w.estimate(ctx, policy, w.mixture, w.options(w.OtherSeed, cycles))
	return e.SE, err
}

// Gain implements Pricer.
func (w *Weighted) Gain(ctx context.Context, policy, rival model.Policy, cycles int) (Estimate, error) {
	return w.gain(ctx, policy, rival, w.mixture, cycles)
}

// Shares implements Pricer.
func (*Weighted) Shares(model.Trigger) bool { return false }
