package estimate

import (
	"cmp"
	"math"
	"slices"

	"dmgsh/engine/internal/control"
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/rare"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/internal/trait"
)

// Where failures are too rare to count, the cycles that have one are left out of the
// sums, and tilted units of package rare stand in for them. Every so many units bring
// tilted ones, whose weighted cost and length are added to their own. So the means
// are as before, and errors and differences are found as they always are.

// A rarity says how a policy's failures are estimated.
type rarity struct {
	guide *rare.Guide // nil if they are counted
	// Every stride units bring batch tilted ones.
	stride, batch int
	// bounded is set if their chance is known to be below bound.
	bounded bool
	bound   float64
}

func (r rarity) tilted() bool { return r.guide != nil }

// harmless reports whether training has bounded failures that may add this share to the rate, and that is too little to matter.
func (r rarity) harmless(m *model.Model, effect float64) bool {
	return r.bounded && r.bound < 1 && effect < negligibleEffect && m.Prices.Failure == nil
}

// A glance sums up a policy's first cycles. paid and length are of those with no failure.
type glance struct{ n, failures, paid, length, failuresPaid, shocks float64 }

const (
	// Past these a pilot has seen that failures are common enough to count.
	commonChance, commonCount = 0.002, 10
	// dearEffect is the share of the rate from which the doubt about failures is worth time.
	dearEffect = 0.003
	// negligibleEffect is the share of the rate below which that doubt needs no warning.
	negligibleEffect = 0.001
	// dearRatio is a cost of failure, in cycles, that is worth time even in a short run.
	dearRatio = 1000
	// leastShare is the least chance of failure that is looked for, unless its cost asks for more.
	leastShare = 1e-13
)

// chooseRarities chooses how to estimate each policy's failures. It drops an adjustment that does not suit the choice.
func chooseRarities(o simrun.Options, plan *walk.Plan, m *model.Model, adjustments []*adjustment) ([]rarity, error) {
	chosen, cycles := make([]rarity, len(adjustments)), cmp.Or(o.Cycles, simrun.DefaultCycles)
	// A pilot leaves its mark on the state that serial parts share, so they have one only at need.
	sparing := o.Serial || cycles < leastControlled
	if o.Estimator == model.Plain || !trait.ImportanceSampling.Takes(trait.OfModel(m)) || sparing && !mayBeDear(m) {
		return chosen, nil
	}
	glances, err := takeGlances(o, plan, m, len(chosen))
	for k := 0; k < len(chosen) && err == nil; k++ {
		g, a := glances[k], adjustments[k]
		// A draw can count as fatal though a trigger comes first, so chances alone show no failures.
		byChances := a.uses(control.FatalGaps) || a.uses(control.FatalShocks)
		if g.common() || byChances && g.failures >= leastFatal {
			continue
		}
		chosen[k], err = trainRarity(o, plan, m, k, g)
		if chosen[k].tilted() && g.failures > 0 {
			adjustments[k] = nil // it was fitted to the luck of those failures
		}
	}
	return chosen, err
}

// mayBeDear reports whether the prices alone suggest that a failure costs as much as very many cycles.
func mayBeDear(m *model.Model) bool {
	planned := min(m.Costs.T, m.Costs.N, m.Costs.Z)
	return m.Costs.Failure+m.Downtime.Cost*typicalDuration(m.Downtime.Failure) >= dearRatio*planned && m.Prices.T == nil
}

func (g glance) common() bool { return g.failures >= commonCount && g.failures > commonChance*g.n }

// takeGlances runs the units of the pilot, but stops once failures are common under every policy.
func takeGlances(o simrun.Options, plan *walk.Plan, m *model.Model, policies int) ([]glance, error) {
	all, units := make([]glance, policies), pilotUnits(o)
	unsure := func(g glance) bool { return !g.common() }
	for first, last := 0, 200; first < units && slices.ContainsFunc(all, unsure); first, last = last, min(4*last, units) {
		err := walk.Blocks[[]glance]{
			First: first, Last: last, Size: 500,
			NewFiller: func(w *walk.Walker) func(*[]glance, int, int) {
				return newPricer(w, m, make([]*adjustment, policies)).fillGlances
			},
			Merge: func(block *[]glance, _ int) {
				for k, b := range *block {
					g := all[k]
					all[k] = glance{g.n + b.n, g.failures + b.failures, g.paid + b.paid, g.length + b.length, g.failuresPaid + b.failuresPaid, g.shocks + b.shocks}
				}
			},
		}.Run(plan)
		if err != nil {
			return nil, err
		}
	}
	return all, nil
}

