package optimize

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"dmgsh/engine/model"
	"dmgsh/internal/lists"
	"dmgsh/internal/numeric"
)

// A probe is the rate with one trigger of a policy at some value.
type probe struct{ value, rate float64 }

// near is the relative distance within which a cliff leaves no slack.
const near = 0.0025

// A cliff is a jump in the rate that lies very near a policy.
type cliff struct {
	trigger model.Trigger
	// beyond is a value on the far side, and rise the fraction more that it costs.
	beyond, rise float64
}

// standInside moves each of the given triggers to a round number in the middle
// of its plateau: the values at which the rate is within the fraction tolerance
// of the least. It also returns the cliffs that remain very near.
func (s *space) standInside(policy model.Policy, unsafe []model.Trigger, tolerance float64) (model.Policy, []cliff, error) {
	var cliffs []cliff
	for _, t := range unsafe {
		probes, best, err := s.probeAroundBest(policy, t, tolerance)
		if err != nil {
			return policy, nil, err
		}
		rate := probes[best].rate
		if math.IsInf(rate, 1) {
			continue // the bounds or the restriction allow no other value
		}
		onPlateau := func(i int) bool {
			return i >= 0 && i < len(probes) && probes[i].value > 0 && probes[i].rate <= rate*(1+tolerance)
		}
		first, last := best, best
		for onPlateau(first - 1) {
			first--
		}
		for onPlateau(last + 1) {
			last++
		}
		lo, hi := probes[first].value, probes[last].value
		x := roundest(lo+(hi-lo)/4, hi-(hi-lo)/4)
		policy = t.Set(policy, x)

		if s.pilot.nearZero(t, x) && jumpsAtZero(probes, x, rate) {
			cliffs = append(cliffs, cliff{t, 0, probes[0].rate/rate - 1})
			continue
		}
		for _, i := range []int{first - 1, last + 1} {
			edge := probes[min(max(i, first), last)].value
			if i >= 0 && i < len(probes) && math.Abs(edge-x) < near*x && math.Abs(probes[i].value-x) < 8*near*x {
				cliffs = append(cliffs, cliff{t, probes[i].value, probes[i].rate/rate - 1})
			}
		}
		// The rate may also rise gently out of the plateau, and jump just beyond.
		for _, p := range probes {
			if math.Abs(p.value-x) < near*x {
				cliffs = append(cliffs, cliff{t, p.value, p.rate/rate - 1})
			}
		}
	}
	return policy, cliffs, nil
}

// jumpsAtZero reports whether nearly all that x gains over a value of 0 is also
// gained by a value far below x. So it is for a margin against smooth wear.
func jumpsAtZero(probes []probe, x, rate float64) bool {
	far := slices.IndexFunc(probes, func(p probe) bool { return p.value > x/100 })
	return probes[0].value == 0 && probes[far].rate-rate < (probes[0].rate-rate)/10
}

// probeAroundBest probes around t's value in policy, or around a clearly cheaper
// one if that turns up. It returns rising probes, and the better of the closest two.
func (s *space) probeAroundBest(policy model.Policy, t model.Trigger, tolerance float64) (probes []probe, best int, err error) {
	const mostMoves = 4
	// A margin near the tolerance of a tie is met or missed by rounding, so its rate is no guide.
	least := 0.0
	if measure(t) == model.Reserve {
		least = 1e-8 * highest(s.pilot.seen[model.Reserve])
	}
	x := max(t.Get(policy), least)
	for moves := 0; ; moves++ {
		probes, err = s.probe(policy, t, s.valuesAround(t, x, tolerance/64))
		if err != nil {
			return nil, 0, err
		}
		best = slices.IndexFunc(probes, func(p probe) bool { return p.value > x })
		if probes[best-1].rate <= probes[best].rate {
			best--
		}
		cheapest := best
		for i, p := range probes {
			if p.rate < probes[cheapest].rate && p.value > least {
				cheapest = i
			}
		}
		if moves == mostMoves || probes[cheapest].rate*(1+tolerance) >= probes[best].rate {
			return probes, best, nil
		}
		x = probes[cheapest].value
	}
}

