package walk

import (
	"errors"

	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/internal/mathx/tilt"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
)

// TiltedParts bounds the numbers that Tilted gives to the parts of a model.
const TiltedParts = 14

// Tilted returns a second walker for w's goroutine, each of whose parts draws from the source for its number.
func (w *Walker) Tilted(source func(part int) *tilt.Source) *Walker {
	t, m := w.plan.newWalker(w.job), w.plan.model
	if p, ok := m.Arrivals.(tabledGaps); ok {
		m.Arrivals = p.Renewal
	}
	if p, ok := m.Damage.(tabledDamage); ok {
		m.Damage = p.IID
	}
	t.useShocks(m)
	streams := []*rng.Stream{&t.strengths, &t.readings, &t.failings, &t.rulings}
	if all, ok := t.arrivals.(*merged); ok {
		for k := range all.sources {
			streams = append(streams, &all.sources[k].gaps, &all.sources[k].damages)
		}
	} else {
		streams = append(streams, &t.gaps, &t.damages)
	}
	for part, stream := range streams {
		stream.SetTilt(source(part % TiltedParts))
	}
	return t
}

// StartIn begins the life of a unit of another series than Start's.
func (w *Walker) StartIn(series uint64, unit int) {
	w.unit = unit
	w.start(splitmix.Derive(splitmix.Derive(^w.plan.key, series), uint64(unit)))
}

// Attempt calls f, and reports whether the model's parts got through it with no error.
// An error that is about the run, not the unit, goes on.
func (w *Walker) Attempt(f func()) bool {
	err := guard.Try(f)
	if err != nil && (errors.Is(err, errAbandoned) || crossing.Interrupts(err) || w.plan.ctx.Err() != nil) {
		panic(err)
	}
	return err == nil
}

// PeekStrength is StrengthAt for a look that decides nothing.
func (w *Walker) PeekStrength(t float64) float64 { return w.curve.At(t) }

// Failed reports whether a cycle that had this cause of its end had a failure.
func (w *Walker) Failed(cause Cause) bool { return cause == Failure || w.Paid.Failures > 0 }

// Stated returns the model and policy number k, as the caller gave them.
func (p *Plan) Stated(k int) (*model.Model, model.Policy) { return &p.given, p.policies[k].Policy }
