package walk

import (
	"dmgsh/engine/internal/control"
	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/internal/kernel"
)

// This file records what package control needs of a life, which only the walk sees.

// HasControls reports whether any of the plan's controls can differ from 0.
func (p *Plan) HasControls() bool { return p.laws().Any() }

// KeepControls has w keep the sums, and the chances that are asked for.
func (w *Walker) KeepControls(fatalGaps, fatalShocks bool) {
	k, laws := &w.kernel, w.plan.laws()
	w.meter, k.GapOdds, k.ShockOdds = control.NewMeter(laws), nil, nil
	if fatalGaps && k.Safe != crossing.NeverSafe {
		k.GapOdds = laws.GapOdds()
	}
	if fatalShocks && w.plan.scanned == nil {
		k.ShockOdds = laws.ShockOdds()
	}
	if k.ShockOdds != nil && w.plan.chords != nil {
		k.Chords = w.plan.chords()
	}
	w.weighs = k.GapOdds != nil || k.ShockOdds != nil
}

// Controls sets c to those of the unit so far.
func (w *Walker) Controls(c *control.Sums) { w.meter.Read(c, &w.Unit.Unit, &w.record) }

// weighGap takes in a gap that begins at an age with this total.
func (w *Walker) weighGap(age, total, next float64) {
	if k := &w.kernel; k.GapOdds != nil {
		w.record.FatalGaps += k.GapOdds.Surprise(k.Safe.Until(total)-age, next-age)
	}
}

// weighShock takes in a shock that takes the total from before to after.
func (w *Walker) weighShock(age, before, after float64) {
	switch k := &w.kernel; {
	case k.ShockOdds == nil:
	case k.Chords != nil:
		w.record.FatalShocks += k.ShockOdds.Surprise(k.Chords.At(age)-before, after-before)
	default:
		// One more look at a scanned curve would be slow, and might change the scan.
		if _, scanned := w.curve.(*crossing.Scanner); !scanned {
			w.record.FatalShocks += k.ShockOdds.Surprise(w.curve.At(age)-before, after-before)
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
func (w *Walker) setTotal(total float64) {
	w.Total, w.record.Removed = total, w.record.Removed+(w.Total-total)
}
