package optimize

import (
	"math"

	"dmgsh/engine/internal/pricing"
	"dmgsh/engine/search"
)

// search fills the space's leaders by the given search.
func (s *space) search(by Search) error {
	if surface, ok := s.pricer.(pricing.Surface); ok && (by == Anneal || by == Race) {
		// These price one policy at a time, which is quicker off the surface. The finish needs it again.
		singly := s.newSpace(s.ctx, surface.Simulation, s.cycles)
		if err := singly.search(by); err != nil {
			return err
		}
		best, err := singly.winner()
		if err == nil {
			_, err = s.enter(best.at)
		}
		s.stopped = singly.stopped
		return err
	}
	return map[Search]func() error{Surface: s.scan, Grid: s.grid, Anneal: s.anneal, Race: s.race}[by]()
}

// leastSample is the fewest cycles that can place a search in the right valley.
const leastSample = 4000

// partOfSample returns about one of so many parts of the cycles.
func (s *space) partOfSample(parts int) int { return min(max(s.cycles/parts, leastSample), s.cycles) }

// bySize picks the first of sizes for a search of one variable, the second for two, and so on.
func (p *problem) bySize(sizes ...int) int { return sizes[min(max(len(p.variables), 1), len(sizes))-1] }

// grid is the paper's sequential grid search. If it must simulate each policy, its first grids take few cycles.
func (s *space) grid() error {
	run := func(cycles int, flat float64, start []float64) (search.Result, error) {
		o := search.Options{Points: s.bySize(97, 41, 21, 11, 7, 5), Flat: flat, Tolerance: math.Pow(flat, 0.8) / 10, Progress: s.stage(0.5)}
		if start != nil {
			o.Start, o.Radius = start, 0.08
		}
		f := s.objective(cycles, &o)
		return search.Grid(s.ctx, f, s.spans(), o)
	}
	var r search.Result
	var err error
	if few := s.partOfSample(25); s.slow() && few < s.cycles {
		r, err = run(few, flatAt(few), nil)
	}
	if err == nil {
		r, err = run(s.cycles, s.flat, r.X)
	}
	s.stopped = string(r.Stopped)
	return err
}

// anneal is simulated annealing. The hot part only has to find the right valley, so it takes few cycles.
func (s *space) anneal() error {
	o := search.Options{Evaluations: 300 * len(s.scales), Tolerance: 0.03, Seed: s.setup.Seed, Progress: s.stage(0.6)}
	if s.exact {
		o.Tolerance = min(1e-4, math.Sqrt(s.flat))
	}
	if s.exact && s.family != nil {
		o.Evaluations = 0 // no descent follows for many parameters
	}
	r, err := search.Anneal(s.ctx, s.objective(s.partOfSample(20), new(search.Options)), s.spans(), o)
	if err == nil && !s.exact {
		o.Start, o.Radius, o.Evaluations, o.Progress = r.X, 0.04, 20*len(s.scales), s.stage(0.6)
		r, err = search.Anneal(s.ctx, s.objective(s.cycles, new(search.Options)), s.spans(), o)
	}
	s.stopped = string(r.Stopped)
	return err
}

// race finds the valley on a small part of the sample, and then races the policies around it.
func (s *space) race() error {
	const parts, least = 16, 1500
	cycles := max(s.cycles/parts, least)
	if 2*cycles > s.cycles {
		cycles = s.cycles
	}
	start, err := s.runRace(cycles, s.stage(0.2))
	if err != nil {
		return err
	}
	if cycles == s.cycles {
		_, err = s.bestOfEach(s.enter, []setting{start})
		return err
	}
	priced, err := s.bestOfEach(s.onSample(cycles), []setting{start})
	if err != nil {
		return err
	}
	// Unless the user chose, the sample is no larger than gives an error of enough, as where cycles are long.
	const enough = 0.0015
	if s.Sim.Cycles == 0 && s.Sim.Precision == 0 {
		s.cycles = max(cyclesFor(enough, priced[0], cycles, s.cycles), 2*cycles)
	}
	return s.raceAround(start)
}

// raceAround races with most of each scale given to the values near v. Only its winner
// becomes a leader, as the least of many noisy rates owes much to luck.
func (s *space) raceAround(v setting) error {
	for k, x := range v {
		s.scales[k] = s.scales[k].focused(x)
	}
	v, err := s.runRace(s.cycles, s.stage(0.7))
	if err == nil {
		_, err = s.bestOfEach(s.enter, []setting{v})
	}
	return err
}

func (s *space) runRace(cycles int, progress func(float64)) (setting, error) {
	// A race ends when errors hide the order of its field, so an exact rate is given one.
	const leastError = 5e-4
	s.digits = max(s.digits, shortDigits)
	r, err := search.Race(s.ctx, func(x []float64, cycles int) (float64, float64, error) {
		best, err := s.bestOfEach(s.onSample(cycles), []setting{s.settingAt(x)})
		if s.exact {
			best[0].SE = leastError * best[0].Rate
		}
		return best[0].Rate, best[0].SE, err
	}, s.spans(), cycles, search.Options{Seed: s.setup.Seed, Progress: progress})
	if err != nil {
		return nil, err
	}
	s.stopped = string(r.Stopped)
	return s.settingAt(r.X), nil
}

// descend zooms in on the bottom of c's valley, from grids of the given half-width, until
// rates differ by the fraction flat. A trigger that never fires stays so.
func (s *space) descend(c candidate, radius, flat float64) (candidate, error) {
	const mostVariables = 6 // or each grid would have thousands of points
	if len(c.at) > mostVariables {
		return c, nil
	}
	spans, start := s.spans(), s.coordinates(c.at)
	for k, v := range s.variables {
		if c.at[k] == v.never {
			spans[k].Lo, spans[k].Hi = start[k], start[k]
		}
	}
	o := search.Options{Start: start, Radius: radius, Flat: flat, Tolerance: min(flat, 1e-5), Evaluations: 20_000}
	if s.rough() {
		o.Tolerance = 2e-3
	}
	f := s.objective(s.cycles, &o)
	r, err := search.Grid(s.ctx, f, spans, o)
	if err != nil {
		return c, err
	}
	bottom, err := s.bestOfEach(s.enter, []setting{s.settingAt(r.X)})
	s.stopped = string(r.Stopped)
	return bottom[0], err
}
