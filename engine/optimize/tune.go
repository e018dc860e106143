package optimize

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"dmgsh/engine/direct"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/search"
	"dmgsh/engine/sim"
	"dmgsh/internal/numeric"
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
	// Method defaults to Simulate, which takes any policy.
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
	t := &tuner{Family: f, within: o.Within, problem: problem{model: m, Options: Options{Method: o.Method, Sim: o.Sim}}}
	t.Search = Surface
	if err := cmp.Or(m.Validate(), o.Sim.Validate(), t.validateNames()); err != nil {
		return Tuned{}, err
	}
	if f.Policy == nil {
		return Tuned{}, errors.New("the family has no Policy")
	}
	if o.Method == model.Direct {
		best, err = t.directly(ctx)
	} else {
		best, err = t.bySimulation(ctx)
	}
	if errors.Is(err, search.ErrNoValue) {
		err = cmp.Or(t.refusal, t.endless, walk.ErrInstant)
	}
	if err != nil {
		return Tuned{}, err
	}
	for k, v := range f.Parameters {
		x, lo, hi := best.Parameters[k], v.Lo, v.Hi
		if v.Integer {
			lo, hi = math.Ceil(lo), math.Floor(hi)
		}
		if lo < hi && (x == lo || x == hi) {
			best.OnBound, best.Warnings = append(best.OnBound, Trigger(t.name(k))), append(best.Warnings, boundWarning(t.name(k), x, x == lo))
		}
	}
	return best, nil
}

type tuner struct {
	problem
	Family
	within func(context.Context, func(context.Context, bool) error) error
	// refusal is the error of a point on a bound.
	refusal error
}

func (t *tuner) bySimulation(ctx context.Context) (best Tuned, err error) {
	err = t.run(ctx, func(ctx context.Context) (err error) {
		t.model = walk.Tabulate(t.model)
		const enough = 100_000 // to know that cycles are long
		plain, o := problem{model: walk.UntilFailure(t.model)}, t.Sim
		o.MaxShocks = cmp.Or(o.MaxShocks, enough)
		t.pilot.shocks, err = plain.eventsPerCycle(ctx, model.Policy{}, o)
		if errors.Is(err, walk.ErrEndless) {
			return nil
		}
		return err
	})
	if err != nil {
		return Tuned{}, err
	}
	for cycles := t.firstCycles(); ; {
		o, progress := t.quietStage(cycles, 0.95)
		r, err := search.Race(ctx, func(x []float64, n int) (float64, float64, error) {
			e, err := t.price(ctx, x, func(ctx context.Context, policy model.Policy) (estimate, error) {
				o.Cycles, o.Serial = n, t.Sim.Serial
				return t.simulateOne(ctx, policy, o)
			})
			return e.rate, e.se, err
		}, t.Parameters, cycles, search.Options{Seed: o.Seed, Progress: progress})
		if err != nil {
			return Tuned{}, err
		}
		best, err = t.finish(ctx, r, Race, t.report)
		deserved := t.deservedCycles(best.Result)
		if err != nil || deserved <= 3*cycles {
			best.warnOfFewFailures()
			return best, err
		}
		cycles, t.progress = deserved, 0
	}
}

func (t *tuner) directly(ctx context.Context) (Tuned, error) {
	const mostOnGrid = 3
	minimize, name := search.Grid, Grid
	if len(t.Parameters) > mostOnGrid {
		minimize, name = search.Anneal, Anneal
	}
	var solver *direct.Solver
	err := t.run(ctx, func(context.Context) (err error) {
		solver, err = direct.NewSolver(t.model)
		return err
	})
	if err != nil {
		return Tuned{}, err
	}
	r, err := minimize(ctx, func(x []float64) (float64, error) {
		e, err := t.price(ctx, x, func(ctx context.Context, policy model.Policy) (estimate, error) {
			r, err := solver.Evaluate(ctx, policy)
			if err != nil {
				return ruledOut, t.unlessRateless(err)
			}
			return estimate{rate: r.Rate}, nil
		})
		return e.rate, err
	}, t.Parameters, search.Options{Tolerance: 1e-5, Flat: leastGain, Progress: t.Sim.Progress})
	if err != nil {
		return Tuned{}, err
	}
	return t.finish(ctx, r, name, func(ctx context.Context, policy model.Policy) (Optimum, error) {
		return t.reportDirectly(ctx, solver, policy)
	})
}

// run does work that may call the parts.
func (t *tuner) run(ctx context.Context, work func(context.Context) error) error {
	if t.within == nil {
		return work(ctx)
	}
	return t.within(ctx, func(ctx context.Context, serial bool) error {
		t.Sim.Serial = serial
		return work(ctx)
	})
}

// price rounds x, and prices the policy there.
func (t *tuner) price(ctx context.Context, x []float64, by func(context.Context, model.Policy) (estimate, error)) (e estimate, err error) {
	x = t.shortened(x)
	policy, err := t.Policy(slices.Clone(x))
	if err == nil {
		err = t.run(ctx, func(ctx context.Context) (err error) {
			e, err = by(ctx, policy)
			return err
		})
	}
	if err == nil || ctx.Err() != nil {
		return e, err
	}
	var at []string
	onBound := false
	for k, v := range t.Parameters {
		at, onBound = append(at, fmt.Sprintf("%s = %g", t.name(k), x[k])), onBound || x[k] == v.Lo || x[k] == v.Hi
	}
	err = fmt.Errorf("%w (at %s)", err, strings.Join(at, ", "))
	if onBound { // a bound is often a value such as T = 0, which only its neighbours make sense of
		t.refusal = cmp.Or(t.refusal, err)
		return ruledOut, nil
	}
	return ruledOut, err
}

// finish reports on the winner of a search.
func (t *tuner) finish(ctx context.Context, r search.Result, by Search, report func(context.Context, model.Policy) (Optimum, error)) (best Tuned, err error) {
	best.Parameters = t.shortened(r.X)
	policy, err := t.Policy(slices.Clone(best.Parameters))
	if err != nil {
		return Tuned{}, err
	}
	err = t.run(ctx, func(ctx context.Context) (err error) {
		best.Optimum, err = report(ctx, policy)
		return err
	})
	best.Search, best.Evaluations, best.Stopped = by, r.Evaluations, string(r.Stopped)
	return best, err
}

// shortened rounds each parameter to about four digits, or more in a narrow range.
func (t *tuner) shortened(x []float64) []float64 {
	x = slices.Clone(x)
	digits := 4.0
	if t.Method == model.Direct {
		digits = 5
	}
	for k, v := range t.Parameters {
		if !v.Integer && x[k] != v.Lo && x[k] != v.Hi && x[k] != 0 {
			extra := max(math.Floor(math.Log10(math.Abs(x[k])))-math.Floor(math.Log10(v.Hi-v.Lo)), 0)
			x[k] = min(max(numeric.Rounded(x[k], int(min(digits+extra, model.TriggerDigits))), v.Lo), v.Hi)
		}
	}
	return x
}

func (t *tuner) name(k int) string {
	return cmp.Or(t.Parameters[k].Name, fmt.Sprint("parameter ", k+1))
}
