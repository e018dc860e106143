package direct

import (
	"math"
	"slices"
	"sync"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/model"
	"dmgsh/internal/lists"
	"dmgsh/internal/numeric"
)

// A degradation is damage that never falls, seen from one inspection to the next.
// Neither the limit nor the strength rises, so a unit is in service if its total
// was below the limit at the last inspection and is below the strength now.
type degradation interface {
	// within is the chance that the total is below level at age t, before shock N.
	within(t, level float64) float64
	// follow takes the units that are within limit at age from, which is negative
	// for new ones, and gives their loss by any age up to to. Failures are found
	// to within a tolerance of their sum with floor.
	follow(from, to, limit float64) func(t, floor float64) loss
}

// A loss is what has become, by some age, of the units that passed an inspection.
type loss struct {
	// failed is the share that has failed, and would not yet have had shock N.
	failed, doubt float64
	// By the number of shocks at the inspection: the chance of shock N by this age,
	// and the chances that a unit which has it now has failed by then, or has not.
	counted, fatal, spared []float64
}

const (
	// maxInspections keeps one evaluation to seconds.
	maxInspections = 20_000
	// inspectionTolerance is asked of each integral. Its estimate is that of a far coarser rule.
	inspectionTolerance = 1e-5
)

// inspections is the life of one unit under a policy that inspects.
type inspections struct {
	*Solver
	degradation
	policy  model.Policy
	horizon float64   // no unit to speak of lives longer
	stops   []float64 // the ages at which losses may jump, rising
}

// timesBefore returns the number of inspections that come before T, which may be +Inf.
func timesBefore(p model.Policy) float64 {
	if !model.InspectionInterval.Fires(p) {
		return 0
	}
	return max(math.Ceil(model.T.Get(p)/p.Inspect/(1+tie))-1, 0)
}

// limitAt returns the total at which the inspection at age t replaces a unit.
func (in *inspections) limitAt(t float64) float64 {
	p := &in.policy
	limit := model.Z.Get(*p)
	if model.Margin.Fires(*p) {
		limit = min(limit, in.strength.at(t)*(1-tie)-p.Margin)
	}
	if p.MovingZ != nil {
		limit = min(limit, newCurve("Z", p.MovingZ, 0).at(t))
	}
	return limit
}

// estimate follows the cycle from one inspection to the next.
func (in *inspections) estimate() (e estimate) {
	p, hidden := in.policy, in.model.Inspection.Hidden
	count := timesBefore(p)
	if far := maxInspections * p.Inspect; count > maxInspections && far < in.horizon &&
		in.within(far, min(in.limitAt(far), in.strength.at(far))) > rareFailure {
		panic(unsupported("a cycle can hold more than %d inspections", maxInspections))
	}
	from, passed, limit := -1.0, 1.0, math.Inf(1)
	for k := 1.0; ; k++ {
		in.check()
		to := model.T.Get(p)
		if k <= count {
			to = k * p.Inspect
		}
		span := interval{inspections: in, from: from, to: to, passed: passed, slack: 0.1 / k}
		span.floor = (e.plain[byFailure] + rareFailure) / k
		flows := span.estimate(limit)
		e.merge(&flows)

		weight, _ := cost.Discounted(in.discount, to)
		left := max(passed-flows.plain[byFailure]-flows.plain[byN], 0)
		if to > in.horizon {
			e.err.add(uptime, min(left, fewUnits)*in.horizon, math.Exp(-in.discount*in.horizon))
			left = 0
		}
		if k > count {
			e.add(byT, left, weight)
			return e
		}
		e.add(inspected, left, weight)
		if hidden {
			e.add(inspected, flows.plain[byFailure], weight)
		}
		if to > in.horizon {
			return e
		}
		from = to * (1 + instant)
		next, strength := in.limitAt(to), in.strength.at(from)
		if min(next, strength) > limit*(1+tie) {
			panic(unsupported("Z rises at about age %.4g", to))
		}
		limit = min(next, strength)
		passed = in.within(from, limit)
		if next < strength {
			e.add(byZ, max(left-passed, 0), weight)
		}
		lateness := passed * to
		few := passed <= inspectionTolerance/100*(e.plain[byFailure]+rareFailure) && lateness <= inspectionTolerance/100*e.plain[uptime]
		if few || k == maxInspections {
			e.err.add(byFailure, passed, weight)
			e.err.add(uptime, lateness, weight)
			return e
		}
	}
}

