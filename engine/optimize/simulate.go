package optimize

import (
	"cmp"
	"context"
	"math"
	"slices"

	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/internal/numeric"
)

// Each stage of a search has histories of its own, so that none inherits the
// luck of the one before.
type histories uint64

const (
	freshHistories histories = iota // the user's seed
	pilotHistories
	searchHistories
	checkHistories
)

func (p *problem) seed(h histories) uint64 {
	if h == freshHistories {
		return p.Sim.Seed
	}
	return splitmix.Derive(^p.Sim.Seed, uint64(h))
}

// stage returns the options for a run that takes the given share of the work that is left.
func (p *problem) stage(h histories, cycles int, share float64) sim.Options {
	o := p.Sim
	o.Seed, o.Cycles, o.Precision = p.seed(h), cycles, 0
	if h != freshHistories {
		o.Estimator = model.Plain // a search needs policies that act alike to cost exactly alike
	}
	start, width := p.progress, (1-p.progress)*share
	p.progress += width
	if o.Progress != nil {
		o.Progress = func(done float64) { p.Sim.Progress(start + width*done) }
	}
	return o
}

// A finding is the outcome of a search: its winner, and rivals with fewer triggers.
type finding struct {
	candidates  []candidate
	evaluations int
	stopped     string
}

// A searcher looks for the optimum on the given number of searchHistories.
type searcher func(ctx context.Context, cycles int) (finding, error)

// bySimulation runs a search, drops the triggers that gain nothing, and prices
// the rest on fresh histories.
func (p *problem) bySimulation(ctx context.Context, search searcher) (Optimum, error) {
	p.model = walk.Tabulate(p.model)
	if err := p.survey(ctx, p.Sim.Seed); err != nil {
		return Optimum{}, err
	}
	for cycles, evaluations := p.firstCycles(), 0; ; {
		found, err := search(ctx, cycles)
		if err != nil {
			return Optimum{}, err
		}
		evaluations += found.evaluations
		se, err := p.roughError(ctx, slices.MinFunc(found.candidates, cheaper).policy, cycles)
		if err != nil {
			return Optimum{}, err
		}
		chosen, err := p.simplest(ctx, found.candidates, se, cycles)
		if err != nil {
			return Optimum{}, err
		}
		policy, cliffs, err := p.keepOffEdges(ctx, chosen, se, cycles)
		if err != nil {
			return Optimum{}, err
		}
		fresh, err := p.report(ctx, policy)
		if err != nil {
			return Optimum{}, err
		}
		fresh.Evaluations, fresh.Stopped = evaluations, found.stopped
		if p.missesFailures(fresh.Result, cycles) && p.Sim.Estimator != model.Plain {
			return p.mendForRareFailures(ctx, fresh)
		}
		deserved := p.deservedCycles(fresh.Result)
		if deserved <= 3*cycles {
			fresh.warnOfFewFailures()
			fresh.warnOfCliffs(cliffs)
			return fresh, nil
		}
		cycles, p.progress = deserved, 0
	}
}

// firstCycles returns the cycles to search on. Unless the user chose, they are
// fewer where each has so many shocks that the passes would take minutes.
func (p *problem) firstCycles() int {
	const least, mostShocks = 20_000, 1e9
	return cmp.Or(p.Sim.Cycles, int(min(max(mostShocks/p.pilot.shocks, least), sim.DefaultCycles)))
}

// deservedCycles returns the cycles that the report on an answer shows the search
// to deserve, or 0: as many as a precision took or, where the luck of a few dear
// failures moves the rate, as many as can be had quickly.
func (p *problem) deservedCycles(r model.Result) int {
	const tolerable, mostFactor, mostShocks = 0.01, 8, 2e7
	n := float64(r.Cycles)
	failureNoise := p.model.Costs.Failure * math.Sqrt(n*r.P.Failure+1)
	switch {
	case p.Sim.Precision != 0:
		return r.Cycles
	case p.Sim.Cycles != 0 || failureNoise <= tolerable*r.Rate*r.MeanTime*n:
		return 0
	}
	return int(min(mostFactor*n, mostShocks/p.pilot.shocks))
}

