package walk

import (
	"errors"

	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/internal/tabled"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
)

// Twin returns a second walker for w's goroutine. It draws from the parts of m,
// which must follow the same laws as the plan's.
func (w *Walker) Twin(m model.Model) *Walker {
	twin := w.plan.newWalker(w.job)
	twin.resets = nil
	twin.useShocks(m)
	twin.useFunctions(&m)
	twin.renewal = w.renewal
	if twin.strength != nil {
		twin.strength = m.Strength.NewSampler()
	}
	return twin
}

// Sampling returns a second walker for w's goroutine that uses no tables, so that
// each of its draws comes from one of the streams, which are listed by part.
func (w *Walker) Sampling() (*Walker, []*rng.Stream) {
	t, m := w.plan.newWalker(w.job), w.plan.model
	if p, ok := m.Arrivals.(tabled.Renewal); ok {
		m.Arrivals = p.Renewal
	}
	if p, ok := m.Damage.(tabled.IID); ok {
		m.Damage = p.IID
	}
	t.useShocks(m)
	streams := []*rng.Stream{&t.strengths, &t.readings, &t.failings, &t.rulings, &t.amounts}
	if all, ok := t.arrivals.(*merged); ok {
		for k := range all.sources {
			streams = append(streams, &all.sources[k].gaps, &all.sources[k].damages)
		}
	} else {
		streams = append(streams, &t.gaps, &t.damages)
	}
	return t, streams
}

// StartIn begins the life of a unit of another series than Start's.
func (w *Walker) StartIn(series uint64, unit int) {
	w.unit = unit
	w.start(splitmix.Derive(splitmix.Derive(^w.plan.key, series), uint64(unit)))
}

// Try calls f, and returns the error of a part of the model. An error that is about the run, not the unit, goes on.
func (w *Walker) Try(f func()) error {
	err := guard.Try(f)
	if err != nil && (errors.Is(err, errAbandoned) || crossing.Interrupts(err) || w.plan.ctx.Err() != nil) {
		panic(err)
	}
	return err
}

// Attempt is Try for work that can be done without.
func (w *Walker) Attempt(f func()) { _ = w.Try(f) }

// PeekStrength is StrengthAt for a look that decides nothing.
func (w *Walker) PeekStrength(t float64) float64 { return w.curve.At(t) }

// Failed reports whether a cycle that had this cause of its end had a failure.
func (w *Walker) Failed(cause Cause) bool { return cause == Failure || w.Paid.Failures > 0 }

// Stated returns the model and policy number k, as the caller gave them.
func (p *Plan) Stated(k int) (*model.Model, model.Policy) { return &p.given, p.policies[k].Policy }
