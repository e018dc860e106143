package walk

import "dmgsh/engine/internal/splitmix"

// A Step is a unit's state just after a shock.
type Step struct{ Age, Total float64 }

const trailLength = 128

// sprint takes shocks for as long as the tables alone show that the unit
// neither fails nor reaches T, up to shock number limit or the one that brings
// the total to z. It makes no calls, so its state stays in registers. Walk
// decides the shock that it stops short of.
func (w *Walker) sprint(lateT, z, margin float64, limit int) {
	gaps, damages, safe := w.gapTable, w.damageTable, w.safe
	age, total, shocks := w.Age, w.Total, w.Shocks
	counter := w.key + uint64(shocks)*splitmix.Step
	for shocks < limit && total < z {
		counter += splitmix.Step
		gap, quick := gaps.Quick(splitmix.Draw(counter + gapStream))
		if !quick {
			break
		}
		size, quick := damages.Quick(splitmix.Draw(counter + damageStream))
		next, after := age+gap, total+size
		if !quick || next > lateT || next >= safe.until(after+margin) {
			w.nextShock = next
			break
		}
		age, total = next, after
		w.trail[uint(shocks)%trailLength] = Step{age, total}
		shocks++
	}
	w.Age, w.lastShock, w.Total, w.Shocks = age, age, total, shocks
}

// Stride takes some of the coming shocks at which nothing happens under s, and
// returns the state after each. It may take none. The unit must be new, or have
// stopped at a shock.
func (w *Walker) Stride(s *Stops) []Step {
	if !w.tabled || w.safeUnder(s) == neverSafe || w.nextShock >= 0 {
		return nil
	}
	first := w.Shocks
	at := first % trailLength
	w.sprint(s.T*(1+Tie), s.Z*(1-Tie), s.Margin, min(s.N, w.nextPoll, first-at+trailLength))
	return w.trail[at : at+w.Shocks-first]
}

// safeUnder returns the ages before which no curve can stop a walk under s.
func (w *Walker) safeUnder(s *Stops) *safeAges {
	if s.movingZ != nil || s.movingN != nil {
		return neverSafe
	}
	return w.safe
}
