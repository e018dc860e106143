package rare

import (
	"math"
	"slices"

	"dmgsh/engine/internal/walk"
	"dmgsh/internal/trait"
)

// An Effort says how far training goes.
type Effort struct {
	// Units is the size of a round, and Budget about the most units in all rounds.
	Units, Budget int
	// Polish is the number of larger rounds that follow once failures are common. With none, the guide is rough.
	Polish int
	// Negligible is a chance of failure that is not worth finding.
	Negligible float64
}

// A Finding is what training learned of a policy's failures.
type Finding struct {
	// Guide is nil if training did not get as far as failures.
	Guide *Guide
	// Bound is the most that the chance can be of the failures which Guide does not draw, or of
	// all if it is nil. It is 1 if nothing is known. It is 0 if units cannot fail, or if
	// there is a guide and every way to fail was followed to its end.
	Bound float64
	// Chance is roughly that of a failure, and Paid what failing cycles add to the mean cost.
	Chance, Paid float64
	// Hits is the share of tilted units that fail, and Spread one's variance over Chance².
	Hits, Spread float64
}

// FreeSeries is the first series of units that training leaves for other uses.
const FreeSeries = 1 << 32

const (
	// firstUnits are walked with no tilt, to see which draws the parts make.
	firstUnits = 100
	// leastRound has enough units for an elite.
	leastRound = 250
	// Besides what it has learned, a proposal sends about this many of a unit's draws anywhere,
	// however far out. That finds the failures which one draw brings with no sign before,
	// and wastes the units in which it does not.
	exploring, guarding = 0.7, 0.4
	// A failure is not covered if its weight would be heavyWeight times a usual one, or heaviestWeight
	// times the chance of failure. Less gives more components, and more leaves heavier weights.
	heavyWeight, heaviestWeight = 10, 40
	// safety allows for a level's chance being too low, as weights that were not met make it.
	safety = 30
	// Past wideSpread, a proposal's weights are so uneven that the heaviest may not have been met.
	// Lower gives more rounds, and more warnings.
	wideSpread = 150
	// mostPolish is how many rounds a proposal gets to narrow them.
	mostPolish = 8
	// plainShare of a guide's units are not tilted, so no weight is over 1/plainShare (Hesterberg, 1995).
	plainShare = 0.05
	// leastShare is the least that a proposal gets, as its failures may have been underrated.
	leastShare = 0.1
	// earlierShare of a proposal's units go to the fit before it.
	earlierShare = 0.4
)

// A trainer builds a mixture one proposal at a time, as in incremental mixture importance
// sampling (Raftery and Bao, 2010): each is fitted to the failures that those before it miss.
type trainer struct {
	plan   *walk.Plan
	k      int
	effort Effort
	plain  *Guide
	series uint64
	spent  int
	// opening is the round from which each climb starts.
	opening []sample
	// wildOnly is its proposal: the model's own draws, but for the wild ones.
	wildOnly *proposal
	found    []fitted
	// unexplored is the highest chance of a level at which a climb was left unfinished,
	// and dismissed that of one which was too unlikely to matter.
	unexplored, dismissed float64
}

// A fitted proposal has the yield of the failures that it is there for.
type fitted struct {
	*proposal
	yield
	// earlier, if set, is the fit before. Two fits seldom neglect the same draws, so both are used.
	earlier *proposal
}

// Train looks for a guide for the plan's policy number k.
func Train(plan *walk.Plan, k int, e Effort) (Finding, error) {
	m, policy := plan.Stated(k)
	if Impossible(m, policy) {
		return Finding{}, nil
	}
	t := &trainer{plan: plan, k: k, effort: e, plain: untilted(plan, k)}
	err := t.open()
	for y := lowReserve; y < ways && err == nil; y++ {
		if y == lowReserve || y.applies(m) {
			err = t.follow(y)
		}
	}
	if err == nil {
		err = t.tryExtremes()
	}
	if err != nil {
		return Finding{}, err
	}
	switch traits := trait.Of(m, policy); {
	case hasRareSwitches(m):
		t.unexplored = 1
	case traits.Has(trait.MarkovStrength) && traits.Has(trait.Margin) && !traits.Has(trait.Inspections):
		// One jump of the path must then clear the margin, and the draws that place a jump are not tilted.
		t.unexplored = max(t.unexplored, t.total().chance/safety)
	}
	f := t.finding()
	if f.Guide == nil && m.Fails != nil { // no score says how near that is
		f.Bound = 1
	}
	return f, nil
}

