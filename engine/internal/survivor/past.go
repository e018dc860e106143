package survivor

import (
	"errors"
	"math"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
)

// A past is one history up to the unit's age.
type past struct {
	draws [][]uint64 // for each tape
	// number is the unit that it is played as. Pasts of one family are not independent.
	number, family int
	outcome
}

// An outcome is where a past leaves the unit.
type outcome struct {
	model.State
	lastShock float64
	// lost is set if the unit failed, or overshot a fact, at State.Age.
	lost bool
	// curve is the unit's strength. Unless it is a plain value, the next past spoils it.
	curve strength.Solver
}

const (
	// pathPieces is how many stretches of a wandering strength can be varied apart.
	pathPieces = 4
	// widest is the share of a fact by which a past may ever differ from it and match.
	widest = 0.05
)

// play replays p, with whatever variations the tapes are set to, and records the result.
func (s *Sampler) play(p *past) outcome {
	s.off = false
	for k, t := range s.tapes {
		t.played, t.recorded, t.varied = nil, t.recorded[:0], false
		if p.draws != nil {
			t.played = p.draws[k]
		}
	}
	f, w := &s.facts, s.twin
	if !s.replaysShocks {
		curve := s.drawCurve()
		return outcome{State: model.State{Age: f.Age, Total: f.Total, Strength: curve.At(f.Age)}, curve: curve}
	}
	w.StartKeyed(p.number, 0)
	var cause walk.Cause
	curve, limits := s.drawCurve(), s.limits
	if curve != nil {
		s.judgeBy(curve)
		cause = w.Advance(&limits)
	} else {
		curve, cause = s.wander(limits)
	}
	o := outcome{State: w.State, lastShock: w.LastShock, lost: cause != walk.ByT, curve: curve}
	if !o.lost {
		o.Strength = curve.At(f.Age)
	}
	return o
}

// drawCurve returns the strength of the past that is being played, or nil if it must wander.
func (s *Sampler) drawCurve() strength.Solver {
	age := s.facts.Age
	gamma, isGamma := s.model.Strength.(strength.Gamma)
	switch {
	case s.curve != nil:
		return s.curve
	case s.decay != nil:
		return s.decay.curve(s.initials.value(s.decay.initial, nil), s.wears.value(s.decay.rate, nil))
	case !s.wanders:
		return s.twin.Curve()
	case !isGamma || !s.monotone:
		return nil
	case Known(s.facts.Strength):
		return strength.Constant(s.facts.Strength)
	case age == 0:
		return strength.Constant(gamma.Initial)
	}
	// Only the wear by now matters, so a straight line can stand for the path.
	wear := s.wears.value(dist.Gamma{Shape: gamma.Shape * age, Scale: gamma.Scale}, nil)
	return strength.Linear{Initial: gamma.Initial, Rate: wear / age}
}

// judgeBy sets what the twin must outlast, for a unit with this strength.
func (s *Sampler) judgeBy(curve strength.Solver) {
	switch f := &s.facts; {
	case s.monotone && Known(f.Total):
		curve = unbreakable
	case s.monotone && Known(f.Strength):
		curve = strength.Constant(f.Strength)
	case s.rises && Known(f.Total):
		curve = lenient{curve, f.Total}
	case s.keepsCurve:
		return
	}
	s.twin.SetCurve(curve)
}

// wander plays a past whose strength is a random path.
func (s *Sampler) wander(limits walk.Limits) (curve strength.Solver, cause walk.Cause) {
	w, value := s.twin, s.newStrength
	for piece := 1.0; piece <= pathPieces; piece++ {
		s.restartPath(w, value, s.wears.key())
		curve, limits.T = w.Curve(), s.facts.Age*(piece/pathPieces)
		s.judgeBy(curve)
		cause = w.Advance(&limits)
		if cause != walk.ByT {
			break
		}
		value = curve.At(w.Age)
	}
	return curve, cause
}

// limitsOfPast stops a past at the unit's age, or once it is sure to miss a fact.
func (s *Sampler) limitsOfPast() walk.Limits {
	limits := s.never
	limits.T = s.facts.Age
	if Known(s.facts.Shocks) {
		limits.N = int(s.facts.Shocks) + 1
	}
	if s.rises && s.matchesTotal() {
		limits.Z = max(s.facts.Total*(1+widest), math.SmallestNonzeroFloat64)
	}
	return limits
}

// matchesTotal reports whether the total is known, and tells of something that is not.
func (s *Sampler) matchesTotal() bool {
	idle := s.monotone && s.independent && !s.seesTotal && Known(s.facts.Shocks) && len(s.model.Sources) == 0
	return Known(s.facts.Total) && !idle && s.model.Lifetime == nil
}

// matchesSince is like matchesTotal.
func (s *Sampler) matchesSince() bool {
	idle := s.monotone && s.poisson && s.independent && Known(s.facts.Shocks) && len(s.model.Sources) == 0
	return Known(s.facts.Since) && !idle && s.facts.Shocks != 0
}

var errUnrepeatable = errors.New("a function of the model keeps state from one unit to the next, " +
	"so it cannot be matched to a unit in service; give each unit its own state")

// future returns the walker of a unit with the past p, corrected to the facts.
func (s *Sampler) future(p *past, key uint64) *walk.Walker {
	w, o := s.walker, p.outcome
	replays := s.replaysShocks && (!s.stateless || s.opaque)
	if replays {
		s.holdStill()
		w, o = s.twin, s.play(p)
		if o.State != p.State {
			panic(errUnrepeatable)
		}
		s.off = true
	}
	f := &s.facts
	if Known(f.Total) {
		o.Total = f.Total
	}
	if Known(f.Strength) {
		o.Strength = f.Strength
	}
	if !s.replaysShocks {
		o.lastShock = f.Age
		if Known(f.Shocks) {
			o.Shocks = int(f.Shocks)
		}
	}
	if Known(f.Since) && (s.renewal || !replays) {
		o.lastShock = f.Age - f.Since
	}
	if replays {
		w.SetTotal(o.Total)
		w.LastShock = o.lastShock
		w.Branch(key)
	} else {
		w.StartKeyed(s.number, key)
		w.Resume(o.State, o.lastShock, s.poisson)
	}
	switch {
	case s.wanders:
		s.restartPath(w, o.Strength, key)
	case s.curve == nil && Known(f.Strength):
		w.SetCurve(movedTo(o.curve, f.Age, f.Strength))
	case replays || !s.keepsCurve:
		w.SetCurve(o.curve)
	}
	return w
}
