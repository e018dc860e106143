package direct

import (
	"math"
	"slices"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/mathx/lobatto"
)

// A grid holds the states of a unit just after a shock: its age and its total. A
// state between nodes is shared between them, so as to keep its mean.
type grid struct {
	*Solver
	prices       prices // with that of a rule in the place of T's
	ages, totals axis
	// open is set if the last age stands for all later ones. Otherwise no unit passes it.
	open   bool
	damage []float64   // by the number of steps that a shock adds to the total
	fatal  [][]float64 // by age and total, the chance that a shock is fatal; nil until needed
}

// An axis has nodes at 0, step, 2·step and so on.
type axis struct {
	step  float64
	nodes int
	exact bool // every sum falls on a node
}

func (a axis) at(k int) float64 { return float64(k) * a.step }

func (a axis) end() float64 { return a.at(a.nodes - 1) }

// newAxis reaches top in about so many steps. Where it can, it has a node at each
// atom of the sums of l, or else at landmark.
func newAxis(l *law, top float64, steps int, landmark float64) axis {
	if top == 0 {
		return axis{step: l.scale, nodes: 1}
	}
	a, unit := axis{step: top / float64(steps)}, l.atoms.unit(top/float64(3*steps))
	switch {
	case unit > 0 && !l.continuous:
		a.step, a.exact = unit, true
	case unit > 0:
		a.step = unit / math.Ceil(unit/a.step)
	case landmark > a.step:
		a.step = landmark / math.Ceil(landmark/a.step)
	}
	a.nodes = int(math.Ceil(top/a.step*(1-tie))) + 1
	return a
}

// unit returns the greatest length, from least up, of which every atom is a multiple; or 0.
func (as atoms) unit(least float64) float64 {
	as = as[as.count(0):]
	for parts := 1.0; len(as) > 0 && as[0].at/parts >= least && parts < 1e4; parts++ {
		unit := as[0].at / parts
		if !slices.ContainsFunc(as, func(a atom) bool { return math.Abs(math.Remainder(a.at, unit)) > tie*a.at }) {
			return unit
		}
	}
	return 0
}

func (s *Solver) newGrid(r *ranges, steps int) *grid {
	ageSteps, totalSteps := steps, 2*steps
	if r.age == 0 { // with one age, there is time for more totals
		totalSteps *= 4
	}
	ages := newAxis(s.gaps, r.age, ageSteps, s.strength.beforeJump(r.age))
	if !r.levelsOff && !s.strength.smooth && ages.end() > r.oldest { // the curve may not be meant for later ages
		ages.nodes = max(ages.nodes-1, 1)
	}
	return s.gridOn(ages, newAxis(s.damages, r.total, totalSteps, 0), r.levelsOff && r.age == r.oldest)
}

// beforeJump returns the age just before the curve's first great jump up to end, or 0.
func (c *curve) beforeJump(end float64) float64 {
	if c.smooth {
		return 0
	}
	finite := func(t float64) float64 { return min(c.at(t), huge) }
	if places := jumps(finite, 0, end, 0.02*finite(0)); len(places) > 0 {
		return places[0] * (1 - 10*instant)
	}
	return 0
}

func (s *Solver) gridOn(ages, totals axis, open bool) *grid {
	g := &grid{Solver: s, prices: s.prices, ages: ages, totals: totals, open: open}
	g.prices.replacement[byT] = cost.Steady(s.model.Prices.Rule)
	g.damage, g.fatal = s.damages.shares(totals), make([][]float64, ages.nodes)
	return g
}

// halved returns the grid with a node between each two, where sums can fall there.
func (g *grid) halved() *grid {
	half := func(a axis) axis {
		if a.exact {
			return a
		}
		return axis{step: a.step / 2, nodes: 2*a.nodes - 1}
	}
	return g.gridOn(half(g.ages), half(g.totals), g.open)
}

// shares returns the mass of l at each node of a.
func (l *law) shares(a axis) []float64 {
	mass := make([]float64, a.nodes+1)
	before := l.restAbove(0) // the mean survival over the step before
	for k := 0; k < a.nodes && before > negligible; k++ {
		after := lobatto.Integrate(l.restAbove, a.at(k), a.at(k+1), 1e-9*min(l.scale, a.step)) / a.step
		mass[k], before = max(before-after, 0), after
	}
	for _, atom := range l.atoms[:l.atoms.count(a.end()+a.step/2)] {
		place := atom.at / a.step
		if node := math.Round(place); math.Abs(place-node) <= 10*tie*place {
			place = node
		}
		k, share := math.Modf(place)
		mass[int(k)] += atom.mass * (1 - share)
		mass[int(k)+1] += atom.mass * share
	}
	mass = mass[:a.nodes]
	for len(mass) > 1 && last(mass) < negligible {
		mass = mass[:len(mass)-1]
	}
	return mass
}

// strengthAt returns the total at which a unit has failed at the kth age.
func (g *grid) strengthAt(k int) float64 {
	return g.strength.at(g.ages.at(k)*(1+instant)) * (1 - tie)
}

