package walk

import (
	"fmt"

	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/internal/kernel"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
)

// StartKeyed is Start for a caller that chooses the key of the unit's draws.
func (w *Walker) StartKeyed(unit int, key uint64) {
	w.unit = unit
	w.start(key)
}

// Resume puts a unit that has just started in state s, with its latest shock at
// lastShock, and draws the next one given that it has not come yet. The parts must
// remember nothing beyond s; but Poisson arrivals may, if poisson is set.
func (w *Walker) Resume(s model.State, lastShock float64, poisson bool) {
	if w.kernel.Gaps != nil {
		w.gaps.Seed(w.Key + kernel.GapStream) // Start had no need to
	}
	if poisson && w.renewal == nil {
		// What they bring after an age does not depend on what they brought before.
		for w.drawGap(); w.NextShock <= s.Age; w.drawGap() {
			w.LastShock = w.NextShock
			w.Shocks++
			if w.Shocks%pollEvery == 0 {
				w.checkLimit(w.Shocks)
			}
		}
		w.nextGap = w.NextShock - lastShock
	}
	w.State, w.LastShock = s, lastShock
	w.keptGaps, w.keptSizes = s.Shocks+1, s.Shocks
	if w.NextShock >= 0 || w.redrawGap() {
		return
	}
	const mostTries = 1_000_000
	for range mostTries {
		w.drawGap()
		if w.NextShock > s.Age || lastShock == s.Age {
			return
		}
	}
	panic(fmt.Errorf("none of %d draws of the gap was as long as the %g that this unit has waited; check its age and since",
		mostTries, s.Age-lastShock))
}

// SetTotal corrects the total. That is no event, so wear goes on as it was.
func (w *Walker) SetTotal(total float64) {
	w.Total, w.drift.age, w.drift.total = total, w.Age, total
}

// Curve returns the current unit's strength.
func (w *Walker) Curve() strength.Solver { return w.curve }

// SetCurve gives the current unit another strength.
func (w *Walker) SetCurve(c strength.Solver) { w.curve, w.kernel.Safe = c, crossing.NeverSafe }
