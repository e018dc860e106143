package walk

import (
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/kernel"
	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/rng"
)

// Branch gives a unit that has not failed a future of its own: what is still to
// be drawn comes from key, which should be a splitmix.Derive. What the unit has
// drawn for life stays, such as a frailty or a wear rate, and so do its strength
// and, unless the arrivals are a renewal process, the age of its next shock.
//
// To come back to a branch, repeat the calls that led to it: Start, then each
// Advance and Branch. That works for any part, whatever it remembers.
func (w *Walker) Branch(key uint64) {
	if w.skipped {
		w.redrawLastShock()
	}
	w.Key, w.keptGaps, w.keptSizes = key, w.Shocks, w.Shocks
	w.gaps.Seed(key + kernel.GapStream)
	w.damages.Seed(key + kernel.DamageStream)
	if w.plan.eventful {
		w.readings.Seed(key + readingStream)
		w.failings.Seed(key + failsStream)
		w.rulings.Seed(key + ruleStream)
		w.amounts.Seed(key + amountStream)
	}
	if m, ok := w.arrivals.(*merged); ok {
		for k := range m.sources {
			m.sources[k].gaps.Seed(w.gaps.Uint64())
			m.sources[k].damages.Seed(w.gaps.Uint64())
		}
	}
	if w.NextShock >= 0 {
		w.keptGaps++
		w.redrawGap()
	}
}

// redrawGap draws a renewal process's next shock, given that it has not come yet.
// It reports whether it could.
func (w *Walker) redrawGap() bool {
	if w.renewal == nil {
		return false
	}
	waited := w.Age*(1+Tie) - w.LastShock
	const beforeInversion = 4
	for range beforeInversion {
		var gap float64
		if table := w.kernel.Gaps; table != nil {
			gap = table.Draw(splitmix.Mix(w.gaps.Uint64()))
		} else {
			gap = w.renewal.Sample(&w.gaps)
		}
		if gap > waited {
			w.setGap(gap)
			return true
		}
	}
	if !dist.HasCDF(w.renewal) {
		return false
	}
	w.setGap(LifeBeyond(w.renewal, waited, w.gaps.Exponential()))
	return true
}

func (w *Walker) setGap(gap float64) { w.nextGap, w.NextShock = gap, w.LastShock+gap }

// StrengthStream returns the stream from which a unit with this key draws its strength.
func (w *Walker) StrengthStream(key uint64) *rng.Stream {
	w.strengths.Seed(key + strengthStream)
	return &w.strengths
}
