package survivor

import (
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
)

// A condition is one thing that a past must match.
type condition struct {
	// fact is "" for a condition that no unit in service can miss.
	fact   string
	wanted float64
	// of gives a past's value, which matches if it is within bound of wanted.
	of    func(*outcome) float64
	bound float64
	// loosest is the most that bound may be in the end.
	loosest float64
}

func (c *condition) distance(o *outcome) float64 { return math.Abs(c.of(o) - c.wanted) }

// conditions lists those of the facts, in the order in which they are brought in.
func (s *Sampler) conditions() []condition {
	f := s.facts
	all := []condition{{of: func(o *outcome) float64 {
		if o.lost {
			return max(f.Age-o.Age, math.SmallestNonzeroFloat64)
		}
		return 0
	}}}
	add := func(wanted bool, fact string, value, loosest float64, of func(*outcome) float64) {
		if wanted {
			all = append(all, condition{fact: fact, wanted: value, of: of, loosest: loosest})
		}
	}
	if s.replaysShocks {
		add(Known(f.Shocks), "shocks", f.Shocks, 0, func(o *outcome) float64 { return float64(o.Shocks) })
		add(s.matchesTotal(), "total", f.Total, widest*f.Total, func(o *outcome) float64 { return o.Total })
		add(s.matchesSince(), "since", f.Since, widest*(f.Age-f.Since), func(o *outcome) float64 { return f.Age - o.lastShock })
	}
	add(s.curve == nil && Known(f.Strength), "strength", f.Strength, widest*f.Strength, func(o *outcome) float64 { return o.Strength })
	// The unit must also stand once it is corrected to the facts.
	add(Known(f.Total) != Known(f.Strength), "", 0, 0, func(o *outcome) float64 {
		excess := f.Total - o.Strength
		if Known(f.Strength) {
			excess = o.Total - f.Strength
		}
		if excess < 0 {
			return 0
		}
		if s.monotone && Known(f.Total) {
			// A strength that has run out stays at 0, so go by how long ago the unit failed.
			excess += f.Age - min(o.curve.Crossing(f.Total, 0, f.Age), f.Age)
		}
		return max(excess, math.SmallestNonzeroFloat64)
	})
	return all
}

// search fills the population with pasts that match, and returns a warning for
// each fact that none came near enough to.
func (s *Sampler) search(first, units int) (warnings []model.Warning, err error) {
	const mostDraws, fewest = 1 << 23, 32 // bounds the memory where pasts are long
	s.met, s.chance, s.stuck, s.pasts = s.met[:0], 1, false, s.pasts[:0]
	for draws := 0; len(s.pasts) < s.effort.Pasts && (draws < mostDraws || len(s.pasts) < fewest); {
		k := len(s.pasts)
		s.pasts = slices.Grow(s.pasts, 1)[:k+1]
		p := &s.pasts[k]
		p.number, p.family = first+k%units, k
		s.renew(p)
		for _, tape := range p.draws {
			draws += len(tape)
		}
	}
	s.families = len(s.pasts)
	for _, c := range s.conditions() {
		c.bound = math.Inf(1)
		s.met = append(s.met, c)
		switch met := &s.met[len(s.met)-1]; {
		case s.narrow(met):
		case c.fact == "":
			return nil, s.unreached()
		default:
			warnings = append(warnings, warn.UnmatchedFact(c.fact, s.partsBehind(c.fact), c.wanted, c.of(&s.pasts[0].outcome)))
		}
	}
	s.diversify()
	s.measureTapes()
	return warnings, nil
}

// diversify deals with a population that has come down to a few families, as when
// all depends on one draw that cannot be nudged. Plain rejection may then find more.
func (s *Sampler) diversify() {
	const few, enough, hopeless = 12, 128, 1e-6
	sizes, squares := make([]float64, s.families), 0.0
	for _, p := range s.pasts {
		squares += 2*sizes[p.family] + 1
		sizes[p.family]++
	}
	families := float64(len(s.pasts)*len(s.pasts)) / squares
	if families >= few || !s.stuck || s.chance < hopeless {
		return
	}
	var found []past
	fresh := past{}
	for try, draws := 0, 0; draws < s.effort.Draws && len(found) < enough; try++ {
		fresh.number, fresh.family = s.pasts[try%len(s.pasts)].number, len(found)
		if s.renew(&fresh) {
			found, fresh = append(found, fresh), past{}
		}
		draws++
		for _, t := range s.tapes {
			draws += len(t.recorded)
		}
	}
	if float64(len(found)) > families {
		s.pasts, s.families = found, len(found)
	}
}

func (s *Sampler) partsBehind(fact string) string {
	switch {
	case fact == "strength":
		return "strengths"
	case s.model.Lifetime != nil:
		return "lifetime and repairs"
	case len(s.model.Sources) > 0:
		return "sources"
	case fact != "total":
		return "arrivals"
	case !walk.HasShocks(&s.model):
		return "rates of wear"
	}
	return "arrivals and damage"
}

func (s *Sampler) unreached() error {
	if s.facts.OnlyAge() || !walk.HasShocks(&s.model) && !(s.facts.Total > 0) {
		return fmt.Errorf("%w is still working at age %g; check the age, and its units", ErrUnreached, s.facts.Age)
	}
	return fmt.Errorf("%w is still working at age %g with these facts; check them, and their units", ErrUnreached, s.facts.Age)
}