// foundAtT makes the failures of e, which had no inspections, wait until T = end if they are hidden.
func (s *Solver) foundAtT(e estimate, end float64) estimate {
	failed := e.plain[byFailure]
	if !s.model.Inspection.Hidden || math.IsInf(end, 1) {
		return e
	}
	weight, length := cost.Discounted(s.discount, end)
	e.plain[unseen] = max(failed*end-e.plain[untilFailure], 0)
	e.discounted[unseen] = max(failed*length-e.discounted[untilFailure], 0)
	e.err.discounted[unseen] = (e.err.plain[byFailure]+e.doubt)*length + e.err.discounted[untilFailure]
	e.discounted[byFailure], e.err.discounted[byFailure] = failed*weight, e.err.plain[byFailure]*weight
	return e
}

// An interval is the time from one inspection to the next, or to T. Its tallies
// are discounted to its start, and hold in unseen the time since each failure.
type interval struct {
	*inspections
	from, to, passed float64
	// Errors are weighed against the failures plus floor, and against passed plus slack.
	floor, slack float64

	start, end float64 // of the time that needs integration
	lossBy     func(t float64) *loss
	failed     float64 // by the end
}

func (v *interval) estimate(limit float64) (e estimate) {
	v.start, v.end = max(v.from/(1+instant), 0), min(v.to, v.horizon)
	closing := v.end * (1 + instant)
	follow, known, floor := v.follow(v.from, closing, limit), map[float64]*loss{}, v.floor
	v.lossBy = func(t float64) *loss {
		if known[t] == nil {
			l := follow(t, floor)
			known[t] = &l
		}
		return known[t]
	}
	final := v.lossBy(closing)
	v.failed, e.doubt = final.failed, final.doubt
	floor += v.failed
	if !v.model.Inspection.Hidden && final.counted == nil {
		// When a failure comes then matters only to the time in service, and to the discount.
		floor = min(v.passed+v.slack, floor/(v.discount*(v.end-v.start)))
	}

	q := quadrature[estimate]{measure: v.during, judge: v.judge, splits: 24}
	var panels []panel[estimate]
	reached := max(v.from, 0)
	if v.from < 0 {
		v.countShocks(&e.tally, 0, &loss{counted: make([]float64, len(final.counted))}, v.lossBy(0))
	}
	for _, stop := range v.cuts(limit) {
		lo, hi := stop*(1-instant), stop*(1+instant)
		if lo > reached {
			panels = append(panels, q.panel(reached, lo))
		}
		if hi > reached && final.counted != nil {
			v.countShocks(&e.tally, stop, v.lossBy(max(lo, reached)), v.lossBy(hi))
		}
		reached = max(reached, hi)
	}
	for _, p := range q.refine(panels) {
		e.merge(&p.value)
	}
	v.close(&e)
	return e
}

// cuts returns the ages that an integration should stop at, the end among them.
func (v *interval) cuts(limit float64) []float64 {
	first, _ := slices.BinarySearch(v.stops, v.start)
	end, _ := slices.BinarySearch(v.stops, v.end)
	cuts := append(slices.Clone(v.stops[first:max(end, first)]), v.end)
	overtakes := func(t float64) bool { return v.strength.at(t) < limit }
	if v.from >= 0 && !overtakes(v.from) && overtakes(v.end) {
		cuts = append(cuts, numeric.Least(v.from, v.end, overtakes))
	}
	if steep := v.start + 8/v.discount; steep < v.end {
		cuts = append(cuts, steep)
	}
	slices.Sort(cuts)
	return cuts
}

// close turns the losses of the whole interval into its flows, discounted to age 0.
func (v *interval) close(e *estimate) {
	weight, length := cost.Discounted(v.discount, v.end-v.start)
	e.add(byFailure, v.failed, weight)
	e.plain[uptime] += v.passed*(v.end-v.start) - e.plain[unseen]
	e.discounted[uptime] += v.passed*length - e.discounted[unseen]
	e.err.plain[uptime] += e.err.plain[unseen]
	e.err.discounted[uptime] += e.err.discounted[unseen]
	if v.model.Inspection.Hidden {
		later, wait := cost.Discounted(v.discount, v.to-v.end)
		failed := e.plain[byFailure]
		e.plain[unseen] += failed * (v.to - v.end)
		e.discounted[unseen] += failed * weight * wait
		e.discounted[byFailure], e.err.discounted[byFailure] = failed*weight*later, e.err.plain[byFailure]*weight*later
	} else {
		e.plain[unseen], e.discounted[unseen], e.err.plain[unseen], e.err.discounted[unseen] = 0, 0, 0, 0
	}
	toZero, _ := cost.Discounted(v.discount, v.start)
	e.doubt *= toZero * weight
	for entry := range e.discounted {
		e.discounted[entry] *= toZero
		e.err.discounted[entry] *= toZero
	}
}

