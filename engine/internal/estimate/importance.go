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
	// reinforced counts the times that those were raised.
	reinforced int
	// sought is set once they have been looked for. bound is then the most that the
	// chance can be of those that the guide, if any, does not draw.
	sought bool
	bound  float64
	// price is what a failure's cost that is a function came to when asked; 0 if it was not.
	price float64
	// rareCost is about what the cycles that are too rare to count, and far dearer than a usual failure, add to the mean.
	rareCost float64
}

func (r rarity) tilted() bool { return r.guide != nil }

// A pilotSummary holds what some cycles say of a policy's failures.
type pilotSummary struct {
	n, failures float64
	// paid is the mean cost of a cycle, planned its part that owes nothing to failures, and extra what a failure adds.
	paid, planned, extra float64
}

func (t *tally) summary(k int, m *model.Model) pilotSummary {
	n, e := t.moments.n, &t.endings[k]
	paid, _ := t.means(k)
	return pilotSummary{n, e.failures, paid, max(paid-(e.paid[cost.OfFailure]+e.paid[cost.OfDowntime])/n, 0), t.extraCost(k, m)}
}

// common reports whether failures are so many that a tilted unit, which takes several times as long, would gain little.
func (s pilotSummary) common() bool { return s.failures >= 10 && s.failures > 0.002*s.n }

// gain returns about how many times longer counting would take than importance sampling,
// to bring the error that failures leave in the rate down to 1/√cycles.
func (s pilotSummary) gain(cycles float64) float64 {
	// Tilted units take about as long as the run three times over, and training as this many cycles at the least.
	const slowdown, training = 3, 15_000
	spread := s.extra / s.paid * math.Hypot(math.Sqrt(s.failures/s.n*cycles), hiddenFailures(0))
	return spread * spread / (slowdown*cycles + training)
}

// doubt returns the share of the rate that the failures which a count hides may add.
func (s pilotSummary) doubt(cycles float64) float64 {
	return hiddenFailures(s.failures/s.n*cycles) / cycles * s.extra / s.paid
}

// effort grows smoothly with the gain, from what gives a rough mtbf to what gives a precise rate.
func (s pilotSummary) effort(cycles float64) rare.Effort {
	// A chance is negligible if it adds this share to the rate, and no mtbf is wanted past 1/leastChance cycles.
	const negligibleShare, leastChance = 1e-6, 1e-12
	part := 1 - 1/(1+s.gain(cycles))
	least, most := min(max(cycles/400, 600), 4000), min(max(cycles/100, 2000), 10_000)
	units := least + part*(most-least)
	// The budget is spent only where failures are hard to find. It grows with what those that counting misses could add.
	rounds := 100 - 80/(1+s.doubt(cycles)/negligibleEffect)
	return rare.Effort{
		Units: int(units), Budget: int(units * rounds), Polish: int(2*part + 0.5),
		Negligible: min(leastChance, negligibleShare*s.paid/s.extra+1e-30),
	}
}

// affordsPilot is false for a short run, and where a pilot would leave its mark on the state that serial parts share.
func affordsPilot(o simrun.Options) bool {
	return o.Estimator != model.Plain && !o.Serial && cmp.Or(o.Cycles, simrun.DefaultCycles) >= leastControlled
}

// foresee looks for the failures that a pilot shows to be rare, before the run.
func (t *tally) foresee(o simrun.Options, plan *walk.Plan, m *model.Model) error {
	if !affordsPilot(o) || !trait.ImportanceSampling.Takes(trait.OfModel(m)) {
		return nil
	}
	pilot := tally{adjustments: make([]*adjustment, len(t.rarities)), rarities: t.rarities}
	for first, last, common := 0, 200, false; first < pilotUnits(o) && !common; first, last = last, min(4*last, pilotUnits(o)) {
		if err := pilot.add(plan, m, first, last, 500, func(int) {}); err != nil {
			return err
		}
		common = !slices.ContainsFunc(pilot.endings, func(e endings) bool { return !pilotSummary{n: pilot.moments.n, failures: e.failures}.common() })
	}
	for k, a := range t.adjustments {
		// A draw can count as fatal though a trigger comes first, so chances alone show no failures.
		failures, byChances := pilot.endings[k].failures, a.uses(control.FatalGaps) || a.uses(control.FatalShocks)
		if (pilotSummary{n: pilot.moments.n, failures: failures}).common() || byChances && failures >= leastFatal {
			continue
		}
		if err := t.seek(k, &pilot, o, plan, m); err != nil {
			return err
		}
	}
	return nil
}

// reconsider looks for the failures of which the run has seen too few. It reports whether it found a guide.
func (t *tally) reconsider(o simrun.Options, plan *walk.Plan, m *model.Model) (found bool, err error) {
	for k := range t.rarities {
		if t.rarities[k].sought || t.unseen(k, m) == 0 {
			continue
		}
		if err := t.markDeterministic(k, o, plan); err != nil {
			return false, err
		}
		if t.auto && !t.rarities[k].sought {
			if err := t.seek(k, t, o, plan, m); err != nil {
				return false, err
			}
			found = found || t.rarities[k].tilted()
		}
	}
	return found, nil
}

// markDeterministic rules out failures where there was none, and the draws are too narrow to bring one or there are no draws.
func (t *tally) markDeterministic(k int, o simrun.Options, plan *walk.Plan) error {
	if t.endings[k].failures > 0 {
		return nil
	}
	t.rarities[k].sought = rare.Impossible(plan.Stated(k))
	if t.rarities[k].sought || !t.auto || o.Serial || t.scatter(k) > 0 {
		return nil
	}
	draws, err := rare.Draws(plan, k)
	t.rarities[k].sought = !draws
	return err
}

