package optimize

import (
	"context"
	"math"
	"slices"

	"dmgsh/engine/internal/pricing"
	"dmgsh/engine/model"
	"dmgsh/internal/lists"
	"dmgsh/internal/numeric"
)

// leastGain is the fraction of the rate below which a trigger's gain is not
// worth having, however exactly it is known.
const leastGain = 2e-7

// finish makes advice from the leaders of any search, on any pricer. It checks the winner
// against its neighbours, drops idle triggers, rounds, and stands inside a plateau.
func (s *space) finish() (c candidate, cliffs []cliff, err error) {
	if !s.resolved {
		if err := s.checkNeighbours(); err != nil {
			return c, nil, err
		}
	}
	c, err = s.winner()
	if err == nil && (!s.slow() || c.SE == 0) {
		c.SE, err = s.errorOf(c.at)
	}
	if err != nil || c.Rate == 0 {
		return c, nil, err
	}
	se, within := c.SE, s.tolerancesAt(c.SE/c.Rate)
	c, err = s.simplest(c, within.tie)
	if err == nil && !s.resolved && s.digits == 0 {
		c, err = s.tidy(c, within.digits, within.rounding)
	}
	if err != nil {
		return c, nil, err
	}
	c.SE = se
	return s.standInside(c, within.plateau)
}

// tolerances are the shares of the rate that the finish gives up: for fewer triggers,
// for a rounder number of at least so many digits, and for room on either side.
type tolerances struct {
	tie, rounding, plateau float64
	digits                 int
}

// tolerancesAt keeps well within the relative error of the winner's rate.
func (s *space) tolerancesAt(relative float64) tolerances {
	switch {
	case s.rough():
		return tolerances{tie: s.flat, rounding: s.flat / 2, plateau: s.flat, digits: 3}
	case !s.exact:
		tie := min(relative/4, 5e-4) + 1e-9
		return tolerances{tie: tie, rounding: max(tie/2, s.flat/6), plateau: max(tie, 1e-4), digits: 3}
	}
	// Together these stay within the 1e-6 that the direct method promises.
	tie := max(relative, leastGain)
	within := tolerances{tie: tie, rounding: min(tie/2, 5e-7), plateau: max(tie/2, 7e-7), digits: 5}
	if s.given.Lifetime != nil {
		within.digits = 7
	}
	return within
}

func (s *space) errorOf(v setting) (se float64, err error) {
	err = s.withPolicy(s.ctx, v, func(ctx context.Context, policy model.Policy) (err error) {
		se, err = s.pricer.Error(ctx, policy, s.cycles)
		return err
	})
	return se, err
}

// checkNeighbours moves one variable at a time, near and far, and goes on from any better
// policy. Among steps it starts from every leader, as a search looks mostly around itself.
func (s *space) checkNeighbours() error {
	const mostRounds = 6
	for round := range mostRounds {
		if err := s.tryFewer(); err != nil {
			return err
		}
		old, _ := s.winner()
		starts := []candidate{old}
		if round == 0 && s.found.HasSteps() && !s.slow() {
			starts = lists.ByKey(s.leaders)
		}
		for _, c := range starts {
			if err := s.moveEachVariable(c); err != nil {
				return err
			}
		}
		best, _ := s.winner()
		if best.Rate >= old.Rate*(1-s.flat) {
			return nil
		}
		if !s.slow() {
			if _, err := s.descend(best, 1.0/scaleMarks, s.flat); err != nil {
				return err
			}
		}
	}
	return nil
}

// tryFewer prices the winner without each set of its triggers.
func (s *space) tryFewer() error {
	best, err := s.winner()
	if err != nil {
		return err
	}
	var settings []setting
	for dropped := best.inUse; dropped != 0; dropped = (dropped - 1) & best.inUse {
		v := slices.Clone(best.at)
		for k := range v {
			if dropped>>k&1 == 1 {
				v[k] = s.variables[k].latest
			}
		}
		settings = append(settings, s.normal(v))
	}
	// One that costs a little more may yet be chosen for being simpler.
	settings, err = s.screen(best, settings, 4)
	if err == nil {
		_, err = s.enter(settings...)
	}
	return err
}

// moveEachVariable takes c to its cheapest neighbour along each variable in turn, where that gains more than an error.
func (s *space) moveEachVariable(c candidate) error {
	const mostTurns = 3
	for range mostTurns {
		before := c.Rate
		for k := range s.scales {
			settings, err := s.screen(c, s.neighbours(c.at, k), 0)
			if err != nil {
				return err
			}
			// A part of the sample misses rare failures, and so favours later policies. The close neighbours skip it.
			if _, weighted := s.pricer.(*pricing.Weighted); weighted && c.at[k] != s.scales[k].never {
				settings = append(settings, lists.Map(s.scales[k].around(c.at[k], 0.06), func(x float64) setting { return s.normal(c.at.with(k, x)) })...)
			}
			priced, err := s.price(s.cycles, settings...)
			if err != nil {
				return err
			}
			if best := slices.MinFunc(append([]candidate{c}, priced...), cheaper); best.Rate < c.Rate-best.SE {
				c = best
				s.admit(c)
			}
		}
		if c.Rate >= before*(1-s.flat) {
			break
		}
	}
	return s.alongStrength(c)
}

