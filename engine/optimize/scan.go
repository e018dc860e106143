package optimize

import (
	"math"
	"slices"

	"dmgsh/engine/internal/pricing"
	"dmgsh/engine/internal/simgrid"
	"dmgsh/engine/internal/survey"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
)

// scan is the search Surface. It prices a grid over all that units pass through, and then zooms in on
// each promising valley: on all at once where a whole grid takes one pass, and otherwise on one after another.
func (s *space) scan() error {
	axes := make([]axis, len(s.variables))
	for k, v := range s.variables {
		count := s.axisSize(v)
		if s.onePass && v.trigger == model.T {
			count *= 2 // more ages add no work for each shock
		}
		axes[k] = newAxis(v, count)
	}
	if s.onePass {
		return s.zoomTogether(axes)
	}
	r, err := s.rankBySlabs(axes)
	if err != nil {
		return err
	}
	return s.zoomInTurn(r.valleys())
}

// axisSize trades the width of a valley that may be missed against time: on the surface
// that of cells outside the cache, and otherwise that of an integration for each value.
func (s *space) axisSize(v *variable) int {
	switch {
	case s.onePass && v.falling:
		return s.bySize(32, 32, 24) // every unit crosses every margin, at some cost
	case s.onePass:
		return s.bySize(96, 48, 24)
	case v.trigger == model.InspectionInterval:
		return s.bySize(64, 32, 16)
	case s.uses(model.InspectionInterval):
		return s.bySize(48, 12, 6)
	case s.rough() && !s.pricer.Shares(v.trigger):
		return 12
	case s.pricer.Shares(s.variables[len(s.variables)-1].trigger):
		return 160 // one integration prices them all
	}
	return s.bySize(64, 56, 32, 14, 8)
}

// zoomTogether adds values to the axes at each pass: around the best policy, and around
// rivals that a finer grid might favour, until the neighbours cost about the same.
func (s *space) zoomTogether(axes []axis) error {
	// The first pass only places the second, so it takes a part of the cycles. A rival
	// stays in view within rivalBand times the noise.
	const mostPasses, firstParts, rivalBand = 8, 8, 10
	cycles, share := s.partOfSample(firstParts), 0.05
	for pass := 1; ; pass, cycles, share = pass+1, s.cycles, 0.5 {
		s.addCorners(axes)
		r, unseen, err := s.rankInOnePass(axes, cycles, s.stage(share))
		if err != nil {
			return err
		}
		noise := r.best.rate / math.Sqrt(float64(cycles))
		rivals := r.leadersWithin(rivalBand * noise)
		hopeful := rivals
		if pass == 1 { // only this grid covers every valley
			hopeful = slices.Concat(r.leaders, r.dips())
		}
		// Among a few dear failures, zooming in would only fit the luck of the sample.
		rough := r.roughPlaces(hopeful, max(s.flat*r.best.rate, unseen*float64(cycles)/float64(s.cycles)))
		fine := cycles == s.cycles && len(slices.Concat(rough...)) == 0
		if fine || pass == mostPasses {
			for _, leader := range r.leaders {
				s.admit(r.candidate(leader))
			}
			s.resolved, s.stopped = true, "a finer grid would gain less than the noise"
			if !fine {
				s.stopped = "the limit of passes was reached: the rate jumps or is noisy at the optimum"
			}
			return nil
		}
		for k, a := range axes {
			count := s.axisSize(a.variable) / 2
			axes[k] = a.with(append(r.worthKeeping(k, r.best.rate+noise, rivals, count), a.closeTo(rough[k], count)...))
		}
	}
}