// narrow brings the bound of c down to its tolerance, and reports whether it got there.
func (s *Sampler) narrow(c *condition) bool {
	const mostLevels, leastGain = 150, 0.002
	tolerance := s.toleranceOf(c)
	for level, stalls := 0, 0; level < mostLevels && stalls < s.effort.Stalls; level++ {
		s.scratch = s.scratch[:0]
		for k := range s.pasts {
			s.scratch = append(s.scratch, c.distance(&s.pasts[k].outcome))
		}
		slices.Sort(s.scratch)
		farthest := s.scratch[len(s.scratch)-1]
		if farthest <= tolerance {
			c.bound = tolerance
			return true
		}
		// Where most tie for the farthest, keep the few that do not.
		nearer, _ := slices.BinarySearch(s.scratch, farthest)
		c.bound = max(s.scratch[max(min(len(s.scratch)/2, nearer-1), 0)], tolerance)
		if c.bound > farthest*(1-leastGain) {
			stalls++
		} else {
			stalls = 0
		}
		s.keepWithin(c)
		s.mix()
	}
	return false
}

// toleranceOf is a small share of the spread of c's value. The error that it
// leaves is of the order of that share squared, as each past is corrected to the facts.
func (s *Sampler) toleranceOf(c *condition) float64 {
	if c.loosest == 0 {
		return 0
	}
	s.scratch = s.scratch[:0]
	for k := range s.pasts {
		s.scratch = append(s.scratch, c.of(&s.pasts[k].outcome))
	}
	slices.Sort(s.scratch)
	n := len(s.scratch)
	spread := (s.scratch[n*9/10] - s.scratch[n/10]) / 2.5
	const typed = 0.01 // of loosest: how far a fact of four digits may be off
	return min(max(s.effort.Tolerance*spread, typed*c.loosest), c.loosest)
}

// keepWithin replaces the pasts that miss c by copies of those that do not.
func (s *Sampler) keepWithin(c *condition) {
	kept := 0
	for k := range s.pasts {
		if c.distance(&s.pasts[k].outcome) <= c.bound {
			s.pasts[kept], s.pasts[k] = s.pasts[k], s.pasts[kept]
			kept++
		}
	}
	s.chance *= float64(kept) / float64(len(s.pasts))
	offset := int(s.random.Uint64() >> 33)
	for k := kept; k < len(s.pasts); k++ {
		p, original := &s.pasts[k], &s.pasts[(k+offset)%kept]
		p.number, p.family, p.outcome = original.number, original.family, original.outcome
		for j, draws := range original.draws {
			p.draws[j] = append(p.draws[j][:0], draws...)
		}
	}
}

// mix varies the pasts until each tape has changed in most of them, or the effort is spent.
func (s *Sampler) mix() {
	// The rarer the pasts, the smaller each change that keeps them matching.
	wanted := int(float64(len(s.pasts)) * min(1-math.Log2(s.chance)/8, 5))
	changes := make([]int, len(s.tapes))
	s.measureTapes()
	for j, t := range s.tapes {
		if t.idle {
			changes[j] = wanted
		}
	}
	for sweep := 0; sweep < s.effort.Sweeps && slices.Min(changes) < wanted; sweep++ {
		for k := range s.pasts {
			if !s.vary(&s.pasts[k]) {
				continue
			}
			for j, t := range s.tapes {
				if t.varied {
					changes[j]++
				}
			}
		}
	}
	s.stuck = slices.Min(changes) < len(s.pasts)/4
}

// measureTapes notes how many draws each tape has in a typical past.
func (s *Sampler) measureTapes() {
	for j, t := range s.tapes {
		draws := 0
		for k := range s.pasts {
			draws += len(s.pasts[k].draws[j])
		}
		mean := float64(draws) / float64(len(s.pasts))
		t.logLength, t.idle = math.Log(max(mean, 1)), mean < 0.5
	}
}

// vary tries a variation of p, and reports whether it matched and took its place.
// The size of a good one is not known, so it takes all sizes by turns.
func (s *Sampler) vary(p *past) bool {
	const finest = 0.003
	s.step = 0
	if s.random.Uniform() < 0.5 {
		s.step = math.Exp(math.Log(finest) * s.random.Uniform())
	}
	chosen := s.random.Uint64()
	sure := int(chosen>>32) % len(s.tapes)
	for j, t := range s.tapes {
		t.share = 0
		if j == sure || chosen>>(j%32)&1 == 1 {
			t.share = math.Exp(-t.logLength * s.random.Uniform())
		}
	}
	return s.adopt(p, s.play(p))
}

// renew tries an independent past in place of p.
func (s *Sampler) renew(p *past) bool { return s.adopt(p, s.play(&past{number: p.number})) }

// adopt makes p the past that was just played, if it matches.
func (s *Sampler) adopt(p *past, o outcome) bool {
	s.trial = o // a local would escape to the heap
	for k := range s.met {
		if s.met[k].distance(&s.trial) > s.met[k].bound {
			return false
		}
	}
	if p.draws == nil {
		p.draws = make([][]uint64, len(s.tapes))
	}
	p.outcome = o
	for j, t := range s.tapes {
		p.draws[j], t.recorded = t.recorded, p.draws[j]
	}
	return true
}

func (d *proposalState) holdStill() {
	for _, t := range d.tapes {
		t.share = 0
	}
}
