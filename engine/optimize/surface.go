package optimize

import (
	"context"
	"math"
	"slices"

	"dmgsh/engine/model"
	"dmgsh/engine/sim"
)

const (
	maxPasses = 8
	// The first pass only places the second, so it takes this share of the cycles.
	firstPassShare, firstPassLeast = 8, 4000
	// Over √cycles, these are the relative differences in rate that noise can
	// explain, and that keep a rival in view.
	noiseBand, rivalBand = 1.0, 10.0
)

// flatAt returns the relative difference in rate that is too small to search for.
func flatAt(cycles int) float64 { return 0.6 / math.Sqrt(float64(cycles)) }

// searchSurface prices a grid in one pass, and zooms in until it is fine enough. Its
// axes are quantiles of what a pilot's units pass through, so any units and heavy tails
// work without bounds. Each further pass adds values around the best policy, and around
// rivals that a finer grid might favour, until the neighbours cost about the same.
func (p *problem) searchSurface(ctx context.Context, cycles int) (finding, error) {
	axes := make([]axis, len(p.Over))
	for k, t := range p.Over {
		size := p.axisSize(t)
		if measure(t) == model.Age {
			size *= 2 // more ages add no work for each shock
		}
		axes[k] = newAxis(t, p.Bounds[t], p.pilot.seen[measure(t)], size).withSteps(p.pilot.steps[measure(t)])
	}
	var found finding
	n, share := min(max(cycles/firstPassShare, firstPassLeast), cycles), 0.05
	for pass := 1; ; pass, n, share = pass+1, cycles, 0.5 {
		p.addCorners(axes)
		grid := gridOf(p.Fixed, axes)
		surface, err := sim.NewSurface(ctx, p.model, grid, p.stage(searchHistories, n, share))
		if err != nil {
			return finding{}, err
		}
		r := p.rank(surface, grid, axes)
		found.evaluations += r.priced
		if math.IsInf(r.best.rate, 1) {
			return finding{}, errNoPolicy
		}
		noise := r.best.rate / math.Sqrt(float64(n))
		band := rivalBand * noise
		if pass == 1 {
			band = math.Inf(1) // only this grid covers every leader's surroundings
		}
		// Among a few dear failures, zooming in would only fit the luck of the sample.
		unseen := surface.Unseen(r.point(r.best.at)) * float64(n) / float64(cycles)
		rough := r.roughPlaces(max(flatAt(cycles)*r.best.rate, unseen), band)
		resolved := n == cycles && len(slices.Concat(rough...)) == 0
		if resolved || pass == maxPasses {
			found.candidates, found.stopped = r.candidates(), "a finer grid would gain less than the noise"
			if !resolved {
				found.stopped = "the limit of passes was reached: the rate jumps or is noisy at the optimum"
			}
			return found, nil
		}
		for k, a := range axes {
			count := p.axisSize(a.trigger) / 2
			kept := a.kept(r.profiles[k], r.best.rate+noiseBand*noise, r.leading(k, rivalBand*noise), count)
			axes[k] = a.with(append(kept, a.closeTo(rough[k], count)...))
		}
	}
}

// axisSize keeps the grid's cells few enough to stay in the cache.
func (p *problem) axisSize(t model.Trigger) int {
	size := p.bySize(96, 48, 24)
	if measure(t) == model.Reserve {
		return min(size, 32) // every unit crosses every margin, at some cost
	}
	return size
}
