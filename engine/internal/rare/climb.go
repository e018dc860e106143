package rare

import (
	"math"
	"slices"
)

// A climb is the multilevel cross-entropy method (Rubinstein and Kroese, 2004). Each round fits a
// proposal to the elite, the units with the highest scores, until those all fail.
type climb struct {
	score func(*sample) float64
	// units is the size of a round. The climb ends once training has spent budget.
	units, budget int
	// steepest is the most that the chance may fall by from level to level. A longer
	// step saves rounds, but can pass over the likeliest way to fail.
	steepest float64
	// byReserve is set if a score of 0 is a failure, so that a limit short of it can be told.
	byReserve bool
	// patience is how many slow rounds a climb by reserve takes, once it has seen failures.
	patience int

	level, chance float64
	// trusted is the chance of the last level that had enough units.
	trusted float64
	// samples are those of the last round.
	samples []sample
	// failures are those of all rounds, and failing is the most chance that one round gave those still sought.
	failures []ranked
	failing  float64
	// seen counts the failures of any kind among the units with a score.
	seen int
	// nearest are the highest scores of all rounds.
	nearest []ranked
	// foothold is the level from which a failure looks likeliest, unless that is the first.
	foothold *foothold
	promise  float64
	end      ending
}

type foothold struct {
	samples       []sample
	level, chance float64
}

// An ending says why a climb ended.
type ending int

const (
	climbing ending = iota
	// arrived: the elite all fail.
	arrived
	// explored: failures are within reach, and those still sought are not the commonest.
	explored
	// negligible: the level's chance is too small to matter.
	negligible
	// topped: no unit can score higher.
	topped
	// unfinished: the budget is spent, or the proposals make no more headway.
	unfinished
)

const (
	// fewestElite is how many units a level needs for its chance to serve as a bound. Fewer
	// mean that the proposal has lost its way, and their weights miss most of that chance.
	fewestElite = 30
	// crowd is how many of the nearest units must lie together to show a limit.
	crowd = 10
	// mostStalls is how many rounds in a row may make no headway.
	mostStalls = 2
	// A slow round does not halve the chance. Each doubles the size of the next, up to
	// mostGrowth times the first.
	mostGrowth = 4
	// fewestEffective is the least effective number of an elite, most of whose count may be wild units of next to no weight.
	fewestEffective = 10
)

// run climbs from a round that has been walked, all of whose units count, with the given chance.
func (c *climb) run(t *trainer, samples []sample, chance float64) (err error) {
	c.level, c.chance, c.trusted, c.samples, c.promise = -math.MaxFloat64, chance, chance, samples, math.Inf(-1)
	var p *proposal
	var pool []ranked // the elite of all rounds, as far as they reach the level
	for stalls, slow, units, first := 0, 0, c.units, true; ; first = false {
		all, chanceBefore, levelBefore := rank(c.samples, c.score), c.chance, c.level
		elite := c.eliteOf(all)
		c.takeIn(all, elite, first)
		stuck := c.chance > chanceBefore/2 && !first
		stalls++
		if len(elite) > 0 && !c.atLimit(all, levelBefore, stuck) {
			stalls = 0
		}
		if stuck && stalls == 0 {
			// Too few units may be why the proposal learns so little.
			slow, units = slow+1, min(2*units, mostGrowth*c.units)
		}
		switch {
		case math.IsInf(c.level, 1):
			c.end = arrived
		case c.byReserve && c.seen >= crowd && slow >= c.patience, len(elite) >= fewestElite && allFail(elite):
			c.end = explored
		case !c.byReserve && len(elite) >= fewestElite && all[0].score == c.level && c.isCommon(elite):
			c.end = topped
		case c.trusted < t.floor():
			c.end = negligible
		case stalls == mostStalls && c.impassable():
			c.end = topped
		case stalls == mostStalls || t.spent >= c.budget || p == nil && len(elite) == 0:
			c.end = unfinished
		}
		if c.end != climbing {
			return nil
		}
		if len(elite) > 0 {
			pool = append(slices.DeleteFunc(pool, func(s ranked) bool { return s.score < c.level }), elite...)
			p = fit(c.samples, pool, exploring)
		}
		c.samples, err = t.round(p, units)
		if err != nil {
			return err
		}
	}
}