func (t *trainer) open() error {
	if err := t.plain.tabulateGammas(t.plan, t.k); err != nil {
		return err
	}
	samples, err := t.round(new(proposal), firstUnits)
	if err != nil {
		return err
	}
	t.plain.longest = 200 + 8*slices.MaxFunc(samples, func(a, b sample) int { return a.events - b.events }).events
	t.plain.strength = median(samples, func(s sample) float64 { return s.initial })
	t.plain.components[0].frame.life = median(samples, func(s sample) float64 { return s.scores[longLife] })
	t.wildOnly = fit(samples, nil, exploring)
	t.opening, err = t.round(t.wildOnly, t.effort.Units/2)
	return err
}

func median(samples []sample, of func(sample) float64) float64 {
	values := make([]float64, len(samples))
	for k, s := range samples {
		values[k] = of(s)
	}
	slices.Sort(values)
	return values[len(values)/2]
}

func (t *trainer) round(p *proposal, units int) ([]sample, error) {
	t.series, t.spent = t.series+1, t.spent+units
	g := t.plain.with(p)
	for _, f := range t.found {
		g.components = append(g.components, component{f.proposal, 0})
	}
	samples, err := g.round(t.plan, t.k, t.series, units)
	all := t.total()
	for k := range samples {
		if s := &samples[k]; s.failed {
			s.need = 1
			if covered := s.drawn * min(heavyWeight*all.spread(), heaviestWeight) * all.chance; covered > 1 {
				s.need = 1 / covered / covered
			}
		}
	}
	return samples, err
}

func (t *trainer) total() (all yield) {
	for _, f := range t.found {
		all.chance, all.paid, all.second = all.chance+f.chance, all.paid+f.paid, all.second+f.second
	}
	return all
}

// floor is the least chance that is worth following: a share of what is found, about as large as the error that the effort allows.
func (t *trainer) floor() float64 {
	share := 2 / float64(t.effort.Units)
	if t.rough() {
		share = 0.2
	}
	return max(t.effort.Negligible, share*t.total().chance)
}

// rough reports whether only the size of the chance is wanted.
func (t *trainer) rough() bool { return t.effort.Polish == 0 }

// follow climbs one way, and adds a proposal for the failures that it finds.
func (t *trainer) follow(y way) error {
	e := t.effort
	// The first climb usually finds the failures that matter, so it has more care.
	c := &climb{score: func(s *sample) float64 { return s.scores[y] }, units: max(e.Units/5, leastRound), budget: e.Budget, steepest: 50}
	if y == lowReserve {
		c.units, c.budget, c.steepest, c.byReserve, c.patience = max(e.Units/2, leastRound), e.Budget/2, 20, true, 8
	}
	if y != lowReserve {
		for k := range t.opening {
			t.opening[k].need = 0 // the first climb has had them
		}
	}
	if err := c.run(t, t.opening, 1); err != nil {
		return err
	}
	if from := c.foothold; y != lowReserve && y != largeShock && c.end != arrived && from != nil && from.chance > t.floor() {
		// Such a unit may need more bad luck of another kind.
		t.note(c)
		c = &climb{units: c.units, budget: c.budget, steepest: c.steepest, byReserve: true, patience: 3, failures: c.failures, failing: c.failing}
		c.score = func(s *sample) float64 {
			if s.scores[y] < from.level {
				return math.Inf(-1)
			}
			return s.scores[lowReserve]
		}
		if err := c.run(t, from.samples, from.chance); err != nil {
			return err
		}
	}
	if c.end == arrived || c.failing > t.floor() {
		settled, err := t.polish(c)
		if err != nil || settled {
			return err
		}
		t.unexplored = max(t.unexplored, c.failing)
	}
	t.note(c)
	return nil
}

