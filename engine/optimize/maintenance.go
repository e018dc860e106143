package optimize

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
	"dmgsh/internal/numeric"
)

// This file holds what inspections, repairs and hidden failures add to a search.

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

// canRunToFailure reports whether a failure alone ends a cycle.
func canRunToFailure(m *model.Model) bool { return !m.Inspection.Hidden && m.Repairs.Failure == nil }

// uninspected returns policy with no inspections, and so with nothing that needs a
// reading. Left in, those triggers would be watched all the time, for free.
func uninspected(policy model.Policy) model.Policy {
	policy.Inspect, policy.Z, policy.MovingZ, policy.Margin, policy.Repair = 0, 0, nil, 0, 0
	return policy
}

// survey runs the pilot on the given seed. Where the range of a trigger has no
// natural end, and the user gave none, it sets a bound.
func (p *problem) survey(ctx context.Context, seed uint64) (err error) {
	plain, policy := *p, p.latestPolicy()
	plain.model, plain.Sim.Seed = walk.UntilFailure(p.model), seed
	if p.searches(model.InspectionInterval) {
		policy = uninspected(policy)
	}
	p.pilot, err = plain.runPilot(ctx, policy, pilotUnits)
	ages := p.pilot.seen[model.Age]
	if err != nil || len(ages) == 0 {
		return err
	}
	const mostInspections, mostLives, repairedLives = 300, 20, 8
	life, oldest := ages[len(ages)/2], highest(ages)
	for _, u := range between(0, 1, len(ages)) { // a cube reaches short intervals, and keeps long ones close
		p.pilot.intervals = append(p.pilot.intervals, ages[len(ages)*9/10]*u*u*u)
	}
	p.limit(model.InspectionInterval, life/mostInspections, math.Inf(1))

	farthest := oldest
	switch {
	case p.model.Repairs.Failure != nil && p.searches(model.T):
		plain.model = p.model
		farthest, err = plain.ageOfManyFailures(ctx, life)
		if p.Fixed.Rule == nil {
			p.limit(model.T, 0, farthest)
		}
	case p.model.Inspection.Hidden && p.uses(model.InspectionInterval):
		if !model.T.Fires(p.Fixed) {
			p.limit(model.InspectionInterval, 0, mostLives*oldest)
		}
	case p.model.Inspection.Hidden && p.Fixed.Rule == nil:
		p.limit(model.T, 0, mostLives*oldest)
	}
	if p.searches(model.RepairLevel) {
		farthest = repairedLives * oldest
	}
	if farthest > oldest {
		p.pilot.seen[model.Age] = append(ages, numeric.Spaced(oldest, farthest, len(ages)/4+2, true)...)
	}
	return err
}

// limit gives a searched trigger those of the bounds that it lacks.
func (p *problem) limit(t model.Trigger, lo, hi float64) {
	b, searched := p.Bounds[t]
	if b.Lo == 0 && lo > 0 {
		b.Lo = numeric.Rounded(min(lo, b.Hi/10), 1)
	}
	if math.IsInf(b.Hi, 1) && !math.IsInf(hi, 1) {
		b.Hi = numeric.Rounded(max(hi, 10*b.Lo), 2)
	}
	if searched {
		p.Bounds[t] = b
	}
}

// ageOfManyFailures returns an age by which a repaired unit has failed so often
// that the price of a replacement hardly counts.
func (p *problem) ageOfManyFailures(ctx context.Context, life float64) (float64, error) {
	const least, most, mostSteps = 100, 2000, 100
	many, age := float64(least), life
	if costs := p.model.Costs; costs.Failure > 0 {
		many = min(max(20*costs.T/costs.Failure, least), most)
	}
	for range mostSteps {
		events, err := p.eventsPerCycle(ctx, model.Policy{T: 1.5 * age}, p.Sim)
		if errors.Is(err, walk.ErrEndless) {
			return 1.5 * age, nil
		}
		if err != nil || events > 2*many || age > math.MaxFloat64/100 { // a failure counts as a shock and a repair
			return 1.5 * age, err
		}
		age *= 1.5
	}
	return age, nil
}

// ownBoundWarning is for a best x that lies on a bound which survey set.
func (p *problem) ownBoundWarning(t model.Trigger, x float64) string {
	switch {
	case x == p.Bounds[t].Lo:
		return fmt.Sprintf("the rate still falls at %s, the shortest interval tried; if inspections are this cheap, leave inspect out to watch all the time, or give bounds", t.Text(x))
	case p.model.Inspection.Hidden:
		return fmt.Sprintf("the rate still falls at %s, the longest tried, as a failed unit costs less to leave down than to replace; check Downtime.Cost", t.Text(x))
	}
	return fmt.Sprintf("the rate still falls at %s, the latest age tried, so replacement may never pay; give bounds to look further", t.Text(x))
}

// aligned returns v with T on the inspection before it, if that is near. An
// inspection that falls on T is not made, so the rate drops there, at a point that
// no search would hit by itself.
func (s *space) aligned(v setting) setting {
	policy := s.policyOf(v)
	count, part := math.Modf(model.T.Get(policy) / model.InspectionInterval.Get(policy))
	if v == notAllowed || !(count >= 1 && part > 0 && part < 0.5) {
		return v
	}
	const digits = 5
	switch {
	case s.searches(model.T):
		if s.searches(model.InspectionInterval) {
			policy.Inspect = numeric.Rounded(policy.Inspect, digits)
		}
		policy.T = numeric.Rounded(count*policy.Inspect, model.TriggerDigits)
	case s.searches(model.InspectionInterval):
		policy.Inspect = numeric.Rounded(policy.T/count, digits)
		if count*policy.Inspect < policy.T*(1-walk.Tie/2) {
			lastDigit := math.Pow(10, math.Floor(math.Log10(policy.Inspect))+1-digits)
			policy.Inspect = numeric.Rounded(policy.Inspect+lastDigit, digits)
		}
	}
	return s.settingOf(policy)
}

// mayFindEdges lists the movable triggers that may lie at the edge of a plateau. An
// inspection that falls on T is no such edge: nobody inspects what is about to be replaced.
func (p *problem) mayFindEdges(policy model.Policy) []model.Trigger {
	count := model.T.Get(policy) / model.InspectionInterval.Get(policy)
	onT := count > 0.5 && math.Abs(count-math.Round(count)) < 8*near*count
	return slices.DeleteFunc(p.movable(policy), func(t model.Trigger) bool { return onT && measure(t) == model.Age })
}
