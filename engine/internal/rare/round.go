package rare

import (
	"math"
	"slices"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/walk"
)

// A sample is one unit of a round of training.
type sample struct {
	// weight is 0 for a unit that was given up.
	weight, paid float64
	scores       [ways]float64
	failed       bool
	// need says how badly the proposals so far draw a failure. It is 1 if they all but miss it.
	need float64
	// cutShort is set if T kept off a shock that might have come sooner, which no score shows.
	cutShort bool
	events   int
	initial  float64 // strength
	// drawn is the sum of its likelihoods under the proposals that were found before.
	drawn float64
	draws []draw
}

// round walks a series of units, and keeps their draws.
func (g *Guide) round(plan *walk.Plan, k int, series uint64, units int) ([]sample, error) {
	all := make([]sample, units)
	err := walk.Blocks[struct{}]{
		Last: units, Size: 100,
		NewFiller: func(w *walk.Walker) func(*struct{}, int, int) {
			tilted := g.NewWalker(plan, w, k)
			tilted.record = new(record)
			return func(_ *struct{}, lo, hi int) {
				for unit := lo; unit < hi; unit++ {
					tilted.sample(&all[unit], series, unit)
				}
			}
		},
		Merge: func(*struct{}, int) {},
	}.Run(plan)
	return all, err
}

func (w *Walker) sample(s *sample, series uint64, unit int) {
	r := w.record
	// Units share a chunk of memory, which saves an allocation for each.
	const chunk, room = 1 << 12, 1 << 8
	if cap(r.draws)-len(r.draws) < room {
		r.draws = make([]draw, 0, chunk)
	}
	r.first, r.made = len(r.draws), 0
	cause, weight := w.Live(series, unit)
	if weight == 0 {
		return
	}
	*s = sample{weight: weight, scores: r.scores(w), failed: w.Failed(cause), events: w.events, initial: w.initial, draws: r.draws[r.first:]}
	for _, t := range w.tracks[1:] {
		s.drawn += t.likelihood
	}
	gaps, _ := walk.Independent(w.model)
	_, regular := gaps.(dist.Constant)
	s.cutShort = cause == walk.ByT && walk.HasShocks(w.model) && !regular
	if s.failed || w.guide.paysAll {
		var bill walk.Bill
		w.Attempt(func() { w.Replace(&bill, cause.Ending()) })
		s.paid = bill.Present
	}
}

// A ranked sample has the score by which it is judged: +Inf for a failure that is still sought.
type ranked struct {
	*sample
	score, weight float64
}

// rank returns the samples that count, best first.
func rank(samples []sample, score func(*sample) float64) []ranked {
	all := make([]ranked, 0, len(samples))
	for k := range samples {
		switch s := &samples[k]; {
		case s.need == 1:
			all = append(all, ranked{s, math.Inf(1), s.weight})
		case s.weight > 0:
			all = append(all, ranked{s, score(s), s.weight})
		}
	}
	slices.SortFunc(all, byScore)
	return all
}

// needed returns the failures, each weighted by how badly it is drawn so far.
func needed(samples []sample) (failures []ranked) {
	for k := range samples {
		if s := &samples[k]; s.weight*s.need > 0 {
			failures = append(failures, ranked{s, math.Inf(1), s.weight * s.need})
		}
	}
	return failures
}

func byScore(a, b ranked) int {
	switch {
	case a.score > b.score:
		return -1
	case a.score < b.score:
		return 1
	}
	return 0
}

// above returns the samples that fail, or score above level.
func above(samples []ranked, level float64) []ranked {
	n := 0
	for n < len(samples) && samples[n].score > min(level, math.MaxFloat64) {
		n++
	}
	return samples[:n]
}

// A yield holds means over a round's units, of what some of them count for.
type yield struct {
	chance, paid, hits float64
	// second is the second moment of the weights.
	second float64
}

func yieldOf(some []ranked, units int) (y yield) {
	each := 1 / float64(units)
	for _, s := range some {
		y = yield{y.chance + s.weight*each, y.paid + s.weight*s.paid*each, y.hits + each, y.second + s.weight*s.weight*each}
	}
	return y
}

func (y yield) spread() float64 { return y.second / y.chance / y.chance }

// Draws reports whether a unit makes any random draw under the plan's policy number k.
func Draws(plan *walk.Plan, k int) (bool, error) {
	samples, err := untilted(plan, k).round(plan, k, 1, 1)
	return err != nil || samples[0].weight == 0 || len(samples[0].draws) > 0, err
}
