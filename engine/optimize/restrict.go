package optimize

import (
	"context"
	"errors"
	"math"
	"slices"

	"dmgsh/engine/model"
	"dmgsh/engine/search"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

// restrict applies Options.RestrictZ. This file holds all that is special to the line Z = K(T).
func (p *problem) restrict() error {
	if !p.RestrictZ || !p.uses(model.T) || !p.uses(model.Z) {
		return nil
	}
	curve, ok := p.model.Strength.(strength.Curve)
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

// allows reports whether policy meets the restriction, if there is one.
func (p *problem) allows(policy model.Policy) bool {
	return p.restriction == nil || model.Z.Get(policy) <= p.highestZ(model.T.Get(policy)) || runsToFailure(policy)
}

// restricted returns policy, moved onto the edge of the restriction if it lies outside.
func (s *space) restricted(policy model.Policy) model.Policy {
	switch {
	case s.allows(policy):
	case s.searches(model.T):
		policy.T = s.lastAge(model.Z.Get(policy))
	case s.searches(model.Z):
		policy.Z = s.highestZ(model.T.Get(policy))
	}
	return policy
}

// earliestAge is the least T under the restriction. Before it, rounding may hide that the strength wears.
func (p *problem) earliestAge() float64 {
	least, ages := max(p.Bounds[model.T].Lo, 1e-300), p.pilot.seen[model.Age]
	if p.searches(model.T) && len(ages) > 0 {
		return max(least, 1e-9*ages[len(ages)/2])
	}
	return least
}

// lastAge returns the latest T that goes with z, or 0 if there is none.
func (s *space) lastAge(z float64) float64 {
	age, known := s.lastAges[z]
	lo, hi := s.earliestAge(), 2*s.earliestAge()
	if known || z > s.highestZ(lo) {
		return age
	}
	for z <= s.highestZ(hi) && hi < math.MaxFloat64/4 {
		lo, hi = hi, 2*hi
	}
	for hi-lo > 1e-12*hi {
		mid := (lo + hi) / 2
		if z <= s.highestZ(mid) {
			lo = mid
		} else {
			hi = mid
		}
	}
	s.lastAges[z] = lo
	return lo
}

// addCorners gives Z the value K(T) for each T, as a restricted optimum tends to lie there.
func (p *problem) addCorners(axes []axis) {
	z := slices.Index(p.Over, model.Z)
	if p.restriction == nil || z < 0 {
		return
	}
	ages := []float64{model.T.Get(p.Fixed)}
	if p.Over[0] == model.T {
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

// alongStrength returns the better of at and the best spot nearby with Z = K(T).
// The rate has a kink there, across which a grid in T and Z can stall.
func (s *space) alongStrength(ctx context.Context, at spot, o search.Options) (spot, error) {
	const within = 0.1
	curve, _ := s.model.Strength.(strength.Curve)
	t, z := slices.Index(s.Over, model.T), slices.Index(s.Over, model.Z)
	if t < 0 || z < 0 || s.restriction != nil {
		return at, nil
	}
	age, level := s.scales[t].value(at.x[t]), s.scales[z].value(at.x[z])
	if math.IsInf(age+level, 1) || math.Abs(curve.At(age)-level) > within*level {
		return at, nil
	}
	// Under the restriction, the latest T is moved onto Z = K(T).
	restricted, edge := *s.problem, *s
	restricted.restriction, edge.problem = curve, &restricted
	from := spot{x: slices.Clone(at.x)}
	from.x[t] = s.scales[t].Hi
	found, _, err := edge.descend(ctx, from, o)
	if errors.Is(err, search.ErrNoValue) || err == nil && found.rate >= at.rate {
		return at, nil
	}
	if err == nil {
		found.x[t] = s.scales[t].coordinate(edge.settingAt(found.x)[t])
	}
	return found, err
}

// ratesOn prices the points that allows would pass, and asks only once for each T and Z.
func (p *problem) ratesOn(surface *sim.Surface, grid sim.Grid) func(sim.Point) float64 {
	size := grid.Size()
	allowed := make([]bool, size.T*size.Z)
	for k := range allowed {
		policy := grid.Policy(sim.Point{T: k / size.Z, Z: k % size.Z})
		allowed[k] = p.restriction == nil || model.Z.Get(policy) <= p.highestZ(model.T.Get(policy))
	}
	last := sim.Point{T: size.T - 1, N: size.N - 1, Z: size.Z - 1}
	toFailure := runsToFailure(grid.Policy(last))
	return func(point sim.Point) float64 {
		if allowed[point.T*size.Z+point.Z] || toFailure && point == last {
			return surface.Rate(point, p.model.Costs)
		}
		return math.Inf(1)
	}
}