// live returns the number of totals that are below the strength at the kth age.
func (g *grid) live(k int) int {
	return int(min(math.Ceil(g.strengthAt(k)/g.totals.step), float64(g.totals.nodes)))
}

// fatalAt returns, by total, the chance that a shock at the kth age leaves the unit failed.
func (g *grid) fatalAt(k int) []float64 {
	if g.fatal[k] == nil {
		strength, chances := g.strengthAt(k), make([]float64, g.totals.nodes)
		for i := len(chances) - 1; i >= 0; i-- {
			chances[i] = 1
			if reserve := strength - g.totals.at(i); reserve > 0 {
				chances[i] = g.damages.Survival(reserve)
			}
			if chances[i] < negligible {
				break
			}
		}
		g.fatal[k] = chances
	}
	return g.fatal[k]
}

// A segment is a stretch of the wait for a shock. It lies within one step of age.
type segment struct {
	from, to float64
	// A shock in it comes so many steps of age later with the chance early, and
	// one step more with the chance late. Both are discounted, as is uptime.
	steps               int
	early, late, uptime float64
	// whole is set for the moment of an atom, and for the endless last segment:
	// a wait takes in all of it or none.
	whole bool
}

// share returns how much of s a wait takes in, if that ends before s does.
func (s *segment) share(wait float64) float64 {
	if s.whole || wait <= s.from {
		return 0
	}
	return (wait - s.from) / (s.to - s.from)
}

// justBefore is how long before a possible shock, as a share of the wait, a replacement can be planned.
const justBefore = 1e-6

// noGap is a share of the gaps that is as good as none.
const noGap = 1e-13

// knots returns the ends of the segments, and those among them that are atoms.
func (g *grid) knots() (knots []float64, atoms map[float64]bool) {
	const heavy = 2e-3
	end := g.ages.end()
	if g.open {
		end = huge
	}
	quantiles := 48
	if g.ages.nodes == 1 {
		quantiles = 512
	}
	for k := 1; k < quantiles && g.gaps.continuous; k++ {
		knots = append(knots, g.gaps.Quantile(float64(k)/float64(quantiles)))
	}
	// Where a shock would be fatal, only the shortest gaps decide how long to risk it.
	for share := 0.6 / float64(quantiles); share > 1e-9 && g.gaps.continuous; share *= 0.6 {
		if wait := g.gaps.Quantile(share); wait > g.gaps.scale/1000 {
			knots = append(knots, wait)
		}
	}
	wait := max(g.gaps.Quantile(1-1/float64(quantiles)), g.gaps.scale)
	for ; wait < end && g.gaps.Survival(wait) > noGap; wait *= 1.2 {
		knots = append(knots, wait)
	}
	knots = append(knots, min(wait, end))
	for k := 1; k < g.ages.nodes && g.ages.at(k-1) < wait; k++ {
		knots = append(knots, g.ages.at(k))
	}
	atoms = map[float64]bool{}
	for _, a := range g.gaps.atoms {
		if a.at > 0 && (a.mass > heavy || g.ages.exact) {
			// Any knot that is all but the same gives way.
			knots = slices.DeleteFunc(knots, func(t float64) bool { return math.Abs(t-a.at) <= justBefore*a.at && !atoms[t] })
			knots, atoms[a.at] = append(knots, a.at*(1-justBefore), a.at), true
		}
	}
	return distinct(slices.DeleteFunc(knots, func(t float64) bool { return t <= 0 || t > end*(1+tie) })), atoms
}

// segments cuts up the wait for a shock. The first is the moment 0, for shocks that come together.
func (g *grid) segments(discount float64) []segment {
	knots, atoms := g.knots()
	// Any wait above 0 takes in this one.
	list := []segment{{to: tiny, early: g.gaps.CDF(0), whole: true}}
	from, fine := 0.0, rules()[0]
	for _, to := range knots {
		s := segment{from: from, to: to, whole: atoms[to], steps: int(min((from+to)/2/g.ages.step, float64(g.ages.nodes)))}
		waits := nodesOn(from, to)
		var fall samples
		for a, wait := range waits {
			fall[a] = -g.gaps.Survival(wait)
		}
		shocks := fine.against(&fall)
		if s.whole {
			shocks = samples{nodes - 1: fall[nodes-1] - fall[0]}
		}
		for a, wait := range waits {
			weight, late := math.Exp(-discount*wait), min(max(wait/g.ages.step-float64(s.steps), 0), 1)
			if late > 1-10*tie {
				late = 1
			}
			s.early += shocks[a] * weight * (1 - late)
			s.late += shocks[a] * weight * late
			s.uptime -= (to - from) * fine.dx[a] * weight * fall[a]
		}
		list, from = append(list, s), to
	}
	rest := segment{from: from, to: math.Inf(1), whole: true}
	if g.open && discount == 0 {
		rest.uptime = g.gaps.excess(from, rest.to)
	}
	if math.IsInf(rest.uptime, 1) {
		panic(unsupported("its mean gap is infinite"))
	}
	return append(list, rest)
}