// valuesAround returns rising values at doubling distances from x, from the fraction
// closest of it on, and beside the nearest steps. It leaves out x, whose rate may be owed to a tie.
func (s *space) valuesAround(t model.Trigger, x, closest float64) []float64 {
	const farthestDown, mostSteps = 256, 12
	values := beside(t, nearest(s.pilot.steps[measure(t)], x, mostSteps))
	if t.Never() == 0 {
		values = append(values, 0)
	}
	top := 2 * max(x, highest(s.pilot.seen[measure(t)]))
	for d := closest; d <= farthestDown; d *= 2 {
		values = append(values, x/(1+d))
	}
	for d := max(closest*x, 1e-18*top); d <= top; d *= 2 {
		values = append(values, x+d)
	}
	return slices.DeleteFunc(distinct(values), func(y float64) bool { return math.Abs(y-x) < x*closest/2 })
}

// probe prices policy with t at each of the values.
func (s *space) probe(policy model.Policy, t model.Trigger, values []float64) ([]probe, error) {
	settings := lists.Map(values, func(x float64) setting { return s.settingOf(t.Set(policy, x)) })
	err := s.fetch(settings...)
	probes := make([]probe, len(values))
	for k, x := range values {
		probes[k] = probe{x, s.rates[settings[k]]}
	}
	return probes, err
}

// movable lists the searched triggers of policy that could lie elsewhere on a
// plateau: not a count, nor absent, nor held by a bound.
func (p *problem) movable(policy model.Policy) []model.Trigger {
	return slices.DeleteFunc(slices.Clone(p.Over), func(t model.Trigger) bool {
		x := t.Get(policy)
		return measure(t) == model.Shocks || x == t.Never() || x == p.Bounds[t].Lo || x == p.Bounds[t].Hi
	})
}

// roundest returns the number from lo to hi with the fewest digits, and of
// several the one nearest the middle. lo must be above 0.
func roundest(lo, hi float64) float64 {
	middle := lo + (hi-lo)/2
	for digits := 1; digits < 15; digits++ {
		x := numeric.Rounded(middle, digits)
		if lo <= x && x <= hi {
			return x
		}
	}
	return numeric.Rounded(middle, 15)
}

// warnOfCliffs says that best has no slack, if a cliff beside it is too high to be noise.
func (best *Optimum) warnOfCliffs(cliffs []cliff) {
	const leastRise = 0.01
	noise := 2 * (best.CI[1]/best.Rate - 1)
	type side struct {
		trigger model.Trigger
		higher  bool
	}
	var dangers []string
	told := map[side]bool{}
	for _, c := range cliffs {
		x := c.trigger.Get(best.Policy)
		if !(c.rise > max(leastRise, noise)) || math.IsInf(c.rise, 1) || told[side{c.trigger, c.beyond > x}] {
			continue
		}
		told[side{c.trigger, c.beyond > x}] = true
		more := strconv.FormatFloat(numeric.Rounded(100*c.rise, 2), 'f', -1, 64)
		switch {
		case c.beyond == 0:
			dangers = append(dangers, fmt.Sprintf(
				"it replaces at the last moment before wear breaks the unit, and to be late costs %s%% more; in practice, make the %s as large as your error in measuring it",
				more, c.trigger))
		case c.beyond > x:
			dangers = append(dangers, fmt.Sprintf("a slightly higher %s costs %s%% more, so in practice err on the low side", c.trigger, more))
		default:
			dangers = append(dangers, fmt.Sprintf("a slightly lower %s costs %s%% more, so in practice err on the high side", c.trigger, more))
		}
	}
	if dangers != nil {
		best.Warnings = append(best.Warnings, "the best policy has no slack: "+strings.Join(dangers, "; "))
	}
}
