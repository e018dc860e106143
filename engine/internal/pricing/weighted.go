package pricing

import (
	"context"
	"math"

	"dmgsh/engine/internal/rare"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
)

// Weighted is Simulation with importance sampling for the cycles that fail. All policies
// share one guide, and so their draws. The guide is a mixture of those that Learn found.
//
// A policy that can fail in a way which no guide has learned tends to be priced too
// low, never too high. So a search's winner is the best if its rate stands after Learn.
type Weighted struct {
	*Setup
	guides []*rare.Guide
}

// mostGuides trades the memory of earlier winners' failures against the time of each draw.
const mostGuides = 3

// Learn adds a guide for policy's failures. If it finds none, it returns the most that their chance can be.
func (w *Weighted) Learn(ctx context.Context, policy model.Policy, negligible float64) (unfound float64, err error) {
	var found rare.Finding
	o, err := w.afford(ctx, w.options(w.OtherSeed, 2000), policy)
	if err != nil {
		return 1, err
	}
	units := max(o.Cycles, 500)
	_, err = walk.With(ctx, w.Model, []model.Policy{policy}, settingsOf(o), func(plan *walk.Plan) (err error) {
		found, err = rare.Train(plan, 0, rare.Effort{Units: units, Budget: 40 * units, Polish: 1, Negligible: negligible})
		return err
	})
	if found.Guide == nil {
		return found.Bound, err
	}
	w.guides = append(w.guides[max(len(w.guides)+1-mostGuides, 0):], found.Guide)
	return 0, err
}

// Price implements Pricer.
func (w *Weighted) Price(ctx context.Context, policies []model.Policy, cycles int) ([]Estimate, error) {
	return w.oneByOne(policies, func(policy model.Policy) (Estimate, error) {
		o, err := w.afford(ctx, w.options(w.Seed, cycles), policy)
		if err != nil {
			return RuledOut, err
		}
		rate, errors, err := w.run(ctx, policy, o)
		return Estimate{rate, norm(errors)}, err
	})
}

// Error implements Pricer.
func (w *Weighted) Error(ctx context.Context, policy model.Policy, cycles int) (float64, error) {
	_, errors, err := w.run(ctx, policy, w.options(w.OtherSeed, cycles))
	return norm(errors), err
}

// Gain implements Pricer.
func (w *Weighted) Gain(ctx context.Context, policy, rival model.Policy, cycles int) (Estimate, error) {
	o, err := w.afford(ctx, w.options(w.OtherSeed+1, cycles), policy, rival)
	var rates [2]float64
	var errors [2][]float64
	for k, p := range []model.Policy{policy, rival} {
		if err == nil {
			rates[k], errors[k], err = w.run(ctx, p, o)
		}
	}
	if err != nil {
		return RuledOut, w.unlessRateless(err)
	}
	for i, e := range errors[1] {
		errors[0][i] -= e
	}
	return Estimate{rates[1] - rates[0], norm(errors[0])}, nil
}

// Shares implements Pricer.
func (*Weighted) Shares(model.Trigger) bool { return false }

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

// run returns the rate of policy, and each block's part in its error (the method of batch means).
func (w *Weighted) run(ctx context.Context, policy model.Policy, o sim.Options) (rate float64, errors []float64, err error) {
	var blocks []block
	_, err = walk.With(ctx, w.Model, []model.Policy{policy}, settingsOf(o), func(plan *walk.Plan) error {
		blocks = nil
		return walk.Blocks[block]{
			Last: o.Cycles, Size: walk.BlockSize(o.Cycles, o.Cycles),
			NewFiller: func(plain *walk.Walker) func(*block, int, int) { return w.newFiller(plan, plain) },
			Merge:     func(b *block, _ int) { blocks = append(blocks, *b) },
		}.Run(plan)
	})
	if err != nil {
		return 0, nil, err
	}
	cycles := withFailures(blocks, w.guides == nil)
	var all sum
	for _, s := range cycles {
		all.add(s, 1)
	}
	rate = all.cost / all.length
	if !(rate <= math.MaxFloat64) {
		return 0, nil, walk.ErrInstant
	}
	for _, s := range cycles {
		errors = append(errors, (s.cost-rate*s.length)/all.length)
	}
	return rate, errors, nil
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

func (w *Weighted) newFiller(plan *walk.Plan, plain *walk.Walker) func(*block, int, int) {
	policy := plain.Policy(0)
	batch := plain.NewBatch(policy)
	var tilted *rare.Walker
	if w.guides != nil {
		tilted = rare.Mix(w.guides...).NewWalker(plan, plain, 0)
	}
	var bill walk.Bill
	return func(b *block, lo, hi int) {
		*b = block{}
		for unit := lo; unit < hi; unit++ {
			batch.Start(unit, hi)
			cause := plain.Walk(policy)
			plain.Replace(&bill, cause.Ending())
			if bill.Failures > 0 {
				b.failed.add(sum{bill.Present, bill.Length}, 1)
				b.failures++
			} else {
				b.survived.add(sum{bill.Present, bill.Length}, 1)
			}
		}
		for unit := lo; unit < hi && tilted != nil; unit++ {
			cause, weight := tilted.Live(rare.FreeSeries, unit)
			if weight > 0 && tilted.Failed(cause) && tilted.Attempt(func() { tilted.Replace(&bill, cause.Ending()) }) {
				b.tilted.add(sum{bill.Present, bill.Length}, weight)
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
