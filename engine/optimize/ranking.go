package optimize

import (
	"math"
	"math/bits"
	"slices"

	"dmgsh/engine/internal/simgrid"
	"dmgsh/engine/sim"
)

// A place is a point of a surface, by its index on each axis, with its rate.
type place struct {
	at   [3]int
	rate float64
}

// A ranking is what a search needs from a surface.
type ranking struct {
	axes []axis
	grid sim.Grid
	// dimensions says which of a sim.Point's indexes each axis is.
	dimensions []int
	// rate is +Inf at a point that is not allowed.
	rate func(sim.Point) float64

	best place
	// leaders holds the best place for each set of axes in use, as bits.
	leaders []place
	// profiles holds the least rate at each value of each axis.
	profiles [][]float64
	priced   int
}

func (p *problem) rank(surface *sim.Surface, grid sim.Grid, axes []axis) *ranking {
	nowhere := place{rate: math.Inf(1)}
	r := &ranking{
		axes: axes, grid: grid, rate: p.ratesOn(surface, grid),
		best: nowhere, leaders: slices.Repeat([]place{nowhere}, 1<<len(axes)),
	}
	for _, a := range axes {
		r.dimensions = append(r.dimensions, simgrid.Dimension(a.trigger))
		r.profiles = append(r.profiles, slices.Repeat([]float64{math.Inf(1)}, len(a.values)))
	}
	for point := range grid.Points() {
		rate := r.rate(point)
		if rate <= math.MaxFloat64 {
			r.add([...]int{point.T, point.N, point.Z}, rate)
		}
	}
	return r
}

func (r *ranking) add(point [3]int, rate float64) {
	r.priced++
	here, inUse := place{rate: rate}, 0
	for k, profile := range r.profiles {
		i := point[r.dimensions[k]]
		here.at[k] = i
		if rate < profile[i] {
			profile[i] = rate
		}
		if i < len(profile)-1 {
			inUse |= 1 << k
		}
	}
	// Later points win ties, which rounding would otherwise settle at random.
	const tie = 1 + 1e-12
	if rate <= r.leaders[inUse].rate*tie {
		r.leaders[inUse] = here
	}
	if rate <= r.best.rate*tie {
		r.best = here
	}
}

func (r *ranking) point(at [3]int) sim.Point {
	var point [3]int
	for k, dimension := range r.dimensions {
		point[dimension] = at[k]
	}
	return simgrid.Point(point)
}

func (r *ranking) candidates() (found []candidate) {
	for inUse, leader := range r.leaders {
		if leader.rate <= math.MaxFloat64 {
			found = append(found, candidate{r.grid.Policy(r.point(leader.at)), leader.rate, bits.OnesCount(uint(inUse))})
		}
	}
	return found
}

// roughPlaces returns, for each axis, the values around which a finer grid may
// gain more than the tolerance on the best rate. Other leaders within band count
// too: where gaps or damages hardly vary, the rate is a row of teeth, and the deepest can lie
// between the points of a coarse grid.
func (r *ranking) roughPlaces(tolerance, band float64) [][]int {
	rough := make([][]int, len(r.axes))
	for k, a := range r.axes {
		i, profile := r.best.at[k], r.profiles[k]
		// A known step explains a dear neighbour, and no finer grid would get closer to it.
		dear := func(j int) bool {
			return j < len(profile) && profile[j] > r.best.rate+tolerance && !a.stepBetween(i, j)
		}
		if !a.settled(i) && (i == 0 || dear(i-1) || dear(i+1)) {
			rough[k] = append(rough[k], i)
		}
		for _, leader := range r.leaders {
			if leader.rate <= r.best.rate+band && leader.rate-r.possibleGain(leader, k) < r.best.rate-tolerance {
				rough[k] = append(rough[k], leader.at[k])
			}
		}
	}
	return rough
}

// possibleGain estimates how far the rate may fall between a place and its
// neighbours on axis k, by carrying on the gentler of the two slopes.
func (r *ranking) possibleGain(from place, k int) float64 {
	a, i := r.axes[k], from.at[k]
	if i == 0 || i >= len(a.values)-2 || a.settled(i) || math.IsInf(from.rate, 1) {
		return 0
	}
	gain := math.Inf(1)
	for _, j := range []int{i - 1, i + 1} {
		if a.stepBetween(i, j) {
			return 0
		}
		from.at[k] = j
		// A slope between close values is mostly noise, so it is not carried far.
		reach := min(math.Abs((a.values[2*i-j]-a.values[i])/(a.values[j]-a.values[i])), 2)
		gain = min(gain, reach*(r.rate(r.point(from.at))-from.rate))
	}
	return gain
}

// leading returns the values on axis k of the leaders within band of the best.
func (r *ranking) leading(k int, band float64) (values []int) {
	for _, leader := range r.leaders {
		if leader.rate <= r.best.rate+band {
			values = append(values, leader.at[k])
		}
	}
	return values
}
