// Package optimize finds the replacement policy with the least cost rate.
package optimize

import (
	"context"
	"slices"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

// A Trigger names a part of a policy that a search can vary: any of model.Triggers.
type Trigger string

// The triggers.
const (
	T      = Trigger(model.T)
	N      = Trigger(model.N)
	Z      = Trigger(model.Z)
	Margin = Trigger(model.Margin)
	// Where Inspect is searched, a policy with no inspections has no Z, Margin or Repair either.
	Inspect = Trigger(model.InspectionInterval)
	Repair  = Trigger(model.RepairLevel)
)

// A Search is a way to look for the optimum.
type Search string

// The searches.
const (
	// Surface prices a whole grid of policies at once, and zooms in.
	Surface Search = "surface"
	// Grid is the paper's sequential grid search.
	Grid Search = "grid"
	// Anneal is simulated annealing.
	Anneal Search = "anneal"
	// Race simulates many policies on a few histories, and the better ones on more.
	Race Search = "race"
)

// Bounds limits a trigger to [Lo, Hi]. Hi may be +Inf, and Lo 0.
type Bounds struct{ Lo, Hi float64 }

// Options says what to search. The zero value searches T, N and Z together.
type Options struct {
	// Over lists the triggers to vary; none means DefaultOver.
	Over []Trigger
	// Fixed holds triggers that keep their value, even if Over lists them.
	Fixed model.Policy
	// Bounds are optional. Units are simulated no further than they allow.
	Bounds map[Trigger]Bounds
	// RestrictZ keeps to the paper's region Z ≤ K(T) when both T and Z are
	// searched or fixed. Running to failure stays allowed.
	RestrictZ bool
	// Method defaults to the model's DefaultMethod. If it is left out and failures are too
	// few to count, the direct method may choose the policy that is then simulated.
	Method model.Method
	// Search defaults to Surface. Grid takes its place where one simulated surface
	// cannot vary all the triggers, and Race where a surface cannot take them or the model.
	Search Search
	// Sim applies to the search and to the final estimate, which is the one that
	// sim.Evaluate gives for these options. The search runs on other histories.
	Sim sim.Options
}

// An Optimum is the best policy found. A searched trigger whose gain is lost in
// the noise is absent from it.
type Optimum struct {
	model.Result
	// RunToFailure is the rate with no preventive replacement, and Saving the
	// fraction of it that the policy saves. Both are 0 where failures are hidden or
	// repaired, as no cycle would end, and with a warning if units last too long.
	RunToFailure, Saving float64
	// OnBound lists the triggers that a bound holds back. Each has a warning.
	OnBound []Trigger
	Search  Search
	// Evaluations counts the policies that were priced.
	Evaluations int
	// Stopped says why the search ended.
	Stopped string
	// Simple holds, after a search over Any, the best T, N and Z, and the best margin.
	Simple []Simple
}

// Best searches for the policy with the least cost rate. It needs no bounds, and
// works in any units. "Never replace early" is a possible answer.
func Best(ctx context.Context, m model.Model, o Options) (best Optimum, err error) {
	defer guard.Recover(&err)
	if slices.Contains(o.Over, Any) {
		return bestOfAll(ctx, m, o)
	}
	p, err := newProblem(m, o)
	if err == nil {
		err = p.addTriggers()
	}
	if err != nil {
		return Optimum{}, err
	}
	a, err := p.solve(ctx)
	if err != nil {
		return Optimum{}, err
	}
	return a.Optimum, nil
}

// DefaultOver lists the triggers that Best varies unless it is told: T, N and Z for a
// unit with shocks, T and margin for one that only wears, and T for a lifetime. Where
// failures are hidden and inspections have a price, it adds inspect and leaves out N.
func DefaultOver(m model.Model) []Trigger {
	inspects := m.Inspection.Hidden && m.Allows(model.Inspect) == nil
	_, unchanging := m.Strength.(strength.Constant)
	var over []Trigger
	switch {
	case m.Lifetime != nil:
		over = []Trigger{T}
	case !walk.HasShocks(&m):
		over = []Trigger{T, Margin}
	case !inspects:
		over = []Trigger{T, N, Z}
	case m.Strength == nil || unchanging:
		over = []Trigger{T, Z}
	default:
		over = []Trigger{T, Margin}
	}
	if inspects {
		over = append(over, Inspect)
	}
	return over
}
