package optimize

import (
	"context"
	"errors"
	"math"
	"math/bits"
	"slices"

	"dmgsh/engine/sim"
)

const (
	maxPasses = 8
	// The first pass only places the second, so it takes this share of the cycles.
	firstPassShare, firstPassLeast = 8, 4000
	// Over √cycles, these are the relative differences in rate that noise can
	// explain, and that are too small to be worth another pass.
	noiseBand, flatBand = 1.0, 0.6
)

// searchSurface prices a grid in one pass, and zooms in until it is fine enough.
func (p *problem) searchSurface(ctx context.Context, scales pilot, cycles int) (finding, error) {
	if slices.Contains(p.Over, Z) && slices.Contains(p.Over, Margin) {
		return finding{}, errors.New(`the surface search varies Z or margin, not both; fix one, or use search = "grid" or "anneal"`)
	}
	axes := make([]axis, len(p.Over))
	for k, t := range p.Over {
		axes[k] = newAxis(t, p.Bounds[t], scales.seen[t], p.axisSize(t))
	}
	var found finding
	n, share := min(max(cycles/firstPassShare, firstPassLeast), cycles), 0.05
	for pass := 1; ; pass, n, share = pass+1, cycles, 0.5 {
		p.addCorners(axes)
		grid := p.gridOf(axes)
		surface, err := sim.NewSurface(ctx, p.model, grid, p.stage(searchHistories, n, share))
		if err != nil {
			return finding{}, err
		}
		r := p.rank(surface, grid, axes)
		if found.evaluations += r.priced; math.IsInf(r.rate, 1) {
			return finding{}, errors.New("no policy within the bounds, the fixed triggers and restrict_z has cycles of any length")
		}
		resolved := pass > 1
		for k, a := range axes {
			resolved = resolved && a.resolved(r.best[k], r.profiles[k], r.rate*(1+flatBand/math.Sqrt(float64(n))))
		}
		if resolved || pass == maxPasses {
			found.candidates, found.stopped = r.candidates, "a finer grid would gain less than the noise"
			if !resolved {
				found.stopped = "the limit of passes was reached: the rate jumps or is noisy at the optimum"
			}
			return found, nil
		}
		for k, a := range axes {
			axes[k] = a.zoomed(r.best[k], r.profiles[k], r.rate*(1+noiseBand/math.Sqrt(float64(n))), p.axisSize(a.trigger))
		}
	}
}

// axisSize keeps the grid's cells few enough to stay in the cache.
func (p *problem) axisSize(t Trigger) int {
	size := [...]int{1: 96, 2: 48, 3: 24}[len(p.Over)]
	if t == Margin {
		return min(size, 32) // every unit crosses every margin, at some cost
	}
	return size
}

// addCorners gives Z the value K(T) for each T, as a restricted optimum tends to lie there.
func (p *problem) addCorners(axes []axis) {
	z := slices.Index(p.Over, Z)
	if p.restriction == nil || z < 0 {
		return
	}
	ages := []float64{T.get(p.Fixed)}
	if p.Over[0] == T {
		ages = axes[0].values
	}
	values := axes[z].values
	for _, age := range ages {
		if k := p.highestZ(age); k > 0 && k <= math.MaxFloat64 {
			if r := rounded(k, k*1e-4); r <= k {
				values = append(values, r)
			} else {
				values = append(values, rounded(k*(1-1e-4), k*1e-4))
			}
		}
	}
	axes[z] = axes[z].with(values)
}

func (p *problem) gridOf(axes []axis) sim.Grid {
	grid := sim.Grid{Base: p.Fixed}
	for _, a := range axes {
		switch a.trigger {
		case T:
			grid.T = a.values
		case N:
			for _, x := range a.values {
				grid.N = append(grid.N, N.set(p.Fixed, x).N)
			}
		case Z:
			grid.Z = a.values
		case Margin:
			grid.Margin = a.values
		}
	}
	return grid
}

// A ranking is what a search needs from a surface. Its slices follow the axes.
type ranking struct {
	rate float64
	best []int
	// profiles holds the least rate at each value of each axis.
	profiles [][]float64
	// candidates holds the best policy for each set of triggers in use.
	candidates []candidate
	priced     int
}

func (p *problem) rank(surface *sim.Surface, grid sim.Grid, axes []axis) ranking {
	r := ranking{rate: math.Inf(1), best: make([]int, len(axes))}
	for _, a := range axes {
		r.profiles = append(r.profiles, slices.Repeat([]float64{math.Inf(1)}, len(a.values)))
	}
	allowed := p.allowedOn(grid)
	rates, points := slices.Repeat([]float64{math.Inf(1)}, 1<<len(axes)), make([]sim.Point, 1<<len(axes))
	at, dimension := make([]int, len(axes)), make([]int, len(axes))
	for k, a := range axes {
		dimension[k] = min(slices.Index(triggers, a.trigger), 2)
	}
	for point := range grid.Points() {
		if !allowed(point) {
			continue
		}
		rate, inUse := surface.Rate(point, p.model.Costs), 0
		r.priced++
		for k, profile := range r.profiles {
			i := [...]int{point.T, point.N, point.Z}[dimension[k]]
			if at[k] = i; rate < profile[i] {
				profile[i] = rate
			}
			if i < len(profile)-1 {
				inUse |= 1 << k
			}
		}
		// Later points win ties, which rounding would otherwise settle at random.
		const tie = 1 + 1e-12
		if rate <= rates[inUse]*tie {
			rates[inUse], points[inUse] = rate, point
		}
		if rate <= r.rate*tie {
			r.rate = rate
			copy(r.best, at)
		}
	}
	for inUse, rate := range rates {
		if !math.IsInf(rate, 1) {
			r.candidates = append(r.candidates, candidate{grid.Policy(points[inUse]), rate, bits.OnesCount(uint(inUse))})
		}
	}
	return r
}

// allowedOn is allows for the points of a grid, with one look at the strength for each T.
func (p *problem) allowedOn(grid sim.Grid) func(sim.Point) bool {
	if p.restriction == nil {
		return func(sim.Point) bool { return true }
	}
	highest := make([]float64, grid.Size().T)
	for t := range highest {
		highest[t] = p.highestZ(T.get(grid.Policy(sim.Point{T: t})))
	}
	return func(point sim.Point) bool {
		policy := grid.Policy(point)
		return Z.get(policy) <= highest[point.T] || runsToFailure(policy)
	}
}
