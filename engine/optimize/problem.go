package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"dmgsh/engine/direct"
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/pricing"
	"dmgsh/engine/internal/survey"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
	"dmgsh/internal/trait"
)

// A problem is a valid request, with what has been learned of it so far.
type problem struct {
	Options
	given model.Model
	// traits are those of the model under every trigger that is fixed or searched.
	traits trait.Set
	// variables are the parameters of family or, if that is nil, the searched triggers in the order of model.Triggers.
	variables []*variable
	family    *family
	// anyMethod is set if the user named none, so that the direct method may choose the policy.
	anyMethod bool
	// anySearch is set if the user named no search either.
	anySearch bool
	// restriction is the strength curve if Z ≤ K(T) applies, or else nil.
	restriction strength.Curve

	found survey.Findings
	// latestAge, if not 0, is an age past which the discount leaves nothing to gain.
	latestAge float64
	setup     pricing.Setup
	solver    *direct.Solver
	// progress is the share of the work that is done.
	progress    float64
	evaluations int
}

// mostSearched is as many triggers as a grid can hold together.
const mostSearched = 6

func newProblem(m model.Model, o Options) (*problem, error) {
	o.Search = cmp.Or(o.Search, Surface)
	err := cmp.Or(m.Validate(), o.Fixed.Validate(m), o.Sim.Validate(), o.validateNames())
	return &problem{Options: o, given: cost.Normalise(m), traits: trait.Of(&m, o.Fixed), anyMethod: o.Method == "", anySearch: o.Search == Surface, setup: pricing.Setup{Sim: o.Sim}}, err
}

// addTriggers makes a variable of each trigger to search, and chooses the method and the search.
func (p *problem) addTriggers() error {
	asked, example := p.Over, p.Fixed
	if len(asked) == 0 {
		asked = DefaultOver(p.given)
	}
	for _, t := range model.Triggers() {
		bounds, bounded := p.Bounds[Trigger(t)]
		if !slices.Contains(asked, Trigger(t)) || t.Given(p.Fixed) {
			if bounded {
				return fmt.Errorf("bounds has %s, which is not searched; list it in over and give it no value", t)
			}
			continue
		}
		if !bounded {
			bounds = Bounds{0, math.Inf(1)}
		}
		bounds, err := bounds.checked(t)
		if err := cmp.Or(err, t.Set(model.Policy{}, 1).Validate(p.given)); err != nil {
			return err
		}
		p.variables, example = append(p.variables, newTrigger(t, bounds)), t.Set(example, 1)
	}
	switch {
	case len(p.variables) == 0:
		return errors.New("every trigger in over has a fixed value, so there is nothing to search; leave one out, or evaluate the policy")
	case len(p.variables) > mostSearched:
		return fmt.Errorf("at most %d triggers can be searched together, got %d", mostSearched, len(p.variables))
	case p.searches(model.Margin) && p.given.Strength == nil:
		return errors.New("the model has no strength, so there is no margin to search; use Z")
	case p.Search == Race:
		p.Method = cmp.Or(p.Method, model.Simulate)
	}
	p.Method, p.traits = cmp.Or(p.Method, p.given.DefaultMethod(example)), trait.Of(&p.given, example)
	switch {
	case p.Search != Surface || p.Method == model.Direct:
	case !p.fitsSurface():
		p.Search = Race
	case p.searches(model.Z) && p.searches(model.Margin): // one pass varies only one of them
		p.Search = Grid
	}
	return p.restrict()
}

// variableOf returns nil unless t is searched.
func (p *problem) variableOf(t model.Trigger) *variable {
	if k := slices.IndexFunc(p.variables, func(v *variable) bool { return v.trigger == t }); k >= 0 {
		return p.variables[k]
	}
	return nil
}

func (p *problem) searches(t model.Trigger) bool { return p.variableOf(t) != nil }

// uses reports whether t is searched, or is fixed at a number.
func (p *problem) uses(t model.Trigger) bool { return p.searches(t) || t.Get(p.Fixed) != t.Never() }

// fitsSurface reports whether a simulated surface takes the model and every trigger in use.
func (p *problem) fitsSurface() bool {
	return p.family == nil && trait.Surface.Takes(p.traits)
}

// do runs work that may call the parts of the model or of a policy.
func (p *problem) do(ctx context.Context, work func(context.Context) error) error {
	if p.family == nil || p.family.within == nil {
		return work(ctx)
	}
	return p.family.within(ctx, func(ctx context.Context, serial bool) error {
		p.setup.Sim.Serial = serial
		return work(ctx)
	})
}

func (o Options) validateNames() error {
	for _, t := range slices.Concat(o.Over, slices.Sorted(maps.Keys(o.Bounds))) {
		if !slices.Contains(model.Triggers(), model.Trigger(t)) {
			return fmt.Errorf("unknown trigger %q; the triggers are %v", t, model.Triggers())
		}
	}
	if o.Method != "" && o.Method != model.Simulate && o.Method != model.Direct {
		return fmt.Errorf("unknown method %q; the methods are simulate and direct", o.Method)
	}
	if o.Search != Surface && o.Search != Grid && o.Search != Anneal && o.Search != Race {
		return fmt.Errorf("unknown search %q; the searches are surface, grid, anneal and race", o.Search)
	}
	return nil
}

// checked returns b as it applies to t: for a count, in whole numbers from 1.
func (b Bounds) checked(t model.Trigger) (Bounds, error) {
	given, tooHigh := b, math.IsInf(b.Lo, 1)
	if measure(t) == model.Shocks {
		b = Bounds{max(math.Ceil(b.Lo), 1), math.Floor(b.Hi)}
		tooHigh = b.Lo > math.MaxInt32
		if b.Hi > math.MaxInt32 {
			b.Hi = math.Inf(1) // far past any limit of shocks
		}
	}
	if !(given.Lo >= 0 && b.Lo <= b.Hi && b.Hi > 0) || tooHigh {
		return b, fmt.Errorf("the bounds of %s must be {lo, hi} with 0 ≤ lo ≤ hi, and hold a value that %s can take; got {%g, %g}", t, t, given.Lo, given.Hi)
	}
	return b, nil
}
