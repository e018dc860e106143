package optimize

import (
	"context"
	"math"
	"slices"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/internal/lists"
	"dmgsh/internal/numeric"
)

// This file says which policy a setting stands for.

// withPolicies does work on the policies of settings, all at once or in parts. first is the index of a part's first.
func (p *problem) withPolicies(ctx context.Context, settings []setting, work func(ctx context.Context, policies []model.Policy, first int) error) error {
	if p.family == nil && len(settings) > 0 {
		return work(ctx, lists.Map(settings, p.policyOf), 0)
	}
	for k, v := range settings {
		err := p.withPolicy(ctx, v, func(ctx context.Context, policy model.Policy) error { return work(ctx, []model.Policy{policy}, k) })
		if err != nil && !p.passesOver(ctx, v, err) {
			return err
		}
	}
	return nil
}

// withPolicy does work on the policy of one setting.
func (p *problem) withPolicy(ctx context.Context, v setting, work func(context.Context, model.Policy) error) error {
	if p.family != nil {
		return p.withMember(ctx, v, work)
	}
	return work(ctx, p.policyOf(v))
}

// policyOf is for a search over triggers.
func (p *problem) policyOf(v setting) model.Policy {
	policy := p.Fixed
	for k, x := range v {
		policy = p.variables[k].trigger.Set(policy, x)
	}
	if policy.Inspect == 0 && p.searches(model.InspectionInterval) {
		return uninspected(policy)
	}
	return policy
}

func (p *problem) settingOf(policy model.Policy) setting {
	return lists.Map(p.variables, func(v *variable) float64 { return v.trigger.Get(policy) })
}

// latestPolicy returns the policy whose cycles contain those of all candidates.
func (p *problem) latestPolicy() model.Policy {
	return p.policyOf(lists.Map(p.variables, func(v *variable) float64 { return v.latest }))
}

// allowed reports whether v keeps to the bounds and the restriction.
func (p *problem) allowed(v setting) bool {
	for k, x := range v {
		if !p.variables[k].holds(x) {
			return false
		}
	}
	return v != nil && (p.restriction == nil || p.keepsToRestriction(p.policyOf(v)))
}

// uninspected returns policy with no inspections, and so with nothing that needs a
// reading. Left in, those triggers would be watched all the time, for free.
func uninspected(policy model.Policy) model.Policy {
	policy.Inspect, policy.Z, policy.MovingZ, policy.Margin, policy.Repair = 0, 0, nil, 0, 0
	return policy
}

// normal returns v with the triggers that its policy leaves out at their latest.
func (p *problem) normal(v setting) setting {
	if !p.searches(model.InspectionInterval) {
		return v
	}
	policy := p.policyOf(v)
	for k, variable := range p.variables {
		if policy.Inspect == 0 && !variable.trigger.Fires(policy) {
			v = v.with(k, variable.latest)
		}
	}
	return v
}

// variants returns the settings that stand for v in a search, of which the cheapest counts. They
// add two kinds of point that no search would hit by itself: the edge of the restriction, and an inspection that falls on T.
func (p *problem) variants(v setting) []setting {
	v = p.normal(v)
	if p.restriction != nil {
		v = p.restricted(v)
	}
	if !p.uses(model.InspectionInterval) || !p.allowed(v) {
		return []setting{v}
	}
	return []setting{v, p.aligned(v)}
}

// aligned returns v with T on the inspection before it, if that is near. An
// inspection that falls on T is not made, so the rate drops there.
func (p *problem) aligned(v setting) setting {
	const digits, mostInspections = 5, 25 // one among more hardly counts
	policy := p.policyOf(v)
	count, part := math.Modf(model.T.Get(policy) / model.InspectionInterval.Get(policy))
	switch {
	case !(count >= 1 && count <= mostInspections && part > 0 && part < 0.5):
		return v
	case p.searches(model.T):
		if p.searches(model.InspectionInterval) {
			policy.Inspect = numeric.Rounded(policy.Inspect, digits)
		}
		policy.T = numeric.Rounded(count*policy.Inspect, model.TriggerDigits)
	case p.searches(model.InspectionInterval):
		policy.Inspect = numeric.Rounded(policy.T/count, digits)
		if count*policy.Inspect < policy.T*(1-walk.Tie/2) {
			lastDigit := math.Pow(10, math.Floor(math.Log10(policy.Inspect))+1-digits)
			policy.Inspect = numeric.Rounded(policy.Inspect+lastDigit, digits)
		}
	}
	return p.settingOf(policy)
}

// inspectsAtT reports whether an inspection falls on T, or nearly. That is no edge
// to keep clear of: nobody inspects what is about to be replaced.
func inspectsAtT(policy model.Policy) bool {
	count := model.T.Get(policy) / model.InspectionInterval.Get(policy)
	return count > 0.5 && math.Abs(count-math.Round(count)) < 8*near*min(count, 5)
}

func runsToFailure(policy model.Policy) bool {
	return policy.Rule == nil && !slices.ContainsFunc(model.Triggers(), func(t model.Trigger) bool { return t.Fires(policy) })
}

// canRunToFailure reports whether a failure alone ends a cycle.
func canRunToFailure(m *model.Model) bool { return !m.Inspection.Hidden && m.Repairs.Failure == nil }
