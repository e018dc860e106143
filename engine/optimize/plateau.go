package optimize

import (
	"math"
	"slices"

	"dmgsh/engine/internal/survey"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/internal/lists"
	"dmgsh/internal/numeric"
)

// A probe is the rate with one variable of a setting at some value.
type probe struct{ value, rate float64 }

// near is the relative distance within which a cliff leaves no slack.
const near = 0.0025

// A cliff is a jump in the rate that lies very near a policy.
type cliff struct {
	name string
	// at is the policy's value, beyond one on the far side, and rise the fraction more that it costs.
	at, beyond, rise float64
}

// standInside moves each variable that may lie at the edge of a plateau to a round number in
// the middle of it. The plateau holds the values whose rates tie. It also returns the cliffs that remain very near.
func (s *space) standInside(c candidate, tolerance float64) (_ candidate, cliffs []cliff, err error) {
	if s.exact {
		clear(s.known) // the convolutions may have got finer, and old rates would then show false steps
	}
	for _, k := range s.movable(c.at) {
		unsafe, err := s.mayBeAtEdge(c, k, tolerance)
		if err == nil && unsafe {
			var found []cliff
			c.at, found, err = s.middleOfPlateau(c, k, tolerance)
			cliffs = append(cliffs, found...)
		}
		if err != nil {
			return c, nil, err
		}
	}
	return c, cliffs, nil
}

// mayBeAtEdge looks for a sign of a step in variable k, as finding a plateau takes many prices.
func (s *space) mayBeAtEdge(c candidate, k int, tolerance float64) (bool, error) {
	v, x := s.variables[k], c.at[k]
	// A simulated search needs many digits only to close in on an edge, or to follow Z = K(T).
	long := x != v.shortened(x, shortDigits) && !s.exact && s.restriction == nil
	switch {
	case s.family == nil && measure(v.trigger) == model.Age && inspectsAtT(s.policyOf(c.at)):
		return false, nil
	case v.nearZero(x), long, v.steps != nil && !s.slow():
		return true, nil
	case s.onePass:
		return false, nil
	}
	// A smooth rate is level at its least, so a rise this close is a step that the survey missed.
	nudge, steep, cycles := 1e-4, 5e-5+2*tolerance, s.cycles
	if s.slow() {
		nudge, steep, cycles = 1e-3, leastCliff+2*c.SE/c.Rate, s.partOfSample(16)
	}
	probes, err := s.probe(cycles, c.at, k, []float64{x, x * (1 - nudge), x * (1 + nudge)})
	dearer := max(probes[1].rate, probes[2].rate)
	return dearer > probes[0].rate*(1+steep) && !math.IsInf(dearer, 1), err
}

func (s *space) middleOfPlateau(c candidate, k int, tolerance float64) (_ setting, cliffs []cliff, err error) {
	probes, best, err := s.probeAroundBest(c, k, tolerance)
	if err != nil || math.IsInf(probes[best].rate, 1) { // the bounds or the restriction allow no other value
		return c.at, nil, err
	}
	x, cliffs := s.variables[k].middleOf(probes, best, tolerance)
	// Clearance from a cliff is worth a little of the rate, unless the exact optimum was asked for. That of a margin from 0 is the user's to choose.
	high := func(c cliff) bool { return c.rise > leastCliff }
	if s.Method != model.Direct && slices.ContainsFunc(cliffs, high) && cliffs[0].beyond > 0 {
		if farther, left := s.variables[k].middleOf(probes, best, leastRegret); !slices.ContainsFunc(left, high) {
			x, cliffs = farther, left
		}
	}
	return c.at.with(k, x), cliffs, nil
}

// middleOf returns a round number amid the probes around the best that cost at most the fraction tolerance more, and the cliffs very near it.
func (v *variable) middleOf(probes []probe, best int, tolerance float64) (x float64, cliffs []cliff) {
	rate := probes[best].rate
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
	x = roundest(lo+(hi-lo)/4, hi-(hi-lo)/4)
	note := func(p probe) { cliffs = append(cliffs, cliff{v.name, x, p.value, p.rate/rate - 1}) }
	if v.nearZero(x) && jumpsAtZero(probes, x, rate) {
		note(probes[0])
		return x, cliffs
	}
	for _, i := range []int{first - 1, last + 1} {
		edge := probes[min(max(i, first), last)].value
		if i >= 0 && i < len(probes) && math.Abs(edge-x) < near*x && math.Abs(probes[i].value-x) < 8*near*x {
			note(probes[i])
		}
	}
	// The rate may also rise gently out of the plateau, and jump just beyond.
	for _, p := range probes {
		if math.Abs(p.value-x) < near*x {
			note(p)
		}
	}
	return x, cliffs
}