// roughError estimates, from a few cycles, the standard error that all would give.
func (p *problem) roughError(ctx context.Context, policy model.Policy, cycles int) (float64, error) {
	few := min(max(cycles/16, firstPassLeast), cycles)
	rough, err := sim.Evaluate(ctx, p.model, policy, p.stage(checkHistories, few, 0.02))
	return rough.SE * math.Sqrt(float64(few)/float64(cycles)), err
}

// keepOffEdges stands c inside its plateau. That takes a pass over the histories
// for each trigger, so it is done only where there is a sign of a step.
func (p *problem) keepOffEdges(ctx context.Context, c candidate, se float64, cycles int) (model.Policy, []cliff, error) {
	unsafe := slices.DeleteFunc(p.mayFindEdges(c.policy), func(t model.Trigger) bool {
		x := t.Get(c.policy)
		// A search needs many digits only to close in on an edge, or to follow Z = K(T).
		long := x != numeric.Rounded(x, 4) && p.restriction == nil
		return p.pilot.steps[measure(t)] == nil && !long && !p.pilot.nearZero(t, x)
	})
	if len(unsafe) == 0 || c.rate == 0 {
		return c.policy, nil, nil
	}
	o, _ := p.quietStage(cycles, 0)
	tolerance := min(max(se/4/c.rate, 1e-4), 5e-4)
	return p.newSpace(scaleMarks, p.priceInBulk(ctx, o)).standInside(c.policy, unsafe, tolerance)
}

const doubtfulPolicy = "the search saw too few failures to weigh them, so the policy itself may be far from the best; raise cycles, or use the direct method"

// warnOfFewFailures extends the doubt in a rate to the policy, which was chosen on as few.
func (best *Optimum) warnOfFewFailures() {
	const few, tolerable = 30, 0.01
	failures := best.P.Failure * float64(best.Cycles)
	if failures < few && len(best.Warnings) > 0 && best.CI[1] > best.Rate*(1+tolerable) {
		best.Warnings = append(best.Warnings, doubtfulPolicy)
	}
}

// simplest returns the candidate with the fewest triggers that costs no more
// than the best one, as far as a standard error of se lets one tell.
func (p *problem) simplest(ctx context.Context, candidates []candidate, se float64, cycles int) (candidate, error) {
	best := slices.MinFunc(candidates, cheaper)
	slices.SortStableFunc(candidates, simpler)
	// Most rivals are plainly as good, or plainly worse.
	asGood, worse := best.rate*(1+1e-9)+min(se/4, 5e-4*best.rate), best.rate+4*se
	var rivals []candidate
	for _, c := range candidates {
		if c.rate <= asGood {
			best = c
			break
		}
		if c.rate <= worse {
			rivals = append(rivals, c)
		}
	}
	rivals = slices.DeleteFunc(rivals, func(c candidate) bool { return c.triggers >= best.triggers })
	if len(rivals) == 0 {
		return best, nil
	}
	return p.compareFinalists(ctx, best, rivals, cycles)
}

// compareFinalists returns the first rival that best does not beat by two standard
// errors on new histories, or else best.
func (p *problem) compareFinalists(ctx context.Context, best candidate, rivals []candidate, cycles int) (candidate, error) {
	// If as much as this may be at stake, look again with more cycles.
	stake := best.rate * flatAt(cycles)
	for _, rival := range rivals {
		for n := min(max(cycles/4, firstPassLeast), cycles); ; n *= 4 {
			c, err := sim.Compare(ctx, p.model, []model.Policy{best.policy, rival.policy}, p.stage(checkHistories, n, 0.3))
			if err != nil {
				return candidate{}, err
			}
			gain, se := c.Difference(1, 0)
			// The search's own estimate flatters best, so it counts for half.
			gain = max(gain, (gain+rival.rate-best.rate)/2)
			if gain > 2*se {
				break
			}
			if gain+se <= stake || n > 2*cycles {
				return rival, nil
			}
		}
	}
	return best, nil
}
