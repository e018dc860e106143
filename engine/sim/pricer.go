package sim

import (
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// A pricer runs blocks of units under each policy.
type pricer struct {
	walker     *walk.Walker
	runs       []run
	prices     cost.ByEnding
	pricesOnly bool
	bill       walk.Bill
	// columns holds each cycle's cost and length for each policy.
	columns [][]float64
}

type run struct {
	policy     *walk.Policy
	adjustment *adjustment // nil for none
	// resumes is set if the policy before ends no cycle later than this one, so
	// that the unit can walk on from there.
	resumes bool
}

// newPricer takes an adjustment, or nil, for each policy.
func newPricer(w *walk.Walker, m *model.Model, adjustments []*adjustment) *pricer {
	p := &pricer{walker: w, prices: cost.Prices(m.Costs), pricesOnly: w.PaysOnlyPrices(), columns: make([][]float64, 2*len(adjustments))}
	for k, a := range adjustments {
		policy := w.Policy(k)
		p.runs = append(p.runs, run{policy, a, k > 0 && policy.Outlasts(p.runs[k-1].policy)})
	}
	return p
}

func (p *pricer) fill(t *tally, lo, hi int) {
	t.endings = resized(t.endings, len(p.runs))
	for k := range p.columns {
		p.columns[k] = resized(p.columns[k], hi-lo)
	}
	var c walk.Controls
	for i := range hi - lo {
		var ending cost.Ending
		for k := range p.runs {
			e := &t.endings[k]
			ending = p.walk(lo+i, k, ending)
			paid, length := p.pay(ending, e)
			if a := p.runs[k].adjustment; a != nil {
				p.walker.Controls(&c)
				paid, length = paid-dotControls(&a.cost, &c), length-dotControls(&a.length, &c)
				e.addControls(&c)
			}
			p.columns[2*k][i], p.columns[2*k+1][i] = paid, length
		}
	}
	t.moments.set(p.columns)
	for k := range t.endings {
		p.settle(&t.endings[k])
	}
}

// walk takes a unit to its end under policy k. It had the given one under policy k − 1.
func (p *pricer) walk(unit, k int, before cost.Ending) cost.Ending {
	r := &p.runs[k]
	if !r.resumes {
		p.walker.Start(unit)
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
