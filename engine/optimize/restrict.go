package optimize

import (
	"errors"
	"math"
	"slices"

	"dmgsh/engine/model"
	"dmgsh/engine/search"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
	"dmgsh/internal/numeric"
)

// restrict applies Options.RestrictZ. This file holds all that is special to the line Z = K(T).
func (p *problem) restrict() error {
	if !p.RestrictZ || !p.uses(model.T) || !p.uses(model.Z) {
		return nil
	}
	curve, ok := p.given.Strength.(strength.Curve)
	if !ok {
		return errors.New("Options.RestrictZ needs one strength curve for all units, and this strength is random; leave Options.RestrictZ out")
	}
	p.restriction = curve
	return nil
}

// highestZ returns the greatest Z that is allowed together with the age t, which may be +Inf.
func (p *problem) highestZ(t float64) float64 {
	if p.restriction == nil {
		return math.Inf(1)
	}
	if _, ok := p.restriction.(strength.Solver); !ok && math.IsInf(t, 1) {
		return 0 // a plain function cannot be asked for its limit
	}
	k := p.restriction.At(min(t, math.MaxFloat64))
	if k < p.restriction.At(0) {
		return k
	}
	return math.Inf(1) // a Z at the full strength never fires
}

func (p *problem) keepsToRestriction(policy model.Policy) bool {
	age := model.T.Get(policy)
	return p.restriction == nil || runsToFailure(policy) || model.Z.Get(policy) <= p.highestZ(age) && age >= p.earliestAge()
}

// earliestAge is the least T under the restriction. Before it, rounding may hide that the strength wears.
func (p *problem) earliestAge() float64 {
	if v := p.variableOf(model.T); v != nil && len(v.seen) > 0 {
		return max(v.Lo, 1e-9*v.seen[len(v.seen)/2])
	}
	return 1e-300
}

// restricted returns v, moved onto the edge of the restriction if it lies outside.
func (p *problem) restricted(v setting) setting {
	policy := p.policyOf(v)
	z := model.Z.Get(policy)
	switch {
	case slices.Contains(v, 0) && !p.searches(model.Margin), p.keepsToRestriction(policy):
		return v
	case !p.searches(model.T):
		policy.Z = p.highestZ(model.T.Get(policy))
		return v.with(slices.Index(p.variables, p.variableOf(model.Z)), policy.Z)
	}
	tooLate := func(age float64) bool { return z > p.highestZ(age) }
	lo := p.earliestAge()
	if tooLate(lo) {
		return nil
	}
	for !tooLate(2*lo) && lo < math.MaxFloat64/8 {
		lo *= 2
	}
	return v.with(0, math.Nextafter(numeric.Least(lo, 2*lo, tooLate), 0))
}

// addCorners gives Z the value K(T) for each T, as a restricted optimum tends to lie there.
func (p *problem) addCorners(axes []axis) {
	z := slices.Index(p.variables, p.variableOf(model.Z))
	if p.restriction == nil || z < 0 {
		return
	}
	ages := []float64{model.T.Get(p.Fixed)}
	if p.searches(model.T) {
		ages = axes[0].values
	}
	values := axes[z].values
	for _, age := range ages {
		k := p.highestZ(age)
		if !(k > 0 && k <= math.MaxFloat64) {
			continue
		}
		corner := rounded(k, k*1e-4)
		if corner > k {
			corner = rounded(k*(1-1e-4), k*1e-4)
		}
		values = append(values, corner)
	}
	axes[z] = axes[z].with(values)
}

// allowedOn returns keepsToRestriction for the points of grid. It asks only once for each T and Z.
func (p *problem) allowedOn(grid sim.Grid) func(sim.Point) bool {
	size := grid.Size()
	allowed := make([]bool, size.T*size.Z)
	for k := range allowed {
		policy := grid.Policy(sim.Point{T: k / size.Z, Z: k % size.Z})
		allowed[k] = p.restriction == nil || model.Z.Get(policy) <= p.highestZ(model.T.Get(policy))
	}
	last := sim.Point{T: size.T - 1, N: size.N - 1, Z: size.Z - 1}
	toFailure := runsToFailure(grid.Policy(last))
	return func(point sim.Point) bool { return allowed[point.T*size.Z+point.Z] || toFailure && point == last }
}

// alongStrength descends along Z = K(T), if c lies near it. The exact rate has a kink
// there, across which a grid in T and Z can stall.
func (s *space) alongStrength(c candidate) error {
	const within = 0.1
	curve, _ := s.given.Strength.(strength.Curve)
	if s.Method != model.Direct || curve == nil || s.restriction != nil || !s.searches(model.T) || !s.searches(model.Z) {
		return nil
	}
	policy := s.policyOf(c.at)
	if policy.T == 0 || policy.Z == 0 || math.Abs(curve.At(policy.T)-policy.Z) > within*policy.Z {
		return nil
	}
	// Under the restriction, the latest T is moved onto Z = K(T).
	s.restriction = curve
	defer func() { s.restriction = nil }()
	c.at = c.at.with(0, s.variables[0].latest)
	if _, err := s.descend(c, 1.0/scaleMarks, s.flat); !errors.Is(err, search.ErrNoValue) {
		return err
	}
	return nil
}