// tryExtremes looks for the failures that one extreme draw brings to a unit that is otherwise
// ordinary: a rare kind of unit, or a rare change of state. No score leads to those by degrees.
func (t *trainer) tryExtremes() error {
	// A draw that is made once in a life has about 15 tries at its last millionth, at the usual effort.
	const rounds, span = 4, 1e4
	units := t.effort.Units
	if !t.rough() {
		units *= rounds
	}
	samples, err := t.round(t.wildOnly, units)
	missed := slices.DeleteFunc(needed(samples), func(s ranked) bool { return s.need < 1 })
	c := &climb{units: max(t.effort.Units/2, leastRound), samples: samples, failing: yieldOf(missed, units).chance}
	if err != nil || c.failing <= t.floor() {
		return err
	}
	// The few that were met differ in weight by orders of magnitude. For a first fit, those within a span count alike.
	least := c.failing * float64(units) / span
	for _, s := range missed {
		if s.weight >= least {
			s.weight = least
			c.failures = append(c.failures, s)
		}
	}
	settled, err := t.polish(c)
	if !settled { // then they are stray cases of another way, and count for what they weigh
		t.unexplored = max(t.unexplored, c.failing/safety)
	}
	return err
}

// note records what a climb has left unknown.
func (t *trainer) note(c *climb) {
	m, _ := t.plan.Stated(t.k)
	t.dismissed = max(t.dismissed, c.failing)
	switch {
	case c.end == unfinished, c.end == topped && c.byReserve && trait.OfModel(m).Has(trait.MarkovStrength): // whose finer draws are not tilted
		t.unexplored = max(t.unexplored, c.trusted)
	case c.end == negligible:
		t.dismissed = max(t.dismissed, c.trusted)
	}
}

// polish fits a proposal to a climb's failures, again and again, and adds it. It reports whether that draws them often.
func (t *trainer) polish(c *climb) (settled bool, err error) {
	e, before := t.effort, t.total()
	var f fitted
	var last yield
	var wide bool
	for n, units := 1, c.units; ; n++ {
		switch {
		case wide:
			units = min(2*units, mostGrowth*e.Units)
		case c.failing > before.chance/10:
			units = max(units, e.Units*min(n, max(e.Polish, 1)))
		case n > 1:
			units = min(2*units, e.Units)
		}
		f.proposal = fit(c.samples, c.failures, guarding)
		c.samples, err = t.round(f.proposal, units)
		if err != nil {
			return false, err
		}
		failed, previous := needed(c.samples), last
		c.failures, last = append(c.failures, failed...), yieldOf(failed, units)
		// One round can be lucky in meeting no heavy weight, so two are averaged.
		f.yield = last
		if n > 1 {
			f.chance, f.paid, f.second = (last.chance+previous.chance)/2, (last.paid+previous.paid)/2, (last.second+previous.second)/2
		}
		settled = len(failed) >= fewestElite
		chance := before.chance + f.chance
		wide = f.second > wideSpread*(chance*chance)
		minor := last.second < before.second/10 || t.rough() && last.spread() < float64(units)/20
		fits := n >= e.Polish && last.spread() < float64(units)/100
		if settled && !wide && (minor || fits || n > 1+e.Polish) || n == mostPolish || t.spent >= e.Budget {
			break
		}
	}
	if !settled {
		return false, nil
	}
	if f.chance > before.chance/10 && !t.rough() {
		f.earlier, f.proposal = f.proposal, fit(c.samples, c.failures, guarding)
		f.frame = f.earlier.frame
	}
	if wide {
		t.unexplored = max(t.unexplored, f.chance/3)
	}
	t.found = append(t.found, f)
	return true, nil
}

// finding mixes the proposals, with shares that are Neyman's allocation but for leastShare.
func (t *trainer) finding() Finding {
	all := t.total()
	if t.found == nil {
		return Finding{Bound: min(safety*max(t.unexplored, t.dismissed), 1)}
	}
	f := Finding{Guide: t.plain.with(new(proposal)), Chance: all.chance, Paid: all.paid}
	if t.unexplored > t.floor() {
		f.Bound = min(safety*t.unexplored, 1)
	}
	found := slices.DeleteFunc(t.found, func(p fitted) bool { return p.chance < all.chance/float64(10*t.effort.Units) })
	shares, sum := make([]float64, len(found)), 0.0
	for k, p := range found {
		shares[k] = max(math.Sqrt(p.second/all.second), leastShare)
		sum += shares[k]
	}
	f.Guide.components[0].share = plainShare
	for k, p := range found {
		share := (1 - plainShare) * shares[k] / sum
		if p.earlier == nil {
			f.Guide.add(component{p.proposal, share})
		} else {
			f.Guide.add(component{p.proposal, share * (1 - earlierShare)})
			f.Guide.add(component{p.earlier, share * earlierShare})
		}
		f.Hits, f.Spread = f.Hits+share*p.hits, f.Spread+p.second/share/all.chance/all.chance
	}
	return f
}
