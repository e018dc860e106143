package estimate

import (
	"dmgsh/engine/internal/rare"
	"dmgsh/engine/internal/walk"
)

// A tiltedRun walks the tilted units that stand in for one policy's failures.
type tiltedRun struct {
	rarity
	walker *rare.Walker
	payer  *pricer
}

// useGuides has p leave out the failures of each policy that has a guide, and add tilted units.
func (p *pricer) useGuides(plan *walk.Plan, rarities []rarity) {
	for k, r := range rarities {
		if r.tilted() {
			w := r.guide.NewWalker(plan, p.walker, k)
			p.runs[k].tilted = &tiltedRun{r, w, &pricer{walker: w.Walker, prices: p.prices, pricesOnly: p.pricesOnly}}
		}
	}
}

// add adds tilted units to the costs and lengths of a block, which starts at unit lo. Each batch counts for the units up to the next.
func (r *tiltedRun) add(e *endings, costs, lengths []float64, lo int) {
	for n := 0; n/r.batch*r.stride < len(costs); n++ {
		at := n / r.batch * r.stride
		cause, weight := r.walker.Live(rare.FreeSeries+uint64(n%r.batch), lo+at)
		if weight == 0 || !r.walker.Failed(cause) {
			continue
		}
		var one endings
		var paid, length float64
		if !r.walker.Pay(weight, func() { paid, length = r.payer.pay(cause.Ending(), &one) }) {
			continue
		}
		weight *= float64(min(r.stride, len(costs)-at)) / float64(r.batch)
		costs[at] += weight * paid
		lengths[at] += weight * length
		for _, x := range one.figures() {
			*x *= weight
		}
		one.hits = 1
		e.merge(&one)
	}
	lost := r.walker.Lost
	lost.Weight *= float64(min(r.stride, len(costs))) / float64(r.batch)
	e.lost.Add(lost)
	r.walker.Lost = rare.Loss{}
}
