package direct

import (
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/model"
	"dmgsh/internal/numeric"
)

// A cycle is the life of one unit under the damage triggers of a policy.
//
// A unit is in service at age t with j shocks if its total is below the limit at
// t: the least of Z and the strength less the margin. As the limit never rises,
// the past does not matter, and the chance is a product of two simple ones.
type cycle struct {
	*Solver
	*tables
	z, margin  float64
	movingZ    *curve
	counts     []int // the values of N, rising; the last may be never
	lightStops int   // how many light atoms an integration may stop at
}

// never is the value of N that does not fire.
const never = math.MaxInt

func (s *Solver) newCycle(t *tables, p model.Policy, counts []int) *cycle {
	c := &cycle{Solver: s, tables: t, z: model.Z.Get(p), margin: model.Margin.Get(p), counts: counts, lightStops: 3000}
	if p.MovingZ != nil {
		c.movingZ = newCurve("Z", p.MovingZ, s.resolution)
	}
	return c
}

// levels returns the limit and the strength at age t.
func (c *cycle) levels(t float64) (limit, strength float64) {
	strength = c.strength.at(t)
	limit = min(c.z, strength-c.margin)
	if c.margin > 0 && limit == strength {
		limit = math.Nextafter(strength, 0) // a margin that is lost in rounding still comes first
	}
	if c.movingZ != nil {
		limit = min(limit, c.movingZ.at(t))
	}
	return max(limit, 0), strength
}

func (c *cycle) limit(t float64) float64 {
	limit, _ := c.levels(t)
	return limit
}

// shocks returns the range from ≤ j < to of the numbers of shocks that a unit in
// service can have had between two ages, when its total is below limit.
func (c *cycle) shocks(lo, hi, limit float64) (from, to int) {
	c.check()
	most := c.counts[len(c.counts)-1]
	beyond := func(j int) bool {
		return c.totals.below(limit, j, j).at(j) == 0 || c.times.upTo(hi, j, j).at(j) == 0
	}
	to = 1
	for to < most && !beyond(to) {
		from, to = to, min(to+to/2+1, most)
		if from > maxShocks {
			panic(unsupported("a cycle can last more than %d shocks, or never end", maxShocks))
		}
	}
	to = firstIn(from+1, to-1, beyond)
	return max(c.times.upTo(lo, 0, to).first-1, 0), to
}

// inService returns, for each value of N, the chance that a unit is in service at age t.
func (c *cycle) inService(t float64) []float64 { return c.belowAt(t, c.limit(t)) }

// belowAt returns, for each value of N, the chance of a total below limit at age t, before shock N.
func (c *cycle) belowAt(t, limit float64) []float64 {
	from, to := c.shocks(t, t, limit)
	time, total := c.times.upTo(t, from, to), c.totals.below(limit, from, to)
	return c.sumToCounts(from, to, func(j int) float64 { return (time.at(j) - time.at(j+1)) * total.at(j) })
}

// stretches returns, for each value of N, the mean number of gaps that a unit
// begins if the limit stays as it is at age t.
func (c *cycle) stretches(t float64) []float64 {
	limit := c.limit(t)
	_, to := c.shocks(0, math.Inf(1), limit)
	return c.sumToCounts(0, to, c.totals.below(limit, 0, to).at)
}

// sumToCounts sums term over from ≤ j < min(to, N), for each value of N.
func (c *cycle) sumToCounts(from, to int, term func(j int) float64) []float64 {
	sums, sum := make([]float64, len(c.counts)), 0.0
	for k, n := range c.counts {
		for ; from < min(n, to); from++ {
			sum += term(from)
		}
		sums[k] = sum
	}
	return sums
}

func last[T any](s []T) T { return s[len(s)-1] }

// explore follows the cycle, an octave of age at a time, to the horizon: the age
// end, or an earlier one past which all that is left has a closed form. It also
// returns the ages that an integration should stop at.
func (c *cycle) explore(end float64) (horizon float64, stops []float64) {
	for lo, hi := 0.0, c.firstOctave; ; lo, hi = hi, 2*hi {
		horizon = min(hi, end)
		for _, curve := range []*curve{c.strength, c.movingZ} {
			if curve == nil {
				continue
			}
			s := curve.survey(lo, hi)
			if s.end < horizon && horizon < hi { // the fault may lie just past the end
				s = curve.survey(lo, horizon)
			}
			if s.end < horizon && last(c.inService(s.end)) > fewUnits {
				panic(s.fault)
			}
			stops, horizon = append(stops, s.breaks...), min(horizon, s.end)
		}
		stops = append(stops, horizon)
		if horizon < hi || horizon == end || c.settled(hi) {
			stops = append(stops, c.breakpoints(horizon)...)
			return horizon, slices.DeleteFunc(stops, func(t float64) bool { return t > horizon })
		}
		if hi >= huge {
			panic(fmt.Errorf("a cycle can last beyond age %g; give a lower T, or use a larger unit of time", huge))
		}
	}
}

// These are shares of units in service: one that is as good as none, and one
// whose fate need only be known roughly.
const noUnits, fewUnits = 1e-14, 1e-8

// settled reports whether no units are left at age t, or only a few that are
// waiting out one very long gap, under a limit that has done falling.
func (c *cycle) settled(t float64) bool {
	left := last(c.inService(t))
	if left <= noUnits || left > fewUnits {
		return left <= noUnits
	}
	waiting, far := c.gaps.Survival(t), t*(1<<30)
	if waiting*maxShocks < left || c.movingZ != nil {
		return false
	}
	strength, err := c.strength.try(far)
	if err != nil || strength > c.strength.at(t) {
		return false
	}
	_, shocks := c.shocks(t, t, c.limit(t))
	if 2*waiting*float64(shocks) < left || c.times.upTo(t, shocks, shocks).at(shocks) < 0.5 {
		return false
	}
	now, later := last(c.stretches(t)), last(c.stretches(far))
	return now-later < 1e-7*now
}

// breakpoints returns the ages up to the horizon at which the flows break: where
// shocks have mass of their own, and where the limit meets Z, 0 or an atom.
func (c *cycle) breakpoints(horizon float64) []float64 {
	first, strongest := c.levels(0)
	_, shocks := c.shocks(0, horizon*(1+instant), first)
	ages := c.timeAtoms.breakpoints(shocks, horizon*(1+instant), c.lightStops)
	cross := func(f func(float64) float64, level float64) {
		reached := func(t float64) bool { return f(t)*(1-tie) <= level }
		if !reached(0) && reached(horizon) {
			ages = append(ages, numeric.Least(0, horizon, reached))
		}
	}
	cross(c.limit, 0)
	cross(c.strength.at, (c.z+c.margin)*(1-tie))
	for _, total := range c.totalAtoms.breakpoints(shocks, strongest, c.lightStops) {
		cross(c.limit, total)
		cross(c.strength.at, total)
	}
	return ages
}
