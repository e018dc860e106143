// Package pricing gives a search the cost rates of policies. It has four pricers, and
// any search takes any of them: Simulation, Surface, Weighted and Direct.
package pricing

import (
	"context"
	"errors"
	"math"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
)

// An Estimate is a rate with its standard error.
type Estimate struct {
	Rate, SE float64
	// Cycles is how many were simulated for it, if that may be fewer than were asked for.
	Cycles int
}

// RuledOut is the estimate of a policy that has no rate.
var RuledOut = Estimate{Rate: math.Inf(1)}

// A Pricer prices the policies of one model. Where it simulates, each call of Price
// uses the first so many of the same histories (common random numbers), so that
// policies which act alike cost exactly alike.
type Pricer interface {
	// Price takes policies that differ in their numbers alone. It leaves an SE at 0 if that would take more work.
	Price(ctx context.Context, policies []model.Policy, cycles int) ([]Estimate, error)
	// Error returns the SE that Price left out.
	Error(ctx context.Context, policy model.Policy, cycles int) (float64, error)
	// Gain returns how much less policy costs than rival, on histories that Price does not use.
	Gain(ctx context.Context, policy, rival model.Policy, cycles int) (Estimate, error)
	// Shares reports whether many values of t cost about as much to price as one.
	Shares(t model.Trigger) bool
}

// A Setup is what the pricers of one search have in common.
type Setup struct {
	Model model.Model
	// Of Sim they read Workers, Serial and MaxShocks.
	Sim sim.Options
	// Seed gives the histories of Price, and OtherSeed those of Error and Gain.
	Seed, OtherSeed uint64
	// Shocks is the mean number in a unit's life.
	Shocks float64
	// Horizon, unless 0, is an age at which a discounted cycle is cut off at no cost. That
	// can only lower a rate, so a winner whose whole cycles cost no more is still the best.
	Horizon float64
	// Endless is the error of a policy that was ruled out as its cycles do not end.
	Endless error
}

// options are for a plain count of so many cycles.
func (s *Setup) options(seed uint64, cycles int) sim.Options {
	return sim.Options{Cycles: cycles, Seed: seed, Estimator: model.Plain, Workers: s.Sim.Workers, Serial: s.Sim.Serial, MaxShocks: s.Sim.MaxShocks}
}

func settingsOf(o sim.Options) walk.Settings {
	return walk.Settings{Seed: o.Seed, Cycles: o.Cycles, Workers: o.Workers, Serial: o.Serial, MaxShocks: o.MaxShocks}
}

// unlessRateless returns err, unless it only says that one policy has no rate.
func (s *Setup) unlessRateless(err error) error {
	switch {
	case errors.Is(err, walk.ErrEndless):
		s.Endless = err
	case !errors.Is(err, walk.ErrInstant) && !errors.Is(err, walk.ErrOverflow):
		return err
	}
	return nil
}

// oneByOne prices each policy by itself, and rules out those that have no rate.
func (s *Setup) oneByOne(policies []model.Policy, price func(model.Policy) (Estimate, error)) ([]Estimate, error) {
	estimates := make([]Estimate, len(policies))
	for k, policy := range policies {
		e, err := price(policy)
		if err != nil {
			e, err = RuledOut, s.unlessRateless(err)
		}
		if err != nil {
			return nil, err
		}
		estimates[k] = e
	}
	return estimates, nil
}
