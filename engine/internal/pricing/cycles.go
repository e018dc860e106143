package pricing

import (
	"context"
	"math"

	"dmgsh/engine/internal/rare"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
)

// truncated returns policy with T at the Horizon, and whether that is sooner.
func (s *Setup) truncated(policy model.Policy) (model.Policy, bool) {
	if s.Horizon == 0 || model.T.Get(policy) <= s.Horizon {
		return policy, false
	}
	policy.T = s.Horizon
	return policy, true
}

// A sum adds up the discounted costs and lengths of cycles.
type sum struct{ cost, length float64 }

func (s *sum) add(o sum, weight float64) {
	s.cost, s.length = s.cost+weight*o.cost, s.length+weight*o.length
}

// A block sums up some plain units, by whether they failed, and as many tilted ones that did.
type block struct {
	survived, failed, tilted sum
	failures                 int
}

// run returns the rate of policy, and each block's part in its error (the method of batch means). guide may be nil.
func (s *Setup) run(ctx context.Context, policy model.Policy, guide *rare.Guide, o sim.Options) (rate float64, residuals []float64, err error) {
	var blocks []block
	policy, truncated := s.truncated(policy)
	guide = guide.Aimed(policy)
	_, err = walk.With(ctx, s.Model, []model.Policy{policy}, settingsOf(o), func(plan *walk.Plan) error {
		blocks = nil
		return walk.Blocks[block]{
			Last: o.Cycles, Size: walk.BlockSize(o.Cycles, o.Cycles),
			NewFiller: func(plain *walk.Walker) func(*block, int, int) { return newFiller(plan, plain, guide, truncated) },
			Merge:     func(b *block, _ int) { blocks = append(blocks, *b) },
		}.Run(plan)
	})
	if err != nil {
		return 0, nil, err
	}
	cycles := withFailures(blocks, guide == nil)
	var all sum
	for _, part := range cycles {
		all.add(part, 1)
	}
	rate = all.cost / all.length
	if !(rate <= math.MaxFloat64) {
		return 0, nil, walk.ErrInstant
	}
	for _, part := range cycles {
		residuals = append(residuals, (part.cost-rate*part.length)/all.length)
	}
	return rate, residuals, nil
}

func (s *Setup) estimate(ctx context.Context, policy model.Policy, guide *rare.Guide, o sim.Options) (Estimate, error) {
	rate, residuals, err := s.run(ctx, policy, guide, o)
	return Estimate{rate, norm(residuals), o.Cycles}, err
}

// gain is a Pricer's Gain. guide may be nil.
func (s *Setup) gain(ctx context.Context, policy, rival model.Policy, guide *rare.Guide, cycles int) (Estimate, error) {
	o, err := s.afford(ctx, s.options(s.OtherSeed, cycles), policy, rival)
	var rates [2]float64
	var residuals [2][]float64
	for k, p := range []model.Policy{policy, rival} {
		if err == nil {
			rates[k], residuals[k], err = s.run(ctx, p, guide, o)
		}
	}
	if err != nil {
		return RuledOut, s.unlessRateless(err)
	}
	for i, e := range residuals[1] {
		residuals[0][i] -= e
	}
	return Estimate{Rate: rates[1] - rates[0], SE: norm(residuals[0])}, nil
}

// withFailures completes the sum of each block with its tilted failures. The plain ones
// serve instead if they are enough to count and cost more, as far from any guide's policy.
func withFailures(blocks []block, plain bool) (sums []sum) {
	const enough = 5
	var all block
	for _, b := range blocks {
		all.failed.add(b.failed, 1)
		all.tilted.add(b.tilted, 1)
		all.failures += b.failures
	}
	plain = plain || all.failures >= enough && all.failed.cost > 2*all.tilted.cost
	for _, b := range blocks {
		if plain {
			b.tilted = b.failed
		}
		b.survived.add(b.tilted, 1)
		sums = append(sums, b.survived)
	}
	return sums
}

func newFiller(plan *walk.Plan, plain *walk.Walker, guide *rare.Guide, truncated bool) func(*block, int, int) {
	policy := plain.Policy(0)
	batch := plain.NewBatch(policy)
	var tilted *rare.Walker
	if guide != nil {
		tilted = guide.NewWalker(plan, plain, 0)
	}
	var bill walk.Bill
	pay := func(w *walk.Walker, cause walk.Cause) (paid sum) {
		w.Replace(&bill, cause.Ending())
		paid = sum{bill.Present, bill.Length}
		if truncated && cause == walk.ByT { // which is no replacement
			w.BillSoFar(&bill)
			paid.cost = bill.Present
		}
		return paid
	}
	return func(b *block, lo, hi int) {
		*b = block{}
		for unit := lo; unit < hi; unit++ {
			batch.Start(unit, hi)
			paid := pay(plain, plain.Walk(policy))
			if bill.Failures > 0 {
				b.failed.add(paid, 1)
				b.failures++
			} else {
				b.survived.add(paid, 1)
			}
		}
		for unit := lo; unit < hi && tilted != nil; unit++ {
			cause, weight := tilted.Live(rare.FreeSeries, unit)
			if weight > 0 && tilted.Failed(cause) {
				tilted.Attempt(func() { b.tilted.add(pay(tilted.Walker, cause), weight) })
			}
		}
	}
}

func norm(xs []float64) (length float64) {
	for _, x := range xs {
		length = math.Hypot(length, x)
	}
	return length
}
