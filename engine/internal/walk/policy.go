package walk

import (
	"dmgsh/engine/model"
	"dmgsh/internal/trait"
)

// A Policy is a model.Policy in the form that one Walker follows. Its Limits are
// the triggers that are watched all the time; its rules do the rest.
type Policy struct {
	Limits
	rules []rule
	// everyShock is set if a rule must see each shock.
	everyShock bool
	// scripted is the user's rule, if it alone sees the shocks.
	scripted *scripted
	// plain is set if the first limit or failure ends the cycle.
	plain bool
}

// A rule sees each event that does not end the cycle, in w.Event.
type rule interface {
	// answer may act on the unit, change its agenda, or return a cause to end its cycle.
	answer(w *Walker) Cause
}

// rules are asked in this order. Each adds itself to p if the given policy has it.
var rules = []func(w *Walker, given *model.Policy, p *Policy){addInspections, addScripted, addRepairs}

// Policy returns the plan's policy number k, for use with w alone.
func (w *Walker) Policy(k int) *Policy {
	given := &w.plan.policies[k]
	p := &Policy{Limits: Limits{
		T: model.T.Get(given.Policy), Z: model.Z.Get(given.Policy), Margin: model.Margin.Get(given.Policy), N: given.N,
		movingZ: w.solverFor(given.movingZ), movingN: w.solverFor(given.movingN),
	}}
	if p.N == 0 {
		p.N = Never
	}
	p.leastStrength = w.kernel.Safe.LevelThrough(p.lateT())
	for _, add := range rules {
		add(w, &given.Policy, p)
	}
	if len(p.rules) != 1 || !p.everyShock {
		p.scripted = nil
	}
	p.plain = p.rules == nil && !w.plan.traits.Has(trait.PathDependentCost)
	return p
}

// Outlasts reports whether a unit that o has stopped can walk on under p as if
// it had been under p from the start.
func (p *Policy) Outlasts(o *Policy) bool {
	later := p.T >= o.T && p.N >= o.N && p.Z >= o.Z && p.Margin <= o.Margin
	return later && p.plain && o.plain && p.movingZ == nil && p.movingN == nil
}

// UntilFailure returns m with cycles that end at the first failure, whatever the policy.
func UntilFailure(m model.Model) model.Model {
	m.Inspection.Hidden, m.Repairs.Failure = false, nil
	return m
}
