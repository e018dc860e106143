package walk

import (
	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/internal/kernel"
)

// Controls are sums over a unit's life whose mean is exactly 0 under any policy, as
// each term is a draw less its mean given all that came before. A sum is 0 where
// the model cannot tell that mean.
type Controls [4]float64

// The controls. The last two are kept only if KeepControls asks for them.
const (
	GapSum = iota
	DamageSum
	// FatalGaps and FatalShocks count those that were fatal, less their chances.
	FatalGaps
	FatalShocks
)

// HasControls reports whether any of the plan's controls can differ from 0.
func (p *Plan) HasControls() bool { return p.laws() != laws{} }

// KeepControls has w keep the sums, and the chances that are asked for.
func (w *Walker) KeepControls(fatalGaps, fatalShocks bool) {
	k := &w.kernel
	w.laws, k.GapOdds, k.ShockOdds = w.plan.laws(), nil, nil
	if l := w.laws.gaps; l != nil && l.hasMean {
		w.gapTails = l.tails()
	}
	if fatalGaps && w.laws.gaps != nil && k.Safe != crossing.NeverSafe {
		k.GapOdds = w.laws.gaps.odds()
	}
	if fatalShocks && w.laws.damages != nil && w.plan.scanned == nil {
		k.ShockOdds = w.laws.damages.odds()
		if w.plan.chords != nil {
			k.Chords = w.plan.chords()
		}
	}
	w.weighs = k.GapOdds != nil || k.ShockOdds != nil
}

// Controls sets c to those of the unit so far.
func (w *Walker) Controls(c *Controls) {
	c[FatalGaps], c[FatalShocks] = w.fatalGaps, w.fatalShocks
	if l := w.laws.gaps; l != nil && l.hasMean {
		// The gap that the unit has begun counts in full, as its length was not known then.
		sum, gaps := w.LastShock, w.Shocks
		if w.gapsBegun > gaps {
			sum, gaps = sum+w.gapTails.forget(w.NextShock-sum, w.Age-sum), gaps+1
		}
		c[GapSum] = excess(sum, gaps, l.mean)
	}
	if l := w.laws.damages; l != nil && l.hasMean {
		c[DamageSum] = excess(w.Total+w.removed, w.Shocks, l.mean)
	}
}

// excess returns a sum of n draws less its mean.
func excess(sum float64, n int, mean float64) float64 { return sum - float64(float64(n)*mean) }

// weighGap takes in a gap that begins at an age with this total.
func (w *Walker) weighGap(age, total, next float64) {
	if k := &w.kernel; k.GapOdds != nil {
		w.fatalGaps += k.GapOdds.Surprise(k.Safe.Until(total)-age, next-age)
	}
}

// weighShock takes in a shock that takes the total from before to after.
func (w *Walker) weighShock(age, before, after float64) {
	switch k := &w.kernel; {
	case k.ShockOdds == nil:
	case k.Chords != nil:
		w.fatalShocks += k.ShockOdds.Surprise(k.Chords.At(age)-before, after-before)
	default:
		// One more look at a scanned curve would be slow, and might change the scan.
		if _, scanned := w.curve.(*crossing.Scanner); !scanned {
			w.fatalShocks += k.ShockOdds.Surprise(w.curve.At(age)-before, after-before)
		}
	}
}

// skipWeighing has the kernel skip shocks, and weighs them from its trail.
func (w *Walker) skipWeighing(within *kernel.Limits) {
	age, total, first := w.Age, w.Total, w.Shocks
	within.Shocks = min(within.Shocks, first+kernel.TrailLength)
	w.kernel.Skip(&w.Unit.Unit, within)
	for shock := first; shock < w.Shocks; shock++ {
		next, after := w.kernel.Ages[uint8(shock)], w.kernel.Totals[uint8(shock)]
		w.weighGap(age, total, next)
		w.weighShock(next, total, after)
		age, total = next, after
	}
}

// setTotal changes the total other than by a shock.
func (w *Walker) setTotal(total float64) { w.Total, w.removed = total, w.removed+(w.Total-total) }