// seek trains a guide for policy k, if the cycles of pilot show that this is worth its time.
func (t *tally) seek(k int, pilot *tally, o simrun.Options, plan *walk.Plan, m *model.Model) (err error) {
	r := &t.rarities[k]
	if _, length := pilot.means(k); !(length > 0) {
		return nil
	}
	if m.Prices.Failure != nil && pilot.endings[k].failures == 0 {
		r.price, err = askPrice(plan, k)
	}
	s, cycles := pilot.summary(k, m), float64(cmp.Or(o.Cycles, simrun.DefaultCycles))
	if o.Precision > 0 {
		cycles = max(cycles, min(1/o.Precision/o.Precision, 1e7))
	}
	// A long run affords a rough guide, for the sake of the mtbf or to settle a doubt. Serial parts are spared it but for the doubt.
	few := cycles >= leastControlled && (s.failures <= 1 || s.failures/s.n*cycles < fewFailures)
	wanted := s.gain(cycles) >= 1 || few && (!o.Serial || s.doubt(cycles) >= negligibleEffect)
	if err != nil || !wanted {
		return err
	}
	effort := s.effort(cycles)
	found, err := rare.Train(plan, k, effort)
	if found.Guide != nil {
		// Real failures may cost more than they seemed to.
		s.extra = max(s.extra, found.Paid/found.Chance-s.planned)
		if m.Prices.Failure != nil {
			r.price = max(r.price, s.extra)
		}
		if more := s.effort(cycles); more.Polish > effort.Polish {
			found, err = rare.Train(plan, k, more)
		}
	}
	r.sought, r.bound = true, found.Bound
	if found.Guide != nil {
		r.allot(found, s.planned, float64(cmp.Or(o.Cycles, simrun.DefaultCycles)))
	}
	if r.tilted() && pilot.endings[k].failures > 0 {
		t.adjustments[k] = nil // it was fitted to the luck of those failures
	}
	return err
}

// askPrice returns the most that a failure would have cost at the end of a few cycles.
func askPrice(plan *walk.Plan, k int) (price float64, err error) {
	const units = 20
	err = plan.Alone(func(w *walk.Walker) {
		policy := w.Policy(k)
		for unit := range units {
			var bill walk.Bill
			w.Attempt(func() { // the function may refuse a unit that has not failed
				w.Start(unit)
				w.Walk(policy)
				w.Replace(&bill, cost.Failure)
			})
			price = max(price, bill.Parts[cost.OfFailure])
		}
	})
	return price, err
}

// allot takes up a guide, and decides how many tilted units n cycles bring. It leaves a guide that is no better than counting.
func (r *rarity) allot(found rare.Finding, planned, n float64) {
	// Aim at an error of 1/√cycles in the rate, as counting gives where failures are common.
	share := found.Paid / (found.Paid + planned)
	// The rate may have no other error, so the failures must have a sound one of their own, however little they add.
	const widest, leastHits, perSpread, leastTilted = 64, 200, 60, 20_000
	least := min(max(leastHits/found.Hits, perSpread*found.Spread), leastTilted)
	stride := min(1/(found.Spread*share*share), widest, n/least, 0.25/found.Chance/found.Spread)
	if math.IsNaN(stride) || found.Spread*found.Chance > 0.5 {
		r.bound = 1
		return
	}
	// A guide that fits less well makes up for it in numbers, towards 0.5% from a million cycles.
	batch := min(math.Ceil(found.Spread*share*share/25), 4)
	// Fewer than leastTilted can miss the heaviest weights, and so give too small an error.
	batch = max(batch, leastTilted*share/n, math.Ceil(least/n))
	r.guide, r.stride, r.batch = found.Guide, max(int(stride), 1), max(int(batch), 1)
}

// reinforce gives more tilted units to each policy whose error comes from a few heavy weights. It reports whether any got them.
func (t *tally) reinforce(m *model.Model) (again bool) {
	// Each time takes this many times as long, and all but halves the error.
	const growth, mostTimes = 4, 2
	for k := range t.rarities {
		r := &t.rarities[k]
		if !r.tilted() || r.reinforced == mostTimes || !t.hasHeavyWeight(k) || t.unseen(k, m) > 2*t.scatter(k) { // more would not narrow the interval
			continue
		}
		if r.stride >= growth {
			r.stride /= growth
		} else {
			r.batch *= growth
		}
		r.reinforced, again = r.reinforced+1, true
	}
	return again
}

// distrust drops each guide that failed too few units, or that gives far fewer failures than
// the untilted units had, and each bound that those break. It reports whether a guide went.
func (t *tally) distrust() (dropped bool) {
	for k, r := range t.rarities {
		e := &t.endings[k]
		lost := r.tilted() && (e.hits < fewFailures || tooMany(e.leftOut, e.failures))
		if lost || !r.tilted() && e.failures > 0 {
			t.rarities[k].guide, t.rarities[k].bound = nil, 1
		}
		dropped = dropped || lost
	}
	return dropped
}

// tooMany reports whether Chernoff's bound gives a Poisson count so high a chance under 1e-4.
func tooMany(count, mean float64) bool {
	return count > 1.2*mean && count*math.Log(count/mean)-count+mean > math.Log(1e4)
}
