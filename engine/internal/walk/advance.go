package walk

import (
	"fmt"
	"math"

	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/kernel"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
)

// Advance moves the unit on until it fails or meets a limit. Unless it failed,
// it can then go on to later limits.
func (w *Walker) Advance(l *Limits) Cause {
	safe := w.safeUnder(l)
	skips := w.skipsUnder(safe) && l.N > w.Shocks+1
	w.skipped = w.skipped || skips
	lateT, earlyZ := l.lateT(), l.earlyZ()
	for {
		if skips && w.NextShock < 0 {
			// Built in place, as a copy of fields that were just stored stalls the processor.
			within := &kernel.Limits{
				Age: lateT, Total: earlyZ, Shocks: min(l.N, w.nextPoll), Margin: l.Margin, LeastStrength: l.leastStrength,
			}
			switch {
			case w.weighs:
				w.skipWeighing(within)
			case w.kernel.Damages != nil:
				w.kernel.Skip(&w.Unit.Unit, within)
			default:
				w.kernel.SkipSampled(&w.Unit.Unit, within, w.damage, &w.damages)
			}
		}
		// Until then the strength is sure to be above the total and its margin.
		safeUntil := safe.Until(w.Total + l.Margin)
		if w.Age >= safeUntil {
			if cause := w.crossedNow(l); cause != none {
				w.noteStrengthUsed()
				return cause
			}
		}
		if w.Total >= earlyZ {
			return ByZ
		}
		if w.Shocks >= l.N {
			return ByN
		}
		if w.Shocks >= w.nextPoll {
			w.checkLimit(w.Shocks)
			w.nextPoll = min(w.Shocks+pollEvery, w.plan.maxShocks)
		}
		if w.NextShock < 0 {
			w.drawGap()
		}
		if w.weighs && w.record.GapsBegun <= w.Shocks {
			w.weighGap(w.LastShock, w.Total, w.NextShock)
		}
		w.record.GapsBegun = w.Shocks + 1
		if w.drifts && !w.drift.current {
			w.setDrift()
		}
		if to := lesser(w.NextShock, lateT); to >= safeUntil {
			if cause := w.crossedBy(l, to); cause != none {
				w.noteStrengthUsed()
				return cause
			}
		}
		if w.NextShock > lateT {
			w.passTo(l.T)
			return ByT
		}
		w.takeShock()
		if w.fails != nil && w.fails.ask(w) {
			return Failure
		}
	}
}

func (w *Walker) drawGap() {
	if table := w.kernel.Gaps; table != nil {
		w.nextGap = table.Draw(w.Counter(kernel.GapStream, w.Shocks+1))
	} else {
		w.drawing = true
		w.nextGap = gapOf(w.arrivals, w.byDamage, &w.gaps, w.Shocks+1, w.LastShock, w.Total)
		w.drawing = false
	}
	w.NextShock = w.LastShock + w.nextGap
}

func (w *Walker) takeShock() {
	w.passTo(w.NextShock)
	w.LastShock, w.Gap, w.NextShock = w.NextShock, w.nextGap, -1
	w.Shocks++
	if table := w.kernel.Damages; table != nil {
		w.Size = table.Draw(w.Counter(kernel.DamageStream, w.Shocks))
	} else {
		w.Size = guard.Drawn("damage", w.damage.Damage(&w.damages, w.Shocks, w.Age, w.Total))
	}
	if w.weighs {
		w.weighShock(w.Age, w.Total, w.Total+w.Size)
	}
	w.Total += w.Size
	w.note(model.Shocked)
}

// note records an event that has just had its effect.
func (w *Walker) note(e model.Event) {
	w.Event, w.drift.current = e, false
	if w.Observe != nil {
		w.Observe(e.String())
	}
}

// passTo lets time pass with no event.
func (w *Walker) passTo(age float64) {
	if w.accrues {
		w.accrueTo(age)
	}
	if w.ObserveTime != nil {
		w.ObserveTime(age)
	}
	w.Age = age
}

