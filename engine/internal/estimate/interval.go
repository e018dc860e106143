package estimate

import (
	"math"

	"gonum.org/v1/gonum/stat/distuv"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
)

// negligibleEffect is the share of the rate below which failures that were sought, and may have been missed, need no warning.
const negligibleEffect = 0.001

// interval gives r the 95% interval of policy k's rate, and a warning if that may not hold.
func (t *tally) interval(k int, m *model.Model, r *model.Result) {
	n, e, rarity := t.moments.n, t.endings[k], t.rarities[k]
	failures := e.failures
	_, length := t.means(k)
	rate, se := t.rate(k)
	tail := t.moments.tail(t.influence(k, 1)...)
	below, above := tail.reach()
	if rarity.tilted() { // whose weights are skewed for sure, so no part of the skew is put down to chance
		above += skewReach * min(max(tail.skew, 0), slightSkew)
	}
	// Conditional Monte Carlo leaves a few errors the size of one failure, which only look like a heavy tail.
	slight := tail.largest()*t.scatter(k) < 10*t.oneMiss(k)
	// Under importance sampling, warn of a heavy tail only if one sample shifts the rate by 1%.
	slight = slight || rarity.tilted() && tail.largest()*se < rate/100
	unseen := t.unseen(k, m)
	lo, hi := rate-below*se, rate+max(above*se, unseen)
	if e.failures == 0 || rarity.tilted() { // then the error owes nothing to what is unseen
		hi = rate + math.Hypot(above*se, unseen)
	}

	weight := 1 - m.Discount*length // the mean discount factor
	errorAsDowntime := se * n * length / math.Abs(weight*m.Downtime.Cost-rate)
	missed := missedDowntime(m.Downtime, m.Discount, n-e.count[cost.Failure], failures, e.downtime, errorAsDowntime)
	if rarity.tilted() { // whose failures draw far more downtimes than they count for
		planned := model.Downtime{Preventive: m.Downtime.Preventive}
		missed, failures = missedDowntime(planned, m.Discount, n-failures, 0, e.downtime, errorAsDowntime), e.hits
	}
	if missed > 0 {
		most := missed * (1 + 2/math.Sqrt(max(failures, fewFailures))) // the count of failures is a draw too
		mended := rate + (weight*m.Downtime.Cost-rate)/(1+n*length/most)
		lo, hi = min(lo, mended-studentT(n)*se), max(hi, mended+studentT(n)*se)
	}
	longer := missedGaps(m, r.Policy, n, length, se/rate)
	lo *= 1 - longer
	// Had they gone on, the units that were dropped might all have failed.
	lost := e.lost.Weight * t.extraCost(k, m) / (n * length)
	if lost > max(se, negligibleEffect*rate) {
		hi += lost
		warn.Add(r, warn.RareError(rate, lost, e.lost.Weight/n, e.lost.Err))
	}
	if added := rarity.rareCost / length; added > max(se, negligibleEffect*rate) {
		hi += 2 * added // as it is rough
		warn.Add(r, warn.RareCost(rate, added))
	}
	r.CI = [2]float64{max(lo, 0), min(hi, math.MaxFloat64)}

	// A cost that is a function may be far higher for a failed unit than for those that it was asked about.
	priced := m.Prices.Failure == nil || e.failures > 0
	harmless := rarity.sought && unseen < negligibleEffect*rate && (priced || rarity.bound*n < 1e-3)
	switch {
	case unseen > 0 && !harmless && rarity.tilted():
		warn.Add(r, warn.UnexploredFailures(rate, r.CI[1]-rate))
	case unseen > 0 && !harmless:
		warn.Add(r, warn.FewFailures(int(failures), int(n), rate, r.CI[1]-rate, priced))
	case missed > 0:
		warn.Add(r, warn.MissedDowntime(e.downtime, missed))
	case tail.skew < 0 && !slight && tail.heavy(n, lengthIndex):
		warn.Add(r, warn.HeavyTailOfLengths())
	case longer > 0:
		warn.Add(r, warn.MissedGaps(longer))
	case se > rate/math.Sqrt(fewFailures): // as when a steep discount leaves only the earliest failures to count
		warn.Add(r, warn.FewCostlyCycles(se/rate))
	case !slight && tail.heavy(failures, costIndex):
		warn.Add(r, warn.HeavyTail())
	}
}

// hasHeavyWeight reports whether a few tilted units make most of the error of policy k's rate, and one of them shifts it by 1%.
func (t *tally) hasHeavyWeight(k int) bool {
	rate, se := t.rate(k)
	tail := t.moments.tail(t.influence(k, 1)...)
	return tail.skew > 0 && tail.largest()*se >= rate/100 && tail.heavy(t.endings[k].hits, costIndex)
}

// studentT returns the half-width, in standard errors, of a 95% interval from n observations.
func studentT(n float64) float64 {
	if n > 10_000 {
		return distuv.UnitNormal.Quantile(0.975)
	}
	return distuv.StudentsT{Sigma: 1, Nu: n - 1}.Quantile(0.975)
}
