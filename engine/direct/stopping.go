package direct

import (
	"context"
	"errors"
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/model"
	"dmgsh/internal/numeric"
	"dmgsh/internal/trait"
)

// The grids of the stopping problem, as steps of age. Each has twice as many steps of damage.
const (
	scoutingSteps = 80
	solvingSteps  = 300
	// fewLeft is the share of units that a grid need not hold.
	fewLeft = 1e-4
)

// BestRule finds the best of all rules that watch the age, the total and the time
// since the last shock, by dynamic programming. Its Policy.Rule is a [model.Waits].
// The model needs shocks, failures that are seen, and Prices.Rule. The search
// starts from guess, the result of any good policy.
//
// The result is that of the table as it stands, on a finer grid than the one that
// it was found on. Its SE is the difference between the two.
func (s *Solver) BestRule(ctx context.Context, guess model.Result) (r model.Result, err error) {
	defer guard.Recover(&err)
	s.ctx = ctx
	if err := refusal(trait.DynamicProgramming, trait.OfModel(&s.model)); err != nil {
		return r, err
	}
	if s.model.Prices.Rule == nil {
		return r, errors.New("the best of all policies is a rule, but Prices.Rule is missing; give what its replacement costs")
	}
	ranges := s.widestRanges()
	rate := guess.Rate
	ranges.set(3*guess.MeanTime, 4*(1+guess.MeanTime/s.gaps.scale)*s.damages.scale)
	// Each round is a step of Dinkelbach's method for the least ratio, and fits the grid to the units.
	for range 20 {
		g := s.newGrid(&ranges, scoutingSteps)
		scout, reach := g.price(g.bestWaits(rate))
		settled := math.Abs(scout.Rate-rate) <= 1e-3*rate
		if !math.IsInf(scout.Rate, 1) {
			rate = scout.Rate
		}
		if !ranges.fit(reach) && settled {
			break
		}
	}
	g := s.newGrid(&ranges, solvingSteps)
	rate = min(rate, guess.Rate)
	var waits model.Waits
	var coarse model.Result
	for range 4 {
		waits = g.bestWaits(rate)
		coarse, _ = g.price(waits)
		// An error in the trial rate costs the policy only its square.
		if math.Abs(coarse.Rate-rate) <= 5e-3*rate || math.IsInf(coarse.Rate, 1) {
			break
		}
		rate = coarse.Rate
	}
	r, _ = g.halved().price(waits)
	r.Policy = model.Policy{Rule: waits}
	if !math.IsInf(r.Rate, 1) {
		r.SE = math.Abs(r.Rate-coarse.Rate) + 1e-4*r.Rate
		r.CI = [2]float64{max(r.Rate-numeric.Z95*r.SE, 0), r.Rate + numeric.Z95*r.SE}
	}
	return r, nil
}

// ranges says how far a grid reaches. A unit that gets further is replaced.
type ranges struct {
	age, total       float64
	oldest, greatest float64 // no unit gets further
	// levelsOff is set if the strength stays as it is from the age oldest on, which units may then pass.
	levelsOff bool
}

func (s *Solver) widestRanges() ranges {
	end, _ := s.newCycle(s.tablesAt(s.fineness), model.Policy{}, []int{never}).explore(math.Inf(1))
	least := s.strength.at(end)
	level := numeric.Least(0, end, func(t float64) bool { return s.strength.at(t) <= least })
	return ranges{oldest: level, greatest: min(s.strength.at(0), huge), levelsOff: level < end/2 || least == 0}
}

func (r *ranges) set(age, total float64) { r.age, r.total = min(age, r.oldest), min(total, r.greatest) }

// fit moves the ranges towards what units reached, and reports whether they moved far.
func (r *ranges) fit(reach reach) bool {
	fitted := func(now, reached float64) float64 {
		if reached >= 0.97*now {
			return 2 * now
		}
		return max(1.15*reached, now/8)
	}
	before := *r
	r.set(fitted(r.age, reach.age), fitted(r.total, reach.total))
	far := func(a, b float64) bool { return max(a, b) > 1.25*min(a, b) }
	return far(before.age, r.age) || far(before.total, r.total)
}

// A reach is the age and the total that few units pass.
type reach struct{ age, total float64 }

// price returns the performance of a table of waits.
func (g *grid) price(waits model.Waits) (model.Result, reach) {
	var e estimate
	var reached reach
	e.plain, reached = g.follow(waits, g.segments(0), 0)
	e.discounted = e.plain
	if g.discount > 0 {
		e.discounted, _ = g.follow(waits, g.segments(g.discount), g.discount)
	}
	r := g.prices.result(&e, negligible)
	r.P.Rule, r.P.T = r.P.T, 0
	return r, reached
}
