package optimize

import (
	"iter"
	"math"
	"slices"

	"dmgsh/engine/internal/pricing"
	"dmgsh/internal/lists"
)

// indexes holds a place on each axis of a grid.
type indexes [mostSearched]int

// everyPlace yields the places of a grid, the first axis changing fastest.
func everyPlace(axes []axis) iter.Seq[indexes] {
	return func(yield func(indexes) bool) {
		for at := (indexes{}); yield(at); {
			k := 0
			for ; k < len(axes) && at[k] == len(axes[k].values)-1; k++ {
				at[k] = 0
			}
			if k == len(axes) {
				return
			}
			at[k]++
		}
	}
}

func settingOn(axes []axis, at indexes) setting {
	v := make(setting, len(axes))
	for k, a := range axes {
		v[k] = a.values[at[k]]
	}
	return v
}

// A place is a point of a grid, with its rate and a bit for each axis that is short of its latest value.
type place struct {
	at    indexes
	rate  float64
	inUse uint
}

// A ranking is what a scan needs from a grid.
type ranking struct {
	axes []axis
	// rate is +Inf at a point that is not allowed.
	rate func(indexes) float64

	best place
	// leaders holds the best place for each set of axes in use, and profiles that at each value of each axis.
	leaders  []place
	profiles [][]place
	priced   int
}

func rank(axes []axis, rate func(indexes) float64) (*ranking, error) {
	nowhere := []place{{rate: math.Inf(1)}}
	r := &ranking{axes: axes, rate: rate, best: nowhere[0], leaders: slices.Repeat(nowhere, 1<<len(axes))}
	for _, a := range axes {
		r.profiles = append(r.profiles, slices.Repeat(nowhere, len(a.values)))
	}
	for at := range everyPlace(axes) {
		if here := (place{at: at, rate: rate(at)}); here.rate <= math.MaxFloat64 {
			r.add(&here)
		}
	}
	if r.priced == 0 {
		return nil, errNoPolicy
	}
	r.leaders = slices.DeleteFunc(r.leaders, func(p place) bool { return math.IsInf(p.rate, 1) })
	return r, nil
}

func (r *ranking) add(here *place) {
	// Later points win ties, which rounding would otherwise settle at random.
	const tie = 1 + 1e-12
	keep := func(best *place) {
		if here.rate <= best.rate*tie {
			*best = *here
		}
	}
	r.priced++
	for k, profile := range r.profiles {
		if here.at[k] < len(profile)-1 {
			here.inUse |= 1 << k
		}
	}
	for k, profile := range r.profiles {
		keep(&profile[here.at[k]])
	}
	keep(&r.leaders[here.inUse])
	keep(&r.best)
}

func (r *ranking) candidate(p place) candidate {
	return candidate{settingOn(r.axes, p.at), pricing.Estimate{Rate: p.rate}, p.inUse}
}

// dips returns the places of each profile that lie clearly below both neighbours.
func (r *ranking) dips() (found []place) {
	for _, profile := range r.profiles {
		for i := 1; i+1 < len(profile); i++ {
			if profile[i].rate*(1+leastGain) < min(profile[i-1].rate, profile[i+1].rate) {
				found = append(found, profile[i])
			}
		}
	}
	return found
}

// valleys returns the leaders and the dips.
func (r *ranking) valleys() []candidate {
	return lists.Map(slices.Concat(r.leaders, r.dips()), r.candidate)
}

func (r *ranking) leadersWithin(band float64) []place {
	return slices.DeleteFunc(slices.Clone(r.leaders), func(p place) bool { return p.rate > r.best.rate+band })
}

// roughPlaces returns, for each axis, the values around which a finer grid may gain
// more than the tolerance on the best rate. Rivals count too: where gaps or damages hardly
// vary, the rate is a row of teeth, and the deepest can lie between the points of a coarse grid.
func (r *ranking) roughPlaces(rivals []place, tolerance float64) [][]int {
	rough := make([][]int, len(r.axes))
	for k, a := range r.axes {
		i, profile := r.best.at[k], r.profiles[k]
		// A known step explains a dear neighbour, and no finer grid would get closer to it.
		dear := func(j int) bool {
			return j < len(profile) && profile[j].rate > r.best.rate+tolerance && !a.stepBetween(i, j)
		}
		if !a.settled(i) && (i == 0 || dear(i-1) || dear(i+1)) {
			rough[k] = append(rough[k], i)
		}
		for _, rival := range rivals {
			if rival.rate-r.possibleGain(rival, k) < r.best.rate-tolerance {
				rough[k] = append(rough[k], rival.at[k])
			}
		}
	}
	return rough
}

// possibleGain estimates how far the rate may fall between a place and its
// neighbours on axis k, by carrying on the gentler of the two slopes.
func (r *ranking) possibleGain(from place, k int) float64 {
	a, i := r.axes[k], from.at[k]
	if i == 0 || i >= len(a.values)-2 || a.settled(i) {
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
		gain = min(gain, reach*(r.rate(from.at)-from.rate))
	}
	return gain
}

// worthKeeping returns the values of axis k for another pass: those of the rivals with
// their neighbours, and about count of those near which the least rate is at most limit.
func (r *ranking) worthKeeping(k int, limit float64, rivals []place, count int) []float64 {
	var live, values []float64
	all, profile := r.axes[k].values, r.profiles[k]
	for i, x := range all {
		if slices.ContainsFunc(profile[max(i-1, 0):min(i+2, len(all))], func(p place) bool { return p.rate <= limit }) {
			live = append(live, x)
		}
	}
	for _, rival := range rivals {
		values = append(values, all[max(rival.at[k]-1, 0):min(rival.at[k]+2, len(all))]...)
	}
	return append(values, evenChoice(live, count)...)
}