func allFail(elite []ranked) bool {
	return !slices.ContainsFunc(elite, func(s ranked) bool { return !s.failed })
}

// isCommon reports whether a tie at the top is so wide that it shows a limit, not a step on the way.
func (c *climb) isCommon(elite []ranked) bool { return len(elite) > len(c.samples)/4 }

// eliteOf returns the samples that make the next level: the fewest that are enough to learn from, of those past the last.
func (c *climb) eliteOf(all []ranked) []ranked {
	units := len(c.samples)
	enough, least := fewestElite+units/30, c.chance/c.steepest*float64(units)
	past, sum, squares := above(all, c.level), 0.0, 0.0
	for n, s := range past {
		sum, squares = sum+s.weight, squares+s.weight*s.weight
		if sum >= least && (sum*sum >= fewestEffective*squares || sum > least*c.steepest/3) && n >= enough && (n+1 == len(past) || past[n+1].score < s.score) {
			return past[:n+1]
		}
	}
	return past
}

func (c *climb) takeIn(all, elite []ranked, first bool) {
	c.failures = append(c.failures, needed(c.samples)...)
	c.failing = max(c.failing, yieldOf(above(all, math.Inf(1)), len(c.samples)).chance)
	for _, s := range above(all, math.Inf(-1)) {
		if s.failed {
			c.seen++
		}
	}
	c.nearest = append(c.nearest, all[:min(crowd, len(all))]...)
	slices.SortFunc(c.nearest, byScore)
	c.nearest = c.nearest[:min(crowd, len(c.nearest))]
	if len(elite) == 0 {
		return
	}
	c.level, c.chance = elite[len(elite)-1].score, yieldOf(elite, len(c.samples)).chance
	if len(elite) < fewestElite {
		return
	}
	c.trusted = c.chance
	if first {
		c.promise = logChanceToFail(all)
	}
	if promise := math.Log(c.chance) + logChanceToFail(elite); promise > c.promise && c.chance < 1/c.steepest*4 {
		c.promise, c.foothold = promise, &foothold{c.samples, c.level, c.chance}
	}
}

// logChanceToFail guesses from the mean and spread of some units' reserves, with a normal
// curve that goes over into an exponential tail. It only ranks the levels.
func logChanceToFail(some []ranked) float64 {
	var weight, sum, squares float64
	for _, s := range some {
		reserve := max(-s.scores[lowReserve], 0)
		weight, sum, squares = weight+s.weight, sum+s.weight*reserve, squares+s.weight*reserve*reserve
	}
	mean := sum / weight
	z := mean / math.Sqrt(max(squares/weight-mean*mean, 1e-4*mean*mean, math.SmallestNonzeroFloat64))
	return -min(z*z/2, 2*z)
}

// atLimit reports whether the units crowd against a limit short of failure, as bounded draws make them:
// not even the wildest get much past the level or, once the levels have stopped rising, past one another.
func (c *climb) atLimit(all []ranked, levelBefore float64, stuck bool) bool {
	switch {
	case !c.byReserve:
		return stuck && c.level-levelBefore < math.Abs(c.level)/200
	case c.seen > 0:
		return false
	case stuck:
		return crowded(all)
	}
	return justPast(all[0].score, c.level)
}

func crowded(all []ranked) bool {
	return len(all) >= crowd && justPast(all[0].score, all[crowd-1].score)
}

func justPast(score, level float64) bool { return score == level || score-level < math.Abs(level)/40 }

// impassable reports whether a climb that makes no more headway has met a limit.
func (c *climb) impassable() bool {
	cutShort := slices.ContainsFunc(c.nearest, func(s ranked) bool { return s.cutShort })
	return !c.byReserve || c.seen == 0 && crowded(c.nearest) && !cutShort
}
