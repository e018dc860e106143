package pricing

import (
	"context"
	"math"

	"dmgsh/engine/internal/rare"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
)

// truncated returns policy with T at the horizon of the discount, and whether that is sooner, where
// repairs can make a cycle far longer. What comes later weighs under 1%, and is much alike under any policy.
func (s *Setup) truncated(policy model.Policy) (model.Policy, bool) {
	horizon := 5 / s.Model.Discount
	if s.Model.Repairs.Preventive == nil || model.T.Get(policy) <= horizon {
		return policy, false
	}
	policy.T = horizon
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
func (s *Setup) run(ctx context.Context, policy model.Policy, guide *rare.Guide, o sim.Options) (rate float64, errors []float64, err error) {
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
		errors = append(errors, (part.cost-rate*part.length)/all.length)
	}
	return rate, errors, nil
}

// gain is a Pricer's Gain. guide may be nil.
func (s *Setup) gain(ctx context.Context, policy, rival model.Policy, guide *rare.Guide, cycles int) (Estimate, error) {
	o, err := s.afford(ctx, s.options(s.OtherSeed, cycles), policy, rival)
	var rates [2]float64
	var errors [2][]float64
	for k, p := range []model.Policy{policy, rival} {
		if err == nil {
			rates[k], errors[k], err = s.run(ctx, p, guide, o)
		}
	}
	if err != nil {
		return RuledOut, s.unlessRateless(err)
	}
	for i, e := range errors[1] {
		errors[0][i] -= e
	}
	return Estimate{rates[1] - rates[0], norm(errors[0])}, nil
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
