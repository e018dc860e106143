package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/model"
	"dmgsh/engine/search"
	"dmgsh/engine/sim"
)

// A Family is a set of policies, such as Z(t) = a − b·t or a rule with thresholds.
type Family struct {
	Parameters []search.Variable
	// Policy returns the member at x, which follows the order of Parameters and is
	// its to keep. An error rules out a point on a bound, and elsewhere ends the search.
	Policy func(x []float64) (model.Policy, error)
}

// TuneOptions says how to price a Family. The zero value is ready to use.
type TuneOptions struct {
	// Method defaults to Simulate, which takes any policy. As in Options, the direct method may then choose.
	Method model.Method
	// Sim is as in Options.
	Sim sim.Options
	// Within, if set, runs each piece of work that may call the parts of the model or
	// of a policy, and says whether it must be serial. It may run it again.
	// Family.Policy is called only between them.
	Within func(ctx context.Context, work func(ctx context.Context, serial bool) error) error
}

// Tuned is the best member of a Family. Its OnBound names parameters.
type Tuned struct {
	Optimum
	// Parameters have few digits, and are exactly those that were priced.
	Parameters []float64
}

// Tune searches a family for the policy with the least cost rate. All members see
// the same histories, and the result comes from others.
func Tune(ctx context.Context, m model.Model, f Family, o TuneOptions) (best Tuned, err error) {
	defer guard.Recover(&err)
	p, err := newProblem(m, Options{Method: o.Method, Search: Race, Sim: o.Sim})
	if err != nil {
		return Tuned{}, err
	}
	if f.Policy == nil {
		return Tuned{}, errors.New("the family has no Policy")
	}
	p.family, p.Method = &family{policy: f.Policy, within: o.Within}, cmp.Or(o.Method, model.Simulate)
	for k, given := range f.Parameters {
		p.variables = append(p.variables, newParameter(cmp.Or(given.Name, fmt.Sprint("parameter ", k+1)), given))
	}
	const mostOnGrid = 3
	if p.Method == model.Direct {
		p.Search = Grid
		if len(p.variables) > mostOnGrid {
			p.Search = Anneal
		}
	}
	a, err := p.solve(ctx)
	if err != nil {
		return Tuned{}, err
	}
	return Tuned{a.Optimum, a.chosen.at}, nil
}

// A family makes the policies of a problem from its parameters.
type family struct {
	policy func(x []float64) (model.Policy, error)
	within func(context.Context, func(context.Context, bool) error) error
	// refusal is the error of a point on a bound.
	refusal error
}

// withMember does work on the family's policy at v. An error says where it arose.
func (p *problem) withMember(ctx context.Context, v setting, work func(context.Context, model.Policy) error) error {
	policy, err := p.family.policy(slices.Clone(v))
	if err == nil {
		err = p.do(ctx, func(ctx context.Context) error { return work(ctx, policy) })
	}
	if err == nil || ctx.Err() != nil {
		return err
	}
	at := make([]string, len(v))
	for k, x := range v {
		at[k] = fmt.Sprintf("%s = %g", p.variables[k].name, x)
	}
	return fmt.Errorf("%w (at %s)", err, strings.Join(at, ", "))
}

// passesOver reports whether err only rules v out. A bound is often a value such as T = 0, which only its neighbours make sense of.
func (p *problem) passesOver(ctx context.Context, v setting, err error) bool {
	for k, x := range v {
		if (x == p.variables[k].Lo || x == p.variables[k].Hi) && ctx.Err() == nil {
			p.family.refusal = cmp.Or(p.family.refusal, err)
			return true
		}
	}
	return false
}