// crossedNow reports what the unit has met at its present age, if anything that
// depends on a curve.
func (w *Walker) crossedNow(l *Limits) Cause {
	t, total := w.Age, w.Total*(1+Tie)
	beatenByZ := total >= l.Z
	switch {
	case w.curve.Crossing(total, t, t) == t:
		return Failure
	case l.movingZ != nil && l.movingZ.Crossing(total, t, t) == t:
		return ByMovingZ
	case l.Margin > 0 && w.curve.Crossing(total+l.Margin*(1+Tie), t, t) == t:
		return ByMargin
	case l.movingN != nil && !beatenByZ && l.movingN.Crossing(float64(w.Shocks), t, t) == t:
		return ByMovingN
	}
	return none
}

// crossedBy looks for the first curve that comes down to the unit between now
// and age to, and moves the unit there. Of two that tie, the later look wins.
func (w *Walker) crossedBy(l *Limits, to float64) Cause {
	cause, first := none, math.Inf(1)
	take := func(c Cause, t float64) {
		// A trigger that ties with the next shock waits for it, as that shock may be fatal.
		if t < w.NextShock*(1-Tie) && t <= first {
			cause, first = c, t
		}
	}
	if l.movingN != nil {
		take(ByMovingN, l.movingN.Crossing(float64(w.Shocks), w.Age, to))
	}
	if w.drifts && l.Z <= math.MaxFloat64 {
		take(ByZ, w.meets(strength.Constant(l.Z), 0, lesser(to, first)))
	}
	if l.Margin > 0 {
		take(ByMargin, w.meets(w.curve, l.Margin, lesser(to, first)))
	}
	if l.movingZ != nil {
		take(ByMovingZ, w.meets(l.movingZ, 0, lesser(to, first)))
	}
	t := w.meets(w.curve, 0, lesser(to, first*(1+Tie)))
	if t <= math.MaxFloat64 && (cause != ByMargin || w.jumpsAt(t)) {
		cause, first = Failure, t
	}
	if cause != none {
		w.passTo(lesser(first, l.T))
	} else if to > math.MaxFloat64 {
		panic(fmt.Errorf("%w: no more shocks come and the unit never fails; set T", ErrEndless))
	}
	return cause
}

// jumpsAt reports whether the strength falls at once at age t. Smooth wear meets a
// margin before the total, even a margin too small for the two ages to differ.
func (w *Walker) jumpsAt(t float64) bool {
	return w.curve.At(max(t*(1-4*Tie), w.Age))-w.curve.At(t) > 1e-7*w.curve.At(0)
}

// meets returns the first age from now up to to at which curve is within margin of the total.
func (w *Walker) meets(curve strength.Solver, margin, to float64) float64 {
	if w.drifts {
		return w.meetsDrifting(curve, margin, to)
	}
	return curve.Crossing(w.Total+margin, w.Age, to)
}

// canSkip reports whether the coming shocks can be taken from the tables alone.
func (w *Walker) canSkip(l *Limits) bool {
	return w.NextShock < 0 && w.kernel.Damages != nil && w.skipsUnder(w.safeUnder(l)) && !w.agenda.down && !w.weighs
}

// safeUnder returns the ages before which no curve can stop the unit within l.
func (w *Walker) safeUnder(l *Limits) *crossing.SafeAges {
	if l.movingZ != nil || l.movingN != nil || w.drifts {
		return crossing.NeverSafe
	}
	return w.kernel.Safe
}

// skipsUnder reports whether shocks can pass with nothing done but their sum.
func (w *Walker) skipsUnder(safe *crossing.SafeAges) bool {
	hasTables := w.kernel.Gaps != nil && (w.kernel.Damages != nil || !w.weighs)
	return hasTables && safe != crossing.NeverSafe && !w.accrues && w.fails == nil && w.Observe == nil
}

// lesser is min without its care for NaN and −0, which is slow.
func lesser(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}