// jumpsAtZero reports whether nearly all that x gains over a value of 0 is also
// gained by a value far below x. So it is for a margin against smooth wear.
func jumpsAtZero(probes []probe, x, rate float64) bool {
	far := slices.IndexFunc(probes, func(p probe) bool { return p.value > x/100 })
	return probes[0].value == 0 && probes[far].rate-rate < (probes[0].rate-rate)/10
}

// probeAroundBest probes around c's value of variable k, or around a clearly cheaper
// one if that turns up. It returns rising probes, and the better of the closest two.
func (s *space) probeAroundBest(c candidate, k int, tolerance float64) (probes []probe, best int, err error) {
	const mostMoves = 4
	// A margin near the tolerance of a tie is met or missed by rounding, so its rate is no guide.
	v, least := s.variables[k], 0.0
	if v.falling {
		least = 1e-8 * survey.Highest(v.seen)
	}
	closest, growth, gain := tolerance/64, 2.0, tolerance
	if s.slow() {
		closest, growth, gain = tolerance/4, 4, max(tolerance, c.SE/c.Rate)
	}
	x := max(c.at[k], least)
	for moves := 0; ; moves++ {
		probes, err = s.probe(s.cycles, c.at, k, v.widening(x, closest, growth))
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
		if moves == mostMoves || probes[cheapest].rate*(1+gain) >= probes[best].rate {
			return probes, best, nil
		}
		x = probes[cheapest].value
	}
}

// widening returns rising values at growing distances from x, from the fraction closest
// of it on, and beside the nearest steps. It leaves out x, whose rate may be owed to a tie.
func (v *variable) widening(x, closest, growth float64) []float64 {
	const farthestDown, mostSteps = 256, 24
	values := v.beside(v.nearestSteps(x, int(mostSteps/growth)))
	if v.never == 0 {
		values = append(values, 0)
	}
	top := 2 * max(x, survey.Highest(v.seen))
	for d := closest; d <= farthestDown; d *= growth {
		values = append(values, rounded(x/(1+d), min(d, 1)*x/(1+d)/8))
	}
	for d := max(closest*x, 1e-18*top); d <= top; d *= growth {
		values = append(values, rounded(x+d, d/8))
	}
	return slices.DeleteFunc(distinct(values), func(y float64) bool { return math.Abs(y-x) < x*closest/2 })
}

// probe prices v with variable k at each of the values.
func (s *space) probe(cycles int, v setting, k int, values []float64) ([]probe, error) {
	priced, err := s.price(cycles, lists.Map(values, func(x float64) setting { return v.with(k, x) })...)
	return lists.Map(priced, func(c candidate) probe { return probe{c.at[k], c.Rate} }), err
}

// roundest returns the number from lo to hi with the fewest digits, and of
// several the one nearest the middle. lo must be above 0.
func roundest(lo, hi float64) float64 {
	middle := lo + (hi-lo)/2
	for digits := 1; digits < model.TriggerDigits; digits++ {
		x := numeric.Rounded(middle, digits)
		if lo <= x && x <= hi {
			return x
		}
	}
	return numeric.Rounded(middle, model.TriggerDigits)
}

// leastCliff is the least rise in the rate that is worth a warning.
const leastCliff = 0.01

// warnOfCliffs says that best has no slack, once for each side on which a cliff is too high to be noise.
func (best *Optimum) warnOfCliffs(cliffs []cliff) {
	noise := 2 * (best.CI[1]/best.Rate - 1)
	var told []cliff
	for _, c := range cliffs {
		sameSide := func(o cliff) bool { return o.name == c.name && (o.beyond > o.at) == (c.beyond > c.at) }
		if c.rise > max(leastCliff, noise) && !math.IsInf(c.rise, 1) && !slices.ContainsFunc(told, sameSide) {
			told = append(told, c)
			warn.Add(&best.Result, warn.NoSlack(c.name, c.at, c.beyond, c.rise))
		}
	}
}
