package optimize

import (
	"context"
	"math"

	"dmgsh/engine/search"
	"dmgsh/engine/sim"
)

// scaleMarks is the number of quantiles on each scale of a grid or an annealing.
const scaleMarks = 48

// runGrid is the sequential grid search, until rates differ by the fraction flat.
// Given a start, it begins around that.
func (s *space) runGrid(ctx context.Context, start []float64, flat float64, progress func(float64)) (search.Result, error) {
	o := search.Options{
		Points: s.bySize(97, 41, 21, 11, 7, 5),
		Flat:   flat, Tolerance: math.Pow(flat, 0.8) / 10, Prefetch: s.prefetch, Progress: progress,
	}
	if start != nil {
		o.Start, o.Radius = start, 0.08
	}
	return search.Grid(ctx, s.objective, s.variables(), o)
}

// runAnneal anneals over the whole space or, given a start, around that.
func (s *space) runAnneal(ctx context.Context, start []float64, tolerance float64, progress func(float64)) (search.Result, error) {
	o := search.Options{Evaluations: 300 * len(s.Over), Tolerance: tolerance, Seed: s.seed(searchHistories), Progress: progress}
	if start != nil {
		o.Start, o.Radius, o.Evaluations = start, 0.04, 20*len(s.Over)
	}
	return search.Anneal(ctx, s.objective, s.variables(), o)
}

// searchGrid is the searcher for Grid. One pass over the histories prices each grid.
// Where none can, the first grids run on the first few of the histories.
func (p *problem) searchGrid(ctx context.Context, cycles int) (finding, error) {
	var rough search.Result
	if few := max(cycles/25, firstPassLeast); !p.fitsSurface() && few < cycles {
		o, progress := p.quietStage(few, 0.4)
		var err error
		rough, err = p.newSpace(scaleMarks, p.priceSingly(ctx, o)).runGrid(ctx, nil, flatAt(few), progress)
		if err != nil {
			return finding{}, err
		}
	}
	o, progress := p.quietStage(cycles, 0.7)
	s := p.newSpace(scaleMarks, p.priceInBulk(ctx, o))
	r, err := s.runGrid(ctx, rough.X, flatAt(cycles), progress)
	if err != nil {
		return finding{}, err
	}
	found, err := s.finding(ctx, r, cycles)
	found.evaluations += rough.Evaluations
	return found, err
}

// searchAnneal is the searcher for Anneal. The hot part, which only has to find
// the right valley, runs on the first few of the histories.
func (p *problem) searchAnneal(ctx context.Context, cycles int) (finding, error) {
	o, progress := p.quietStage(min(max(cycles/20, firstPassLeast), cycles), 0.6)
	hot := p.newSpace(scaleMarks, p.priceSingly(ctx, o))
	r, err := hot.runAnneal(ctx, nil, 0.03, progress)
	if err != nil {
		return finding{}, err
	}
	o, progress = p.quietStage(cycles, 0.6)
	s, evaluations := p.newSpace(scaleMarks, p.priceSingly(ctx, o)), hot.evaluations()
	r, err = s.runAnneal(ctx, r.X, 0.03, progress)
	if err == nil && p.pilot.hasSteps() {
		// Steps are too many to simulate one at a time.
		evaluations += s.evaluations()
		s = p.newSpace(scaleMarks, p.priceInBulk(ctx, o))
		_, err = s.objective(r.X)
	}
	if err != nil {
		return finding{}, err
	}
	found, err := s.finding(ctx, r, cycles)
	found.evaluations += evaluations
	return found, err
}

// quietStage is a stage of many runs: the search reports its progress, not each run.
func (p *problem) quietStage(cycles int, share float64) (sim.Options, func(float64)) {
	o := p.stage(searchHistories, cycles, share)
	progress := o.Progress
	o.Progress = nil
	return o, progress
}

// finding offers the winner of a simulated search, and its rivals with fewer triggers.
func (s *space) finding(ctx context.Context, r search.Result, cycles int) (finding, error) {
	best, err := s.finalWinner(ctx, flatAt(cycles))
	noise := 1 / math.Sqrt(float64(cycles))
	found := finding{stopped: string(r.Stopped)}
	for _, c := range s.candidates() {
		if err == nil && c.triggers <= best.triggers && c.rate <= best.rate*(1+20*noise) {
			c, err = s.tidy(c, 3, noise/10)
			found.candidates = append(found.candidates, c)
		}
	}
	found.evaluations = s.evaluations()
	return found, err
}