// rankInOnePass also returns how much the failures that the sample may have missed would add to the best rate.
func (s *space) rankInOnePass(axes []axis, cycles int, progress func(float64)) (r *ranking, unseen float64, err error) {
	grid := sim.Grid{Base: s.Fixed}
	var dimensions []int
	for _, a := range axes {
		simgrid.Set(&grid, a.trigger, a.values)
		dimensions = append(dimensions, simgrid.Dimension(a.trigger))
	}
	surface, err := s.pricer.(pricing.Surface).Pass(s.ctx, grid, cycles, progress)
	if err != nil {
		return nil, 0, err
	}
	pointAt := func(at indexes) sim.Point {
		var point [3]int
		for k, dimension := range dimensions {
			point[dimension] = at[k]
		}
		return simgrid.Point(point)
	}
	allowed := s.allowedOn(grid)
	r, err = rank(axes, func(at indexes) float64 {
		if point := pointAt(at); allowed(point) {
			return surface.Rate(point, s.setup.Model.Costs)
		}
		return math.Inf(1)
	})
	if err != nil {
		return nil, 0, err
	}
	s.evaluations += r.priced
	return r, surface.Unseen(pointAt(r.best.at)), nil
}

// rankBySlabs prices the grid for one value of the last axis after another, from the latest.
func (s *space) rankBySlabs(axes []axis) (*ranking, error) {
	last, progress := len(axes)-1, s.stage(0.4)
	slabs := make([][]indexes, len(axes[last].values))
	for at := range everyPlace(axes) {
		n := len(slabs) - 1 - at[last]
		if s.pricer.Shares(axes[last].trigger) {
			n = 0
		}
		slabs[n] = append(slabs[n], at)
	}
	rates := map[indexes]float64{}
	for n, slab := range slabs {
		progress(float64(n) / float64(len(slabs)))
		settings := make([]setting, len(slab))
		for i, at := range slab {
			settings[i] = settingOn(axes, at)
		}
		priced, err := s.bestOfEach(s.enter, settings)
		if err != nil {
			return nil, err
		}
		for i, at := range slab {
			rates[at] = priced[i].Rate
		}
		if axes[last].trigger == model.InspectionInterval && s.inspectsTooOften(slices.MinFunc(priced, cheaper), axes[last].values[slab[0][last]]) {
			break
		}
	}
	return rank(axes, func(at indexes) float64 {
		if rate, ok := rates[at]; ok {
			return rate
		}
		return math.Inf(1)
	})
}

// inspectsTooOften reports whether c, the best at a short interval, is so dear
// that shorter ones, which take the longest to price, are not worth trying.
func (s *space) inspectsTooOften(c candidate, interval float64) bool {
	const short, dear = 1.0 / 8, 1.2
	best, err := s.winner()
	return err == nil && c.Rate > dear*best.Rate && c.Rate < math.Inf(1) &&
		interval < short*min(survey.Highest(s.variableOf(model.InspectionInterval).seen), model.T.Get(s.policyOf(best.at)))
}

// zoomInTurn descends into each valley roughly, and then closely into those that are left.
func (s *space) zoomInTurn(valleys []candidate) (err error) {
	type pass struct{ within, radius, flat float64 }
	// A descent may gain this share on the grid, and a second this much on the first.
	const onGrid, onFirst, radius = 0.05, 3e-4, 1.0 / 24
	passes := []pass{{onGrid, radius / float64(s.bySize(4, 3, 2, 1)), onFirst}, {onFirst, radius / 8, s.flat}}
	most := 8
	if s.rough() {
		passes, most = []pass{{onGrid, radius, s.flat}}, 3
	}
	for _, pass := range passes {
		valleys = promising(valleys, pass.within, most)
		progress := s.stage(0.4)
		for k := range valleys {
			progress(float64(k) / float64(len(valleys)))
			valleys[k], err = s.descend(valleys[k], pass.radius, pass.flat)
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// promising keeps, best first, the most valleys within a fraction of the best. Of those
// that cost the same, it keeps the one with the fewest triggers.
func promising(valleys []candidate, within float64, most int) (kept []candidate) {
	slices.SortStableFunc(valleys, cheaper)
	for _, c := range valleys {
		last := len(kept) - 1
		switch {
		case c.Rate > valleys[0].Rate*(1+within):
		case last >= 0 && c.Rate <= kept[last].Rate*(1+leastGain) && c.inUse&^kept[last].inUse == 0:
			kept[last] = c
		case len(kept) < most:
			kept = append(kept, c)
		}
	}
	return kept
}
