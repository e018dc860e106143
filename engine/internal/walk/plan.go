package walk

import (
	"cmp"
	"context"
	"errors"
	"math"
	"runtime"
	"sync"

	"dmgsh/engine/internal/control"
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/kernel"
	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
	"dmgsh/internal/trait"
)

// defaultMaxShocks stops a cycle that does not end within a few seconds, even
// with scripted parts.
const defaultMaxShocks = 10_000_000

// Settings are the choices of a run that do not depend on what it tallies.
// They mean what they do in sim.Options.
type Settings struct {
	Seed               uint64
	Workers, MaxShocks int
	Cycles             int // about how many; a longer run affords a closer look at its curves
	Serial             bool
}

// A Plan is a model and its policies, made ready for workers to share.
type Plan struct {
	ctx                context.Context
	given, model       model.Model // as the caller stated it, and with shocks and tables
	traits             trait.Set   // of the given model
	eventful           bool        // a unit may need more than its shocks and its strength
	policies           []policy
	key                uint64
	workers, maxShocks int

	curve   strength.Curve // nil unless all units share it
	safe    *crossing.SafeAges
	scanned *crossing.Shared // curve, if it needs scanning
	search  crossing.Search

	// runningStep is the longest stretch over which the running cost is integrated at
	// once, or 0 for any. roughRunning is set if no step was found to serve.
	runningStep  float64
	roughRunning bool

	carryOver carryOver
	laws      func() control.Laws
	chords    func() *kernel.Chords // nil unless curve is a Solver
}

type policy struct {
	model.Policy
	movingZ, movingN *crossing.Shared
}

// With validates m and policies, and calls run with their plan. It calls run
// afresh if a curve turns out to need closer scanning than the plan gave it.
// The warnings, a list for each policy, belong in every result that run makes.
func With(ctx context.Context, m model.Model, policies []model.Policy, s Settings, run func(*Plan) error) (warnings [][]model.Warning, err error) {
	if err := m.Validate(); err != nil {
		return nil, err
	}
	for _, policy := range policies {
		if err := policy.Validate(m); err != nil {
			return nil, err
		}
	}
	p, err := newPlan(ctx, m, policies, s)
	if err != nil {
		return nil, err
	}
	for unprepared := p.search.HasShared(); ; {
		if unprepared {
			if err := p.prepareSearch(); err != nil {
				return nil, err
			}
		}
		p.chooseRunningStep()
		err := run(p)
		unprepared = errors.Is(err, crossing.ErrUnprepared)
		if !unprepared && !p.search.Restarts(err) {
			return p.warnings(), err
		}
	}
}

func newPlan(ctx context.Context, m model.Model, policies []model.Policy, s Settings) (p *Plan, err error) {
	defer guard.Recover(&err)
	given := cost.Normalise(m)
	m = WithShocks(given)
	traits := trait.OfModel(&given)
	p = &Plan{
		given: given, traits: traits, eventful: traits.Has(trait.PathDependentCost | trait.NonAdditiveFailure),
		ctx: ctx, model: Tabulate(m), key: splitmix.Derive(s.Seed, 0), safe: crossing.NeverSafe,
		search:  crossing.Search{Resolution: m.Resolution, Serial: s.Serial, Units: s.Cycles},
		workers: cmp.Or(s.Workers, runtime.GOMAXPROCS(0)), maxShocks: cmp.Or(s.MaxShocks, defaultMaxShocks),
	}
	p.laws = sync.OnceValue(func() control.Laws { return control.LawsOf(Independent(&m)) })
	if s.Serial {
		p.workers = 1
	}
	p.curve, _ = m.Strength.(strength.Curve)
	if solver, ok := p.curve.(strength.Solver); ok {
		p.safe = crossing.NewSafeAges(solver, math.Inf(1))
		p.chords = sync.OnceValue(func() *kernel.Chords { return kernel.NewChords(solver, p.safe) })
	} else if p.curve != nil {
		p.scanned = p.search.Share("strength", p.curve.At)
	}
	for _, each := range policies {
		watchedZ := each.MovingZ
		if model.InspectionInterval.Fires(each) {
			watchedZ = nil // it is only read at inspections
		}
		p.policies = append(p.policies, policy{each, p.search.Share("Z", watchedZ), p.search.Share("N", each.MovingN)})
		p.eventful = p.eventful || trait.OfPolicy(each).Has(trait.Interventions)
	}
	return p, nil
}

func (p *Plan) newWalker(j *job) *Walker {
	w := &Walker{plan: p, job: j}
	w.runningStep = p.runningStep
	w.kernel.Safe = p.safe
	w.useShocks(p.model)
	w.useFunctions(&p.model)
	switch l := p.scanned; {
	case l != nil:
		w.curve, w.kernel.Safe = w.solverFor(l), cmp.Or(l.Safe(), crossing.NeverSafe)
	case p.curve != nil:
		w.curve = p.curve.(strength.Solver)
	default:
		w.strength = p.model.Strength.NewSampler()
		w.scanner = p.search.Scanner(nil, scannedUnit{w})
	}
	w.shared, w.sharedSafe = w.curve, w.kernel.Safe
	return w
}