// neighbours returns v with variable k at values near its own, beside steps, and all over its range.
func (s *space) neighbours(v setting, k int) (settings []setting) {
	marks, steps, scale, x := scaleMarks*4, 128, &s.scales[k], v[k]
	dear := s.slow() || s.uses(model.InspectionInterval) || s.rough() && !s.pricer.Shares(scale.trigger)
	if dear {
		marks, steps = 12, 24
	}
	values := slices.Concat(evenChoice(scale.marks, marks), scale.beside(scale.nearestSteps(x, steps)))
	if x != scale.never {
		values = append(values, scale.around(x, 0.02, 0.06, 0.15)...)
	}
	if scale.trigger == model.T || scale.parameter != nil && !scale.whole {
		for _, age := range s.found.CheapAges {
			values = append(values, scale.shortened(age, shortDigits))
		}
	}
	// Near a step that the survey saw lie others, which too few units meet for it to see.
	if x != scale.never && scale.steps != nil && !dear {
		values = append(values, numeric.Spaced(0.98*x, 1.02*x, 20, false)...)
	}
	for _, y := range distinct(values) {
		// Far shorter intervals take the longest to price. Another turn can reach them.
		if scale.trigger != model.InspectionInterval || y > min(x, scale.marks[len(scale.marks)/2])/4 {
			settings = append(settings, s.variants(v.with(k, y))...)
		}
	}
	return settings
}

// screen spares a slow pricer the settings that cost so many standard errors more than c on a part
// of the sample. It keeps a third of them at each step (successive halving).
func (s *space) screen(c candidate, settings []setting, standardErrors float64) ([]setting, error) {
	const growth, leastCycles, leastKept = 4, 300, 2
	for cycles := s.cycles / (growth * growth * growth); s.slow() && cycles*growth <= s.cycles && len(settings) > 0; cycles = max(cycles*growth, 1) {
		if cycles < leastCycles {
			continue
		}
		priced, err := s.price(cycles, append([]setting{c.at}, settings...)...)
		if err != nil {
			return nil, err
		}
		own, slack, most := priced[0], standardErrors, len(settings)
		if standardErrors == 0 {
			most = max(most/3, leastKept)
		}
		if cycles*growth*growth <= s.cycles {
			slack++ // a later step will tell
		}
		priced = slices.DeleteFunc(priced[1:], func(rival candidate) bool {
			return rival.Rate > own.Rate+slack*own.SE || standardErrors == 0 && rival.Rate == own.Rate
		})
		slices.SortStableFunc(priced, cheaper)
		settings = lists.Map(priced[:min(most, len(priced))], func(c candidate) setting { return c.at })
	}
	return settings, nil
}

// simplest returns the leader with the fewest triggers that costs no more than the winner, as far as can be told.
func (s *space) simplest(winner candidate, tie float64) (candidate, error) {
	leaders := slices.SortedStableFunc(slices.Values(lists.ByKey(s.leaders)), simpler)
	best := leaders[slices.IndexFunc(leaders, func(c candidate) bool { return c.Rate <= winner.Rate*(1+tie) })]
	for _, rival := range leaders {
		if rival.triggers() >= best.triggers() || rival.Rate > winner.Rate+4*winner.SE {
			continue
		}
		if beaten, err := s.beats(best, rival); err != nil || !beaten {
			return rival, err
		}
	}
	return best, nil
}

// beats reports whether best costs less than rival by two standard errors on new
// histories. It takes more of them while more than the search's resolution is at stake.
func (s *space) beats(best, rival candidate) (bool, error) {
	for cycles := s.partOfSample(4); ; cycles *= 4 {
		gain, err := s.pricer.Gain(s.ctx, s.policyOf(best.at), s.policyOf(rival.at), cycles)
		// The search's own estimate flatters best, so it counts for half.
		gain.Rate = max(gain.Rate, (gain.Rate+rival.Rate-best.Rate)/2)
		if err != nil || gain.Rate > 2*gain.SE {
			return true, err
		}
		if gain.Rate+gain.SE <= s.flat*best.Rate || cycles > 2*s.cycles {
			return false, nil
		}
	}
}

// tidy rounds each value of c to as few digits, from fewest up, as raise its rate by no more than the fraction slack.
func (s *space) tidy(c candidate, fewest int, slack float64) (candidate, error) {
	limit := c.Rate * (1 + slack)
	for _, k := range s.movable(c.at) {
		x := c.at[k]
	digits:
		for step := x * math.Pow10(1-fewest); step > x*1e-9; step /= 10 {
			// Rounding down stays clear of a jump in the rate, or of the restriction.
			for _, y := range []float64{rounded(x, step), rounded(x-step/2, step), rounded(x+step/2, step)} {
				priced, err := s.price(s.cycles, c.at.with(k, y))
				if err != nil {
					return c, err
				}
				if priced[0].Rate <= limit {
					c = priced[0]
					break digits
				}
			}
		}
	}
	return c, nil
}

// movable lists the variables of v that could lie elsewhere on a plateau.
func (p *problem) movable(v setting) (list []int) {
	for k, x := range v {
		if p.variables[k].movable(x) {
			list = append(list, k)
		}
	}
	return list
}
