package estimate

import (
	"math"

	"dmgsh/engine/internal/control"
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/rare"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// A tally sums up cycles under several policies. Variable 2k is the cost of
// policy k's cycles and 2k+1 their length, both discounted.
type tally struct {
	moments moments
	// endings are as counted; the moments have had the adjustments.
	endings     []endings
	adjustments []*adjustment
	rarities    []rarity
	// auto is set unless the plain estimator was asked for.
	auto bool
}

// endings sums up the cycles under one policy.
type endings struct {
	count                          cost.ByEnding
	paid                           cost.Parts
	failures, inspections, repairs float64
	// These are 0 where cycles pay only prices. unseen is a part of ages.
	ages, unseen, downtime float64
	controls               control.Sums
	// hits counts the tilted units that failed, and leftOut the others that did.
	hits, leftOut float64
	lost          rare.Loss
}

func (e *endings) add(b *walk.Bill, u *model.State) {
	e.paid.Merge(&b.Parts)
	e.failures += b.Failures
	e.inspections += float64(u.Inspections)
	e.repairs += float64(u.Repairs)
	e.ages += u.Age
	e.unseen += b.Unseen
	e.downtime += b.Downtime
}

func (e *endings) addControls(c *control.Sums) {
	for i, x := range c {
		e.controls[i] += x
	}
}

const figures = len(endings{}.count) + len(endings{}.paid) + 6

// figures lists the sums, but for the controls.
func (e *endings) figures() (all [figures]*float64) {
	list := append(all[:0], &e.failures, &e.inspections, &e.repairs, &e.ages, &e.unseen, &e.downtime)
	for k := range e.count {
		list = append(list, &e.count[k])
	}
	for k := range e.paid {
		list = append(list, &e.paid[k])
	}
	return [figures]*float64(list)
}

func (e *endings) merge(o *endings) {
	from := o.figures()
	for k, x := range e.figures() {
		*x += *from[k]
	}
	e.addControls(&o.controls)
	e.hits, e.leftOut = e.hits+o.hits, e.leftOut+o.leftOut
	e.lost.Add(o.lost)
}

func (t *tally) merge(o *tally) {
	t.moments.merge(&o.moments)
	if t.endings == nil {
		t.endings = make([]endings, len(o.endings))
	}
	for k := range o.endings {
		t.endings[k].merge(&o.endings[k])
	}
}

func (t *tally) means(k int) (cost, length float64) {
	return t.moments.mean[2*k], t.moments.mean[2*k+1]
}

// influence is the delta method's linear form of policy k's ratio of means, times sign.
func (t *tally) influence(k int, sign float64) []term {
	cost, length := t.means(k)
	return []term{{2 * k, sign / length}, {2*k + 1, -sign * cost / length / length}}
}

func (t *tally) rate(k int) (rate, se float64) {
	cost, length := t.means(k)
	return cost / length, math.Hypot(t.scatter(k), t.oneMiss(k))
}

func (t *tally) scatter(k int) float64 { return math.Sqrt(t.moments.variance(t.influence(k, 1)...)) }

// oneMiss returns what one cycle moves the rate by, if its draw falls between a level
// in the table of chances and the true one. Those can be all of the error that is
// left, and so rare that a run meets none.
func (t *tally) oneMiss(k int) (size float64) {
	a := t.adjustments[k]
	if a == nil {
		return 0
	}
	cost, length := t.means(k)
	for _, i := range []int{control.FatalGaps, control.FatalShocks} {
		size = math.Hypot(size, a.cost[i]-cost/length*a.length[i])
	}
	return size / (t.moments.n * length)
}

// differenceError returns the standard error of the difference of two rates. A
// difference has no interval of its own, so the error grows to cover its long side.
func (t *tally) differenceError(i, j int) float64 {
	terms := append(t.influence(i, 1), t.influence(j, -1)...)
	below, above := t.moments.tail(terms...).reach()
	return math.Sqrt(t.moments.variance(terms...)) * (max(below, above) / min(below, above))
}

// extraCost returns about the most that a failure changes the cost of one of policy k's cycles by.
func (t *tally) extraCost(k int, m *model.Model) float64 {
	e := &t.endings[k]
	paid, length := t.means(k)
	down := typicalDuration(m.Downtime.Failure)
	if m.Inspection.Hidden {
		down += length / (1 + e.inspections/t.moments.n)
	}
	return extraCost(asPaid(m, e.paid[cost.OfFailure], e.failures, max(2*paid, t.rarities[k].price)), down, paid/length)
}

// unseen returns how much the failures that chance may have hidden would add to policy k's rate.
func (t *tally) unseen(k int, m *model.Model) float64 {
	n, r, counted := t.moments.n, t.rarities[k], t.endings[k].failures
	paid, length := t.means(k)
	if r.tilted() {
		counted = t.endings[k].leftOut
	} else if !mayHideFailures(counted, m, t.scatter(k) > rounding*paid/length) {
		return 0
	}
	chance := hiddenFailures(counted) / n
	if r.sought {
		chance = min(chance, r.bound)
	}
	return chance * t.extraCost(k, m) / length
}

// worstError returns the largest relative standard error. Too few failures count
// as an error, or a run that had seen none would pass for exact.
func (t *tally) worstError(m *model.Model) float64 {
	worst := 0.0
	for k := range t.endings {
		if rate, se := t.rate(k); rate > 0 {
			worst = max(worst, se/rate, t.unseen(k, m)/rate/2)
		}
	}
	return worst
}

func (t *tally) result(k int, m *model.Model, policy model.Policy) (model.Result, error) {
	n, e := t.moments.n, t.endings[k]
	_, length := t.means(k)
	if length == 0 {
		return model.Result{}, walk.ErrInstant
	}
	r := model.Result{Policy: policy, Cycles: int(n), Method: model.Simulate, Estimator: model.Plain, MeanTime: length, Availability: 1}
	r.Rate, r.SE = t.rate(k)
	// The scatter says nothing of failures that were not seen, nor of those that controls take out.
	if t.auto && e.failures == 0 || t.rarities[k].tilted() || t.adjustments[k] != nil {
		r.SE = max(r.SE, t.unseen(k, m)/2)
	}
	if a := t.adjustments[k]; a != nil {
		a.apply(&e, &e.controls)
		r.Estimator = model.Controls
		if a.uses(control.FatalGaps) || a.uses(control.FatalShocks) {
			r.Estimator = model.Chances
		}
	}
	if t.rarities[k].tilted() {
		r.Estimator = model.Importance
	}
	if total := e.ages + e.downtime; total > 0 {
		r.MeanTime, r.Availability = total/n, (e.ages-e.unseen)/total
	}
	if sum := r.Rate + r.SE + r.MeanTime; math.IsNaN(sum) || math.IsInf(sum, 0) {
		return model.Result{}, walk.ErrOverflow
	}
	ended := 0.0 // n, unless an adjustment was cut at 0
	for _, count := range e.count {
		ended += count
	}
	r.P = e.count.Shares(ended)
	r.MTBF = r.MeanTime / (e.failures / n)
	r.Inspections, r.Repairs, r.Breakdown = e.inspections/n, e.repairs/n, e.paid.Over(n*length)
	t.interval(k, m, &r)
	return r, nil
}
