package optimize

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"dmgsh/engine/model"
	"dmgsh/engine/strength"
)

// A problem is a valid request. Over holds just the triggers that vary, in the
// order of triggers, and each has its Bounds.
type problem struct {
	Options
	model model.Model
	// restriction is the strength curve if Z ≤ K(T) applies, or else nil.
	restriction strength.Curve
	progress    float64
}

func newProblem(m model.Model, o Options) (*problem, error) {
	if err := cmp.Or(m.Validate(), o.Fixed.Validate(m), o.Sim.Validate(), o.validateNames()); err != nil {
		return nil, err
	}
	asked := o.Over
	if len(asked) == 0 {
		if asked = []Trigger{T, N, Z}; m.Lifetime != nil {
			asked = asked[:1]
		}
	}
	p := &problem{Options: o, model: m}
	p.Over, p.Bounds = nil, map[Trigger]Bounds{}
	for _, t := range triggers {
		bounds, bounded := o.Bounds[t]
		if !slices.Contains(asked, t) || t.given(o.Fixed) {
			if bounded {
				return nil, fmt.Errorf("bounds has %s, which is not searched; list it in over and give it no value", t)
			}
			continue
		}
		if !bounded {
			bounds = Bounds{0, math.Inf(1)}
		}
		bounds, err := bounds.checked(t)
		if err := cmp.Or(err, t.set(model.Policy{}, 1).Validate(m)); err != nil {
			return nil, err
		}
		p.Over, p.Bounds[t] = append(p.Over, t), bounds
	}
	if len(p.Over) == 0 {
		return nil, errors.New("every trigger in over has a fixed value, so there is nothing to search; leave one out, or evaluate the policy")
	}
	if p.Search == Surface && p.Method == model.Simulate && p.searches(Z) && p.searches(Margin) {
		p.Search = Grid
	}
	return p, p.restrict()
}

func (p *problem) searches(t Trigger) bool { return slices.Contains(p.Over, t) }

func (o Options) validateNames() error {
	for _, t := range slices.Concat(o.Over, slices.Sorted(maps.Keys(o.Bounds))) {
		if !slices.Contains(triggers, t) {
			return fmt.Errorf("unknown trigger %q; the triggers are T, N, Z and margin", t)
		}
	}
	if o.Method != model.Simulate && o.Method != model.Direct {
		return fmt.Errorf("unknown method %q; the methods are simulate and direct", o.Method)
	}
	if o.Search != Surface && o.Search != Grid && o.Search != Anneal {
		return fmt.Errorf("unknown search %q; the searches are surface, grid and anneal", o.Search)
	}
	return nil
}

// checked returns b as it applies to t: for N, in whole numbers from 1.
func (b Bounds) checked(t Trigger) (Bounds, error) {
	given := b
	if t == N {
		if b = (Bounds{max(math.Ceil(b.Lo), 1), math.Floor(b.Hi)}); b.Hi > math.MaxInt32 {
			b.Hi = math.Inf(1) // far past any limit of shocks
		}
	}
	if !(given.Lo >= 0 && b.Lo <= b.Hi && b.Hi > 0) || math.IsInf(b.Lo, 1) || t == N && b.Lo > math.MaxInt32 {
		return b, fmt.Errorf("the bounds of %s must be {lo, hi} with 0 ≤ lo ≤ hi, and hold a value that %s can take; got {%g, %g}", t, t, given.Lo, given.Hi)
	}
	return b, nil
}

func (p *problem) restrict() error {
	inPlay := func(t Trigger) bool { return p.searches(t) || t.get(p.Fixed) != t.never() }
	if !p.RestrictZ || !inPlay(T) || !inPlay(Z) {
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
	if _, solver := p.restriction.(strength.Solver); !solver && math.IsInf(t, 1) {
		return 0 // a plain function cannot be asked for its limit
	}
	if k := p.restriction.At(min(t, math.MaxFloat64)); k < p.restriction.At(0) {
		return k
	}
	return math.Inf(1) // a Z at the full strength never fires
}

// allows reports whether policy meets the restriction, if there is one.
func (p *problem) allows(policy model.Policy) bool {
	return Z.get(policy) <= p.highestZ(T.get(policy)) || runsToFailure(policy)
}

// latest returns the value of t that replaces last: never, unless a bound forbids it.
func (p *problem) latest(t Trigger) float64 {
	if t == Margin {
		return p.Bounds[t].Lo
	}
	return p.Bounds[t].Hi
}

// latestPolicy returns the policy whose cycles contain those of all candidates.
func (p *problem) latestPolicy() model.Policy {
	policy := p.Fixed
	for _, t := range p.Over {
		policy = t.set(policy, p.latest(t))
	}
	return policy
}

// noteBounds drops a trigger that sits idle at its bound, and warns of the others on one.
func (p *problem) noteBounds(best *Optimum) {
	for _, t := range p.Over {
		x, b := t.get(best.Policy), p.Bounds[t]
		share := [...]float64{best.P.T, best.P.N, best.P.Z, best.P.Z}[t.index()]
		side := "upper"
		switch {
		case x == t.never() || x != b.Lo && x != b.Hi || t == N && x == 1 && x < b.Hi:
			continue
		case x == p.latest(t) && share == 0 && p.allows(t.set(best.Policy, t.never())):
			best.Policy = t.set(best.Policy, t.never())
			continue
		case x == b.Lo:
			side = "lower"
		}
		best.OnBound = append(best.OnBound, t)
		best.Warnings = append(best.Warnings, fmt.Sprintf("the best %s lies on its %s bound, %g; a wider bound may cost less", t, side, x))
	}
}
