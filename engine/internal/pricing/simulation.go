package pricing

import (
	"context"
	"math"

	"dmgsh/engine/internal/survey"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/internal/trait"
)

// Simulation counts the costs of each policy's cycles as they fall. It takes any model and policy.
type Simulation struct{ *Setup }

// Price implements Pricer.
func (s Simulation) Price(ctx context.Context, policies []model.Policy, cycles int) ([]Estimate, error) {
	return s.oneByOne(policies, func(policy model.Policy) (Estimate, error) {
		o, err := s.afford(ctx, s.options(s.Seed, cycles), policy)
		if err != nil {
			return RuledOut, err
		}
		if _, truncated := s.truncated(policy); truncated {
			return s.estimate(ctx, policy, nil, o)
		}
		r, err := sim.Evaluate(ctx, s.Model, policy, o)
		return Estimate{r.Rate, r.SE, o.Cycles}, err
	})
}

// Error implements Pricer. A small part of the cycles tells it well enough.
func (s Simulation) Error(ctx context.Context, policy model.Policy, cycles int) (float64, error) {
	few := min(max(cycles/16, 4000), cycles)
	r, err := sim.Evaluate(ctx, s.Model, policy, s.options(s.OtherSeed, few))
	return r.SE * math.Sqrt(float64(few)/float64(cycles)), err
}

// Gain implements Pricer.
func (s Simulation) Gain(ctx context.Context, policy, rival model.Policy, cycles int) (Estimate, error) {
	return s.gain(ctx, policy, rival, nil, cycles)
}

// Shares implements Pricer.
func (Simulation) Shares(model.Trigger) bool { return false }

// afford returns o with fewer cycles if a policy fills its cycles with inspections or
// repairs, so that no corner of a search takes far longer than the rest.
func (s *Setup) afford(ctx context.Context, o sim.Options, policies ...model.Policy) (sim.Options, error) {
	// A cycle may have two lives' worth of events at no loss of sample. One with thousands of times that is taken for endless.
	const lives, leastEvents, endless, leastCycles = 2, 50, 4000, 16
	afforded, cycles := max(lives*s.Shocks, leastEvents), o.Cycles
	for _, policy := range policies {
		if !trait.OfPolicy(policy).Has(trait.Interventions) && s.Model.Repairs.Failure == nil {
			continue
		}
		if o.MaxShocks == 0 {
			o.MaxShocks = int(min(endless*afforded, math.MaxInt32))
		}
		settings := walk.Settings{Seed: s.OtherSeed, MaxShocks: o.MaxShocks, Serial: o.Serial}
		events, err := survey.Events(ctx, s.Model, policy, settings)
		if walked, truncated := s.truncated(policy); truncated && err == nil { // the whole cycle has been seen to end
			events, err = survey.Events(ctx, s.Model, walked, settings)
		}
		if err != nil {
			return o, err
		}
		o.Cycles = min(max(int(float64(cycles)*afforded/max(events, afforded)), leastCycles), o.Cycles)
	}
	return o, nil
}