// countShocks adds the units that have shock N at age t, from one loss to the next.
func (v *interval) countShocks(sum *tally, t float64, before, after *loss) {
	var fatal, spared float64
	for i, share := range after.counted {
		fatal += (share - before.counted[i]) * after.fatal[i]
		spared += (share - before.counted[i]) * after.spared[i]
	}
	v.endAtCount(sum, t, fatal, spared)
}

func (v *interval) endAtCount(sum *tally, t, fatal, spared float64) {
	weight, _ := cost.Discounted(v.discount, t-v.start)
	_, rest := cost.Discounted(v.discount, v.end-t)
	sum.add(byFailure, fatal, weight)
	sum.add(byN, spared, weight)
	sum.plain[unseen] += fatal * (v.end - t)
	sum.discounted[unseen] += fatal * weight * rest
	sum.plain[uptime] -= spared * (v.end - t)
	sum.discounted[uptime] -= spared * weight * rest
}

// nestedRules lists rules from the coarsest up. Each reuses the nodes of the one before.
var nestedRules = sync.OnceValue(func() []*rule { return []*rule{newRule(12), newRule(6), rules()[1], rules()[0]} })

// during integrates the losses between two ages. Each costs an integral, so it
// takes no finer rule than it must.
func (v *interval) during(lo, hi float64) (e estimate) {
	e.tally, _ = v.byRule(nestedRules()[0], lo, hi)
	for _, r := range nestedRules()[1:] {
		finer, doubt := v.byRule(r, lo, hi)
		e.tally, e.err = finer, finer.distance(&e.tally)
		done := v.relative(&e) < (hi-lo)/(v.end-v.start)/4
		if done || r.stride == 1 {
			e.err.merge(&doubt)
			break
		}
	}
	return e
}

func (v *interval) byRule(r *rule, lo, hi float64) (sum, doubt tally) {
	ages := nodesOn(lo, hi)
	var losses [nodes]*loss
	for a := 0; a < nodes; a += r.stride {
		losses[a] = v.lossBy(ages[a])
	}
	var fatal, spared samples
	for i := range losses[0].counted {
		var counted samples
		for a := 0; a < nodes; a += r.stride {
			counted[a] = losses[a].counted[i]
		}
		shocks := r.against(&counted)
		for a := 0; a < nodes; a += r.stride {
			fatal[a] += shocks[a] * losses[a].fatal[i]
			spared[a] += shocks[a] * losses[a].spared[i]
		}
	}
	for a := 0; a < nodes; a += r.stride {
		weight, _ := cost.Discounted(v.discount, ages[a]-v.start)
		time := (hi - lo) * r.dx[a]
		sum.add(unseen, time*losses[a].failed, weight)
		doubt.add(unseen, time*losses[a].doubt/4, weight)
		sum.discounted[byFailure] += v.discount * time * losses[a].failed * weight // by parts
		v.endAtCount(&sum, ages[a], fatal[a], spared[a])
	}
	return sum, doubt
}

func (v *interval) judge(panels []panel[estimate]) []float64 {
	return lists.Map(panels, func(p panel[estimate]) float64 { return v.relative(&p.value) })
}

// relative returns the error of a panel, as a share of that allowed to the interval.
func (v *interval) relative(e *estimate) float64 {
	of := func(value, err *flow, discount float64) float64 {
		weight, length := cost.Discounted(discount, v.end-v.start)
		failures := math.Abs(value[byFailure]) + (v.failed+v.floor)*weight + tiny
		sum := err[byFailure]/failures + (err[byN]+(err[unseen]+err[uptime])/length)/(v.passed+v.slack)
		if v.model.Inspection.Hidden {
			sum += err[unseen] / length / failures
		}
		return sum
	}
	return max(of(&e.plain, &e.err.plain, 0), of(&e.discounted, &e.err.discounted, v.discount)) / inspectionTolerance
}
