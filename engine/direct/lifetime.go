package direct

import (
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/mathx/lobatto"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// sumAtInspections returns the sum of the falling function f at the first count
// inspections, and its error. The far terms come from the integral of f.
func (s *Solver) sumAtInspections(interval, count float64, f func(t float64) float64, integral func(lo, hi float64) float64) (sum, err float64) {
	mostTerms, smoothFrom := float64(1<<14), math.Inf(1)
	if len(s.gaps.atoms) > 0 {
		mostTerms = 1 << 20
	}
	if u, ok := dist.AsUnimodal(s.gaps.Dist); ok {
		smoothFrom = u.Mode()
	}
	for k, before := 1.0, 1.0; k <= count; k++ {
		t := k * interval
		term := f(t * (1 + tie))
		if term*k < negligible*sum || term == 0 {
			break
		}
		smooth := t-interval > smoothFrom
		if k == mostTerms || term < 1e-9*sum || smooth && k > 64 && before-term < 1e-8*sum {
			err = min(before-term, term/2)
			if len(s.gaps.atoms) > 0 {
				err = term / 2
			}
			ends := term / 2
			if !math.IsInf(count, 1) {
				ends += f(count*interval*(1+tie)) / 2
			}
			return sum + integral(t, count*interval)/interval + ends, err
		}
		sum, before = sum+term, term
	}
	return sum, 0
}

// inspectLifetime returns the tally of a lifetime that is inspected. Inspections
// only cost, and find failures if those are hidden.
func (s *Solver) inspectLifetime(t *tables, p model.Policy) estimate {
	c, end, count := s.newCycle(t, model.Policy{}, []int{never}), model.T.Get(p), timesBefore(p)
	e := c.sweep([]float64{end})[0][0]
	if math.IsInf(e.plain[uptime], 1) {
		panic(unsupported("its mean lifetime is infinite, and so is the number of inspections"))
	}
	if count == 0 {
		return s.foundAtT(e, end)
	}
	inspect := func(discount float64, flowOf func(*tally) *flow) {
		value, err := flowOf(&e.tally), flowOf(&e.err)
		left := func(t float64) float64 { return s.gaps.Survival(t) * math.Exp(-discount*t) }
		sum, doubt := s.sumAtInspections(p.Inspect, count, left, func(lo, hi float64) float64 {
			upTo := c.sweep([]float64{lo, hi})
			return flowOf(&upTo[1][0].tally)[uptime] - flowOf(&upTo[0][0].tally)[uptime]
		})
		value[inspected], err[inspected] = sum, doubt
		if !s.model.Inspection.Hidden {
			return
		}
		// Each unit that passes an inspection stays until the next one, or until T.
		weight, length := cost.Discounted(discount, p.Inspect)
		var passLast, lastLength float64
		if !math.IsInf(end, 1) {
			passLast = left(count * p.Inspect * (1 + tie))
			_, lastLength = cost.Discounted(discount, end-count*p.Inspect)
		}
		intervals := 1 + sum - passLast
		wait := intervals*length + passLast*lastLength - value[uptime]
		value[inspected] = intervals * weight
		value[unseen], err[unseen] = min(max(wait, 0), value[byFailure]*length), doubt*length+err[uptime]
		value[byFailure] = max(value[byFailure]-discount*value[unseen], value[byFailure]*weight)
	}
	inspect(0, func(t *tally) *flow { return &t.plain })
	inspect(s.discount, func(t *tally) *flow { return &t.discounted })
	return e
}

// A repairedLife is a lifetime under minimal repair: failures come at its hazard rate.
type repairedLife struct {
	*law
	// lost is the share of its value that the future loses by the downtime of a repair.
	lost float64
}

// hazard is the integral of the hazard rate up to t: −ln Survival, also where that underflows.
func (l repairedLife) hazard(t float64) float64 {
	const least = 1e-280
	survival := l.Survival(t)
	if survival > 0.5 {
		return -math.Log1p(-l.CDF(t))
	}
	from := t
	for ; survival < least && from > 0; survival = l.Survival(from) {
		from /= 2
	}
	if from == t {
		return -math.Log(survival)
	}
	rate := func(t float64) float64 { return dist.Hazard(l.Dist, t) }
	return -math.Log(survival) + lobatto.Relative(rate, from, t, 1e-12)
}

// upTo returns the mean number of failures by age t, and the mean discount factor
// of their downtime. A unit fails at most once at an atom.
func (l repairedLife) upTo(t float64) (failures, weight float64) {
	smooth, weight := l.hazard(t), 1.0
	for _, a := range l.atoms[:l.atoms.count(t)] {
		chance := a.mass / (a.mass + l.Survival(a.at))
		smooth += math.Log1p(-chance)
		failures += chance
		weight *= 1 - l.lost*chance
	}
	return failures + smooth, weight * math.Exp(-l.lost*smooth)
}

// repairMinimally returns the tally of a lifetime that is repaired at each failure.
func (s *Solver) repairMinimally(p model.Policy) (e estimate) {
	end := model.T.Get(p)
	if math.IsInf(end, 1) {
		panic(fmt.Errorf("%w: each failure is repaired, so only T replaces the unit; set T", walk.ErrEndless))
	}
	life := repairedLife{s.gaps, s.discount * s.prices.ByEnding[byFailure].Length}
	failures, delay := life.upTo(end * (1 + tie))
	if !(failures < huge) {
		panic(fmt.Errorf("%w: before age %g the lifetime has no life left, so its repairs never end; lower T", walk.ErrEndless, end))
	}
	e.add(byT, 1, delay*math.Exp(-s.discount*end))
	e.plain[byFailure], e.plain[uptime], e.plain[inspected] = failures, end, timesBefore(p)
	if s.discount == 0 {
		e.discounted = e.plain
		return e
	}
	whole := s.discountRepairs(life, 0, end)
	e.discounted[uptime], e.discounted[byFailure], e.err = whole.discounted[uptime], whole.discounted[byFailure], whole.err
	e.discounted[inspected], e.err.discounted[inspected] = s.sumAtInspections(p.Inspect, timesBefore(p),
		func(t float64) float64 {
			_, delay := life.upTo(t)
			return delay * math.Exp(-s.discount*t)
		},
		func(lo, hi float64) float64 { return s.discountRepairs(life, lo, hi).discounted[uptime] })
	return e
}

// discountRepairs returns the discounted time in service and failures between two ages.
func (s *Solver) discountRepairs(life repairedLife, from, to float64) (e estimate) {
	cuts := []float64{from, to}
	for t := min(s.gaps.scale, 1/s.discount); t < to; t *= 2 {
		cuts = append(cuts, max(t, from))
	}
	for _, a := range life.atoms[:life.atoms.count(to*(1+tie))] {
		cuts = append(cuts, min(max(a.at, from), to))
		chance := a.mass / (a.mass + life.Survival(a.at))
		if a.at >= from {
			_, after := life.upTo(a.at)
			e.discounted[byFailure] += chance * after / (1 - life.lost*chance) * math.Exp(-s.discount*a.at)
		}
	}
	slices.Sort(cuts)
	during := func(lo, hi float64) estimate {
		s.check()
		var failures, weights samples
		for a, t := range nodesOn(lo, math.Nextafter(hi, lo)) { // without the atom at hi
			failures[a], weights[a] = life.upTo(t)
			weights[a] *= math.Exp(-s.discount * t)
		}
		var byRule [2]tally
		for k, r := range rules() {
			shares := r.against(&failures)
			byRule[k].discounted[byFailure], byRule[k].discounted[uptime] = shares.dot(&weights), (hi-lo)*r.dx.dot(&weights)
		}
		return estimate{tally: byRule[0], err: byRule[0].distance(&byRule[1])}
	}
	e.integrate(during, s.tolerance, slices.Compact(cuts))
	return e
}
