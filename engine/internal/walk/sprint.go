package walk

import (
	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/internal/splitmix"
)

const trailLength = 256

// A trail holds the state just after each of the latest shocks of a sprint.
type trail struct{ ages, totals [trailLength]float64 }

// sprint takes shocks for as long as the tables alone show that the unit
// neither fails nor reaches T, up to shock number limit or the one that brings
// the total to Z. It makes no calls, so its state stays in registers. Walk
// decides the shock that it stops short of.
func (w *Walker) sprint(s *Stops, limit int) {
	gaps, damages := w.gapTable, w.damageTable
	_, _ = *gaps, *damages // checks for nil once, not at each shock
	age, total, shocks := w.Age, w.Total, w.Shocks
	lateT, earlyZ := s.lateT(), s.earlyZ()
	if total >= earlyZ {
		return
	}
	carefree := lesser(earlyZ, s.harmless-s.Margin)
	for counter := w.counter(0, shocks); shocks < limit; shocks++ {
		counter += splitmix.Step
		gap, quick := gaps.Quick(splitmix.Draw(counter + gapStream))
		if !quick {
			break
		}
		size, quick := damages.Quick(splitmix.Draw(counter + damageStream))
		next, after := age+gap, total+size
		if !quick || next > lateT || after >= carefree && next >= w.safe.Until(after+s.Margin) {
			w.nextShock = next
			break
		}
		age, total = next, after
		w.trail.ages[uint8(shocks)], w.trail.totals[uint8(shocks)] = age, total
		if after >= earlyZ {
			shocks++
			break
		}
	}
	w.Age, w.lastShock, w.Total, w.Shocks = age, age, total, shocks
}

// jog is sprint for a damage that has no table. Its sampler may have state, so a
// shock is taken only once it is sure to come, and Walk judges what it did.
func (w *Walker) jog(s *Stops, limit int) {
	lateT, carefree := s.lateT(), lesser(s.earlyZ(), s.harmless-s.Margin)
	for w.Shocks < limit && w.Total < carefree {
		gap, quick := w.gapTable.Quick(splitmix.Draw(w.counter(gapStream, w.Shocks+1)))
		if !quick {
			return
		}
		next := w.lastShock + gap
		if next > lateT {
			w.nextShock = next
			return
		}
		w.Age, w.lastShock = next, next
		w.Shocks++
		w.Total += checked("damage", w.damage.Damage(&w.damages, w.Shocks, next, w.Total))
	}
}

// Stride takes some of the coming shocks at which nothing happens under s, and
// returns the age and total after each. It may take none. The unit must be new, or have
// stopped at a shock.
func (w *Walker) Stride(s *Stops) (ages, totals []float64) {
	if w.gapTable == nil || w.damageTable == nil || w.safeUnder(s) == crossing.NeverSafe || w.nextShock >= 0 {
		return nil, nil
	}
	first := w.Shocks
	at := first % trailLength
	w.sprint(s, min(s.N, w.nextPoll, first-at+trailLength))
	end := at + w.Shocks - first
	return w.trail.ages[at:end], w.trail.totals[at:end]
}

// safeUnder returns the ages before which no curve can stop a walk under s.
func (w *Walker) safeUnder(s *Stops) *crossing.SafeAges {
	if s.movingZ != nil || s.movingN != nil {
		return crossing.NeverSafe
	}
	return w.safe
}
