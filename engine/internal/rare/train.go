package rare

import (
	"cmp"
	"math"
	"slices"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/walk"
	"dmgsh/internal/trait"
)

// Training is the cross-entropy method, in levels. Each round fits a guide to the
// weighted draws of the units that came nearest to failure, until those all fail.

// An Effort says how far training goes.
type Effort struct {
	// Units is the size of a round, and Budget about the most units in all rounds.
	Units, Budget int
	// Polish is the number of larger rounds that follow once failures are common.
	Polish int
	// Negligible is a chance of failure that is not worth finding.
	Negligible float64
}

// A Finding is what training learned of a policy's failures.
type Finding struct {
	// Guide is nil if training did not get as far as failures. Bound is then about the most
	// that their chance can be: 0 if units cannot fail, and 1 if nothing is known.
	Guide *Guide
	Bound float64
	// Chance is roughly that of a failure, and Paid what failing cycles add to the mean cost.
	Chance, Paid float64
	// Hits is the share of tilted units that fail, and Spread one's variance over Chance².
	Hits, Spread float64
}

// A sample is one unit of a round.
type sample struct {
	score, weight, paid float64
	events              int
	draws               []draw
	// cutShort is set if T kept off a shock that might have come sooner, which the score does not show.
	cutShort bool
}

const (
	// firstUnits are walked with no tilt, to see which draws the parts make.
	firstUnits = 200
	// steepest is the most that the chance may fall by from level to level. A longer
	// step could pass over the likeliest way to fail.
	steepest = 20
	// fewestElite is how many units a level needs for its chance to serve as a bound. Fewer
	// mean that the guide has lost its way, and their weights miss most of that chance.
	fewestElite = 30
	// crowd is how many of the nearest units must lie together to show a limit.
	crowd = 10
	// Besides what it has learned, a guide sends about this many of a unit's draws anywhere,
	// however far out. That finds the failures which one draw brings with no sign before.
	exploring, guarding = 0.7, 0.3
)

// FreeSeries is the first series of units that training leaves for other uses.
const FreeSeries = 1 << 32

// Train looks for a guide for the plan's policy number k.
func Train(plan *walk.Plan, k int, e Effort) (Finding, error) {
	guide := untilted(plan, k)
	samples, err := guide.round(plan, k, 1, firstUnits)
	if err != nil {
		return Finding{}, err
	}
	guide.longest = 200 + 8*slices.MaxFunc(samples, func(a, b sample) int { return a.events - b.events }).events
	guide = guide.with(fit(samples, nil, exploring))
	var failures []sample // of the rounds that came as far
	var nearest []sample  // to failure, of all rounds
	var seen bool         // a failure
	trusted := 1.0        // the chance of the last level that had enough units
	level, chance, stalls, polished := math.Inf(-1), 1.0, 0, 0
	for series, units, spent := uint64(2), e.Units, 0; ; series++ {
		samples, err = guide.round(plan, k, series, units)
		if err != nil {
			return Finding{}, err
		}
		spent += units
		found, elite := findingOf(samples), eliteOf(samples, level, chance)
		before := chance
		if elite > 0 {
			level = samples[elite-1].score
			chance, _ = weigh(samples[:elite], units)
		}
		if elite >= fewestElite {
			trusted = chance
		}
		nearest = append(nearest, samples[:crowd]...)
		slices.SortFunc(nearest, byScore)
		nearest = nearest[:crowd]
		seen = seen || found.Hits > 0
		if elite == 0 || !seen && atLimit(samples, level, chance > before/2) {
			stalls++
		} else {
			stalls = 0
		}
		arrived := math.IsInf(level, 1) && elite > 0
		if arrived {
			failures = append(failures, samples[:elite]...)
		}
		switch {
		case arrived && (polished >= e.Polish && found.Spread < float64(units)/100 || polished > e.Polish+1 || spent >= e.Budget):
			found.Guide = guide.with(fit(samples, failures, guarding))
			return found, nil
		case arrived:
			polished++
			guide, units = guide.with(fit(samples, failures, guarding)), e.Units*(1+min(polished, e.Polish))
		case stalls == 2 || chance < e.Negligible || spent >= e.Budget:
			cutShort := slices.ContainsFunc(nearest, func(s sample) bool { return s.cutShort })
			return Finding{Bound: bound(plan, k, trusted, stalls == 2 && !seen && crowded(nearest) && !cutShort)}, nil
		case elite > 0:
			guide = guide.with(fit(samples, samples[:elite], exploring))
		}
	}
}