func (p *pricer) fillGlances(glances *[]glance, lo, hi int) {
	*glances = resized(*glances, len(p.runs))
	var unused endings
	for unit := lo; unit < hi; unit++ {
		var ending cost.Ending
		for k := range p.runs {
			g := &(*glances)[k]
			ending = p.walk(&p.runs[k], unit, hi, ending)
			paid, length := p.pay(ending, &unused)
			g.n, g.shocks = g.n+1, g.shocks+float64(p.walker.Shocks)
			if p.failed(ending) {
				g.failures, g.failuresPaid = g.failures+1, g.failuresPaid+paid
			} else {
				g.paid, g.length = g.paid+paid, g.length+length
			}
		}
	}
}

func (p *pricer) failed(ending cost.Ending) bool {
	return ending == cost.Failure || p.walker.Paid.Failures > 0
}

// trainRarity trains a guide for policy k, with an effort that suits what its failures may cost.
func trainRarity(o simrun.Options, plan *walk.Plan, m *model.Model, k int, g glance) (rarity, error) {
	if !(g.length > 0) {
		return rarity{}, nil
	}
	cycles := cmp.Or(o.Cycles, simrun.DefaultCycles)
	n, perCycle := float64(cycles), g.paid/g.n
	extra := extraCost(asPaid(m, g.failuresPaid, g.failures, perCycle), typicalDuration(m.Downtime.Failure), g.paid/g.length)
	expected := g.failures / g.n * n
	doubt := extra * math.Sqrt(expected+14) / (n*perCycle + expected*extra)
	dear := doubt > min(dearEffect, cmp.Or(o.Precision, 1)) && (g.failures < leastFatal || extra > dearRatio/10*perCycle)
	effort := rare.Effort{Units: min(max(cycles/100, 2000), 10_000), Polish: 2, Negligible: min(leastShare, 1e-5*perCycle/extra+1e-30)}
	effort.Budget = 40 * effort.Units
	switch {
	case dear, g.failures == 0 && m.Prices.Failure != nil:
	case g.failures > 1:
		return rarity{}, nil
	default: // only the mtbf is at stake
		effort.Units, effort.Polish, effort.Budget = min(max(cycles/400, 600), 4000), 0, min(cycles/20, 50_000)
	}
	found, err := rare.Train(plan, k, effort)
	if err != nil || found.Guide == nil {
		return rarity{bounded: true, bound: found.Bound}, err
	}
	// Aim at an error of 1/√cycles in the rate, as counting gives where failures are common.
	share := found.Paid / (found.Paid + perCycle)
	const widest, leastHits = 64, 200
	stride := min(1/(found.Spread*share*share), widest, n*found.Hits/leastHits, 0.25/found.Chance/found.Spread)
	if math.IsNaN(stride) || found.Spread*found.Chance > 0.5 {
		return rarity{}, nil
	}
	// A guide that fits less well makes up for it in numbers, towards 0.5% from a million cycles.
	batch := min(math.Ceil(found.Spread*share*share/25), 4)
	// Fewer than this can miss the heaviest weights, and so give too small an error.
	const leastTilted = 20_000
	batch = max(batch, leastTilted*share/n)
	return rarity{guide: found.Guide, stride: max(int(stride), 1), batch: max(int(batch), 1)}, nil
}

// A tiltedPricer is a pricer for runs in which a policy has a guide.
type tiltedPricer struct {
	*pricer
	rarities []rarity
	walkers  []*rare.Walker
	payers   []*pricer
}

