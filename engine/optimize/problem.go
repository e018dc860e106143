package optimize

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/simgrid"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
	"dmgsh/internal/trait"
)

// A problem is a valid request. Its own Over and Bounds hide those of the options:
// they hold just the triggers that vary, in the order of model.Triggers.
type problem struct {
	Options
	Over   []model.Trigger
	Bounds map[model.Trigger]Bounds
	model  model.Model
	// restriction is the strength curve if Z ≤ K(T) applies, or else nil.
	restriction strength.Curve
	// pilot says where to look, and progress is the share of the work that is done.
	pilot    pilot
	progress float64
	// endless is the error of a policy that was ruled out as its cycles do not end.
	endless error
}

func newProblem(m model.Model, o Options) (*problem, error) {
	if err := cmp.Or(m.Validate(), o.Fixed.Validate(m), o.Sim.Validate(), o.validateNames()); err != nil {
		return nil, err
	}
	m = cost.Normalise(m)
	asked := o.Over
	if len(asked) == 0 {
		asked = DefaultOver(m)
	}
	p := &problem{Options: o, model: m, Bounds: map[model.Trigger]Bounds{}}
	for _, t := range model.Triggers() {
		bounds, bounded := o.Bounds[Trigger(t)]
		if !slices.Contains(asked, Trigger(t)) || t.Given(o.Fixed) {
			if bounded {
				return nil, fmt.Errorf("bounds has %s, which is not searched; list it in over and give it no value", t)
			}
			continue
		}
		if !bounded {
			bounds = Bounds{0, math.Inf(1)}
		}
		bounds, err := bounds.checked(t)
		if err := cmp.Or(err, t.Set(model.Policy{}, 1).Validate(m)); err != nil {
			return nil, err
		}
		p.Over, p.Bounds[t] = append(p.Over, t), bounds
	}
	if len(p.Over) == 0 {
		return nil, errors.New("every trigger in over has a fixed value, so there is nothing to search; leave one out, or evaluate the policy")
	}
	if len(p.Over) > mostSearched {
		return nil, fmt.Errorf("at most %d triggers can be searched together, got %d", mostSearched, len(p.Over))
	}
	if p.searches(model.Margin) && m.Strength == nil {
		return nil, errors.New("the model has no strength, so there is no margin to search; use Z")
	}
	example := p.Fixed
	for _, t := range p.Over {
		example = t.Set(example, 1)
	}
	if p.Search == Race {
		p.Method = cmp.Or(p.Method, model.Simulate)
	}
	p.Method = cmp.Or(p.Method, m.DefaultMethod(example))
	if p.Search == Surface && p.Method == model.Simulate {
		switch {
		case !p.fitsSurface():
			p.Search = Race
		case len(p.surfaceAxes()) < len(p.Over):
			p.Search = Grid
		}
	}
	return p, p.restrict()
}

func (p *problem) searches(t model.Trigger) bool { return slices.Contains(p.Over, t) }

// uses reports whether t is searched, or is fixed at a number.
func (p *problem) uses(t model.Trigger) bool { return p.searches(t) || t.Get(p.Fixed) != t.Never() }

// fitsSurface reports whether a simulated surface takes the model and every trigger in use.
func (p *problem) fitsSurface() bool {
	example := p.Fixed
	for _, t := range p.Over {
		example = t.Set(example, 1)
	}
	return trait.Surface.Takes(trait.Of(&p.model, example))
}

// surfaceAxes lists the searched triggers that one surface can vary together.
func (p *problem) surfaceAxes() []model.Trigger {
	return slices.CompactFunc(slices.Clone(p.Over), func(a, b model.Trigger) bool { return simgrid.Dimension(a) == simgrid.Dimension(b) })
}

// bySize picks the first of sizes for a search of one trigger, the second for two, and so on.
func (p *problem) bySize(sizes ...int) int { return sizes[min(len(p.Over), len(sizes))-1] }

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
	if o.Search == Race && o.Method == model.Direct {
		return errors.New("a race needs simulated histories; use model.Simulate, or another search")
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

// latest returns the value of t that replaces last: never, unless a bound forbids it.
func (p *problem) latest(t model.Trigger) float64 {
	if measure(t) == model.Reserve {
		return p.Bounds[t].Lo
	}
	return p.Bounds[t].Hi
}

// latestPolicy returns the policy whose cycles contain those of all candidates.
func (p *problem) latestPolicy() model.Policy {
	var v setting
	for k, t := range p.Over {
		v[k] = p.latest(t)
	}
	return p.policyOf(v)
}

// noteBounds drops a trigger that sits idle at its bound, and warns of the others on one.
func (p *problem) noteBounds(best *Optimum) {
	for _, t := range slices.Backward(p.Over) {
		x := t.Get(best.Policy)
		if x == t.Never() || x != p.latest(t) || p.acts(t, best.Result) || !p.allows(t.Set(best.Policy, t.Never())) {
			continue
		}
		best.Policy = t.Set(best.Policy, t.Never())
		if t == model.InspectionInterval {
			best.Policy = uninspected(best.Policy)
		}
	}
	for _, t := range p.Over {
		x, b := t.Get(best.Policy), p.Bounds[t]
		leastCount := measure(t) == model.Shocks && x == 1 && x < b.Hi
		if x == t.Never() || x != b.Lo && x != b.Hi || leastCount {
			continue
		}
		warning := boundWarning(string(t), x, x == b.Lo)
		if given := p.Options.Bounds[Trigger(t)]; measure(t) == model.Age && x != given.Lo && x != given.Hi {
			warning = p.ownBoundWarning(t, x)
		}
		best.OnBound, best.Warnings = append(best.OnBound, Trigger(t)), append(best.Warnings, warning)
	}
}

func boundWarning(name string, x float64, lower bool) string {
	side := "upper"
	if lower {
		side = "lower"
	}
	return fmt.Sprintf("the best %s lies on its %s bound, %g; a wider bound may cost less", name, side, x)
}

// acts reports whether t may have done anything in the cycles of r.
func (p *problem) acts(t model.Trigger, r model.Result) bool {
	switch {
	case t.Info().Plans == model.Inspect:
		return r.Inspections > 0
	case t.Info().Plans == model.Repair:
		return r.Repairs > 0
	case t.Info().Plans == model.Replace:
		return r.P.Rule > 0
	case t == model.T && p.model.Inspection.Hidden:
		return true // the failures that it finds are not in its share
	}
	return [...]float64{r.P.T, r.P.N, r.P.Z}[simgrid.Dimension(t)] > 0
}

func measure(t model.Trigger) model.Quantity { return t.Info().Measures }

func runsToFailure(policy model.Policy) bool {
	return policy.Rule == nil && !slices.ContainsFunc(model.Triggers(), func(t model.Trigger) bool { return t.Fires(policy) })
}