// Draws reports whether a unit makes any random draw under the plan's policy number k.
func Draws(plan *walk.Plan, k int) (bool, error) {
	samples, err := untilted(plan, k).round(plan, k, 1, 1)
	return err != nil || samples[0].weight == 0 || len(samples[0].draws) > 0, err
}

// atLimit reports whether the units crowd against a limit well short of failure, as
// bounded draws make them: not even the wildest get much past the level or, once
// the levels have stopped rising, past one another.
func atLimit(samples []sample, level float64, stuck bool) bool {
	if stuck {
		return crowded(samples)
	}
	return justPast(samples[0].score, level)
}

func crowded(samples []sample) bool { return justPast(samples[0].score, samples[crowd-1].score) }

func justPast(score, level float64) bool { return score == level || score-level < -level/40 }

// bound returns the most that the chance of failure can be, given that of the last
// level, and whether no unit could be brought past it.
func bound(plan *walk.Plan, k int, chance float64, impassable bool) float64 {
	switch m, _ := plan.Stated(k); {
	case m.Fails != nil: // the score says nothing of it
		return 1
	case impassable && !trait.OfModel(m).Has(trait.MarkovStrength): // whose finer draws are not tilted
		return 0
	}
	return min(3*chance, 1)
}

// round walks a series of units, and returns them with the nearest to failure first.
func (g *Guide) round(plan *walk.Plan, k int, series uint64, units int) ([]sample, error) {
	all := make([]sample, 0, units)
	err := walk.Blocks[[]sample]{
		Last: units, Size: 100,
		NewFiller: func(w *walk.Walker) func(*[]sample, int, int) {
			tilted := g.NewWalker(plan, w, k)
			tilted.recording = true
			return func(block *[]sample, lo, hi int) {
				*block = (*block)[:0]
				for unit := lo; unit < hi; unit++ {
					*block = append(*block, tilted.sample(series, unit))
				}
			}
		},
		Merge: func(block *[]sample, _ int) { all = append(all, *block...) },
	}.Run(plan)
	slices.SortFunc(all, byScore)
	return all, err
}

func byScore(a, b sample) int { return cmp.Compare(b.score, a.score) }

func (w *Walker) sample(series uint64, unit int) sample {
	w.draws = w.draws[:0]
	cause, weight := w.Live(series, unit)
	if weight == 0 {
		return sample{score: math.Inf(-1)}
	}
	s := sample{score: w.score(cause), weight: weight, events: w.events, draws: packed(w.draws)}
	gaps, _ := walk.Independent(w.model)
	_, regular := gaps.(dist.Constant)
	s.cutShort = cause == walk.ByT && walk.HasShocks(w.model) && !regular
	if w.Failed(cause) {
		var bill walk.Bill
		w.Attempt(func() { w.Replace(&bill, cause.Ending()) })
		s.paid = bill.Present
	}
	return s
}

// packed returns a copy of draws, with those of one bin joined if there are many.
func packed(draws []draw) (joined []draw) {
	if len(draws) < 1000 {
		return slices.Clone(draws)
	}
	slices.SortFunc(draws, func(a, b draw) int { return cmp.Compare(a.code, b.code) })
	for _, d := range draws {
		if last := len(joined) - 1; last >= 0 && joined[last].code == d.code {
			joined[last].count++
		} else {
			joined = append(joined, d)
		}
	}
	return joined
}

// weigh returns the chance that some of a round's samples stand for, and their effective number.
func weigh(samples []sample, units int) (chance, effective float64) {
	var sum, squares float64
	for _, s := range samples {
		sum, squares = sum+s.weight, squares+s.weight*s.weight
	}
	return sum / float64(units), sum * sum / squares
}

// above returns how many samples fail, or score above level.
func above(samples []sample, level float64) (n int) {
	for n < len(samples) && samples[n].score > min(level, math.MaxFloat64) {
		n++
	}
	return n
}

func findingOf(samples []sample) (f Finding) {
	failed, units := samples[:above(samples, math.Inf(1))], float64(len(samples))
	for _, s := range failed {
		f.Paid += s.weight * s.paid / units
	}
	chance, effective := weigh(failed, len(samples))
	f.Chance, f.Hits, f.Spread = chance, float64(len(failed))/units, units/effective
	return f
}

// eliteOf returns how many of the first samples make the next level: the fewest that
// are enough to learn from, of those past the last level, which had the given chance.
func eliteOf(samples []sample, level, chance float64) int {
	enough, least := 50+len(samples)/50, chance/steepest*float64(len(samples))
	past := above(samples, level)
	sum := 0.0
	for n, s := range samples[:past] {
		sum += s.weight
		if sum >= least && n >= enough && (n+1 == past || samples[n+1].score < s.score) {
			return n + 1
		}
	}
	return past
}
