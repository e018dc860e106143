package estimate

import (
	"dmgsh/engine/internal/control"
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// A pricer runs blocks of units under each policy.
type pricer struct {
	walker      *walk.Walker
	runs        []run
	adjustments []*adjustment
	prices      cost.ByEnding
	pricesOnly  bool
	bill        walk.Bill
	// columns holds each cycle's cost and length for each policy.
	columns [][]float64
	ends    *walk.Ends
}

type run struct {
	policy     *walk.Policy
	adjustment *adjustment // nil for none
	tilted     *tiltedRun  // nil if failures are counted
	// resumes is set if the policy before ends no cycle later than this one, so
	// that the unit can walk on from there.
	resumes bool
	batch   *walk.Batch // nil if it resumes
	// inBulk is set if the cycles need only their ends, and no policy resumes them.
	inBulk bool
}

// newPricer takes an adjustment, or nil, for each policy.
func newPricer(w *walk.Walker, m *model.Model, adjustments []*adjustment) *pricer {
	p := &pricer{
		walker: w, adjustments: adjustments, prices: cost.Prices(m.Costs), pricesOnly: w.PaysOnlyPrices(),
		columns: make([][]float64, 2*len(adjustments)),
	}
	for k, a := range adjustments {
		r := run{policy: w.Policy(k), adjustment: a}
		inBulk := p.pricesOnly && w.CanBatch(r.policy)
		// A few policies are faster each in bulk than one after the other.
		r.resumes = k > 0 && r.policy.Outlasts(p.runs[k-1].policy) && (!inBulk || len(adjustments) > 3)
		if r.resumes {
			p.runs[k-1].inBulk = false
		} else {
			r.batch, r.inBulk = w.NewBatch(r.policy), inBulk
		}
		p.runs = append(p.runs, r)
	}
	return p
}

func (p *pricer) fill(t *tally, lo, hi int) {
	t.endings = resized(t.endings, len(p.runs))
	for k := range p.columns {
		p.columns[k] = resized(p.columns[k], hi-lo)
	}
	singly := false
	for k := range p.runs {
		if p.runs[k].inBulk {
			p.fillInBulk(&t.endings[k], k, lo, hi)
		} else {
			singly = true
		}
	}
	if singly {
		p.fillSingly(t, lo, hi)
	}
	for k, r := range p.runs {
		if r.tilted != nil {
			r.tilted.add(&t.endings[k], p.columns[2*k], p.columns[2*k+1], lo)
		}
		p.settle(&t.endings[k])
	}
	t.moments.set(p.columns)
}

func (p *pricer) keepControlsFor(adjustments []*adjustment) {
	p.walker.KeepControls(uses(adjustments, control.FatalGaps), uses(adjustments, control.FatalShocks))
}

// fillSingly takes one unit after another through the policies that are not in bulk.
func (p *pricer) fillSingly(t *tally, lo, hi int) {
	p.keepControlsFor(p.adjustments)
	var c control.Sums
	for i := range hi - lo {
		var ending cost.Ending
		for k := range p.runs {
			r, e := &p.runs[k], &t.endings[k]
			if r.inBulk {
				continue
			}
			ending = p.walk(r, lo+i, hi, ending)
			var paid, length float64
			if r.tilted != nil && (ending == cost.Failure || p.walker.Paid.Failures > 0) {
				e.leftOut++
			} else {
				paid, length = p.pay(ending, e)
			}
			if a := r.adjustment; a != nil {
				p.walker.Controls(&c)
				paid, length = paid-dotControls(&a.cost, &c), length-dotControls(&a.length, &c)
				e.addControls(&c)
			}
			p.columns[2*k][i], p.columns[2*k+1][i] = paid, length
		}
	}
}

// fillInBulk gives policy k the same bits as fillSingly would.
func (p *pricer) fillInBulk(e *endings, k, lo, hi int) {
	if p.ends == nil {
		p.ends = new(walk.Ends)
	}
	r, ends := &p.runs[k], p.ends
	p.keepControlsFor(p.adjustments[k : k+1])
	var count [cost.Endings]int
	for unit := lo; unit < hi; {
		n := r.batch.Walk(unit, hi, ends, r.adjustment != nil)
		paid, lengths := p.columns[2*k][unit-lo:][:n], p.columns[2*k+1][unit-lo:][:n]
		copy(lengths, ends.Ages[:])
		for j, ending := range ends.Endings[:n] {
			count[ending]++
			paid[j] = p.prices[ending]
		}
		for j := 0; r.tilted != nil && count[cost.Failure] > 0; j++ {
			if ends.Endings[j] == cost.Failure {
				paid[j], lengths[j] = 0, 0
				count[cost.Failure]--
				e.leftOut++
			}
		}
		if r.adjustment != nil {
			r.adjustment.applyToEach(paid, lengths, ends, &e.controls)
		}
		unit += n
	}
	for ending, n := range count {
		e.count[ending] = float64(n)
	}
}

// walk takes a unit, one of those up to hi, to its end. It had the given one in the run before r.
func (p *pricer) walk(r *run, unit, hi int, before cost.Ending) cost.Ending {
	if !r.resumes {
		r.batch.Start(unit, hi)
	} else if before == cost.Failure {
		return before
	}
	return p.walker.Walk(r.policy).Ending()
}

// pay adds the cycle that has just ended to e, and returns its discounted cost and length.
func (p *pricer) pay(ending cost.Ending, e *endings) (paid, length float64) {
	e.count[ending]++
	if p.pricesOnly {
		return p.prices[ending], p.walker.Age
	}
	p.walker.Replace(&p.bill, ending)
	e.add(&p.bill, &p.walker.State)
	return p.bill.Present, p.bill.Length
}

// settle fills in what pay left to be found from the counts.
func (p *pricer) settle(e *endings) {
	if !p.pricesOnly {
		return
	}
	e.failures = e.count[cost.Failure]
	for ending := range cost.Endings {
		e.paid[ending.Kind()] += e.count[ending] * p.prices[ending]
	}
}
