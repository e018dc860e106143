package walk

import (
	"math"

	"dmgsh/engine/internal/kernel"
	"dmgsh/engine/model"
)

// quietLimits narrows l to where the rule's answer is known, and changes nothing.
// It reports whether the unit is within them. The caller has checked canSkip.
func (r *scripted) quietLimits(w *Walker, l Limits) (Limits, bool) {
	quiet := r.ignores.Quiet
	if quiet == nil || l.Z <= math.MaxFloat64 {
		return l, false
	}
	plan := quiet.Answer
	stands := plan.Action == model.Keep || w.agenda.ages[plan.Action-1] == plan.Age
	// A shock that ties with an age is left to the event loop, and so is one at age 0.
	l.T, l.Z, l.N = lesser(l.T, quiet.Age)*(1-4*Tie), quiet.Total, min(l.N, quiet.Shocks)
	within := w.Age < l.T && w.Total < l.earlyZ() && w.Shocks < l.N
	return l, stands && within && (w.Age > 0 || w.kernel.Gaps.Draw(w.Counter(kernel.GapStream, w.Shocks+1)) > 0)
}

// advanceQuietly is a fast path that asks the rule only about the shock that passes its quiet limits.
// It runs in the kernel, which skipWhileUnchanged cannot, as that must call the rule at each shock.
func (w *Walker) advanceQuietly(p *Policy, quiet *Limits) Cause {
	switch met := w.Advance(quiet); {
	case met == ByT:
		return none
	case met == Failure:
		return w.fail(p)
	case met != ByZ && met != ByN:
		return met
	case w.Shocks == p.N:
		return ByN
	}
	return w.askRules(p)
}