// fillerOf returns what tallies a block of units on w.
func fillerOf(plan *walk.Plan, w *walk.Walker, m *model.Model, t *tally) func(*tally, int, int) {
	plain := newPricer(w, m, t.adjustments)
	if !slices.ContainsFunc(t.rarities, rarity.tilted) {
		return plain.fill
	}
	p := &tiltedPricer{plain, t.rarities, make([]*rare.Walker, len(t.rarities)), make([]*pricer, len(t.rarities))}
	for k, r := range t.rarities {
		if r.tilted() {
			p.walkers[k] = r.guide.NewWalker(plan, w, k)
			p.payers[k] = &pricer{walker: p.walkers[k].Walker, prices: plain.prices, pricesOnly: plain.pricesOnly}
		}
	}
	return p.fill
}

func (p *tiltedPricer) fill(t *tally, lo, hi int) {
	t.endings = resized(t.endings, len(p.runs))
	for k := range p.columns {
		p.columns[k] = resized(p.columns[k], hi-lo)
	}
	p.keepControlsFor(p.adjustments)
	var c control.Sums
	for i := range hi - lo {
		var ending cost.Ending
		for k := range p.runs {
			var paid, length float64
			e := &t.endings[k]
			ending = p.walk(&p.runs[k], lo+i, hi, ending)
			if p.walkers[k] != nil && p.failed(ending) {
				e.leftOut++
			} else {
				paid, length = p.pay(ending, e)
			}
			if a := p.runs[k].adjustment; a != nil {
				p.walker.Controls(&c)
				paid, length = paid-dotControls(&a.cost, &c), length-dotControls(&a.length, &c)
				e.addControls(&c)
			}
			p.columns[2*k][i], p.columns[2*k+1][i] = paid, length
		}
	}
	for k, r := range p.rarities {
		if r.tilted() {
			p.addTilted(k, &t.endings[k], lo, hi)
		}
		p.settle(&t.endings[k])
	}
	t.moments.set(p.columns)
}

// addTilted adds policy k's tilted units to a block. Each batch counts for the units up to the next.
func (p *tiltedPricer) addTilted(k int, e *endings, lo, hi int) {
	w, stride, batch := p.walkers[k], p.rarities[k].stride, p.rarities[k].batch
	for n := 0; lo+n/batch*stride < hi; n++ {
		unit := lo + n/batch*stride
		cause, weight := w.Live(rare.FreeSeries+uint64(n%batch), unit)
		if weight == 0 || !w.Failed(cause) {
			continue
		}
		var one endings
		var paid, length float64
		if !w.Attempt(func() { paid, length = p.payers[k].pay(cause.Ending(), &one) }) {
			continue
		}
		weight *= float64(min(stride, hi-unit)) / float64(batch)
		p.columns[2*k][unit-lo] += weight * paid
		p.columns[2*k+1][unit-lo] += weight * length
		for _, x := range one.figures() {
			*x *= weight
		}
		one.hits = 1
		e.merge(&one)
	}
}

// excuseCertain bounds the failures of each policy under which units draw nothing, and had no failure.
func (t *tally) excuseCertain(plan *walk.Plan, m *model.Model) error {
	for k, r := range t.rarities {
		if r.bounded || t.endings[k].failures > 0 || t.unseen(k, m) == 0 || t.scatter(k) > 0 {
			continue
		}
		draws, err := rare.Draws(plan, k)
		if err != nil {
			return err
		}
		t.rarities[k].bounded = !draws
	}
	return nil
}

// distrust drops each guide that failed too few units, or that gives far fewer failures than
// the untilted units had, and each bound that those break. It reports whether a guide went.
func (t *tally) distrust() (dropped bool) {
	for k, r := range t.rarities {
		e := &t.endings[k]
		switch {
		case r.tilted() && (e.hits < fewFailures || tooMany(e.leftOut, e.failures)):
			t.rarities[k], dropped = rarity{}, true
		case r.bounded && e.failures > 0:
			t.rarities[k].bounded = false
		}
	}
	return dropped
}

// tooMany reports whether Chernoff's bound gives a Poisson count so high a chance under 1e-4.
func tooMany(count, mean float64) bool {
	return count > 1.2*mean && count*math.Log(count/mean)-count+mean > math.Log(1e4)
}
