// Package strength says how much damage a unit can bear at each age.
package strength

import "dmgsh/engine/rng"

// A Process describes the strength of any unit. It is safe for concurrent use.
// A Process that is also a Curve gives every unit that same curve.
type Process interface {
	// Validate names the first parameter that is out of range.
	Validate() error
	// NewSampler returns the state for one goroutine.
	NewSampler() Sampler
}

// A Sampler draws the curve of one unit after another. It and its curves may
// stop the run by panicking with an error.
type Sampler interface {
	// Next returns the curve of a new unit, valid until the next call.
	Next(r *rng.Stream) Curve
}

// A Curve is the strength of one unit. It may jump and rise. Its answers must
// not depend on which questions came before, so that all policies see one history.
type Curve interface {
	// At returns the strength at age t ≥ 0.
	At(t float64) float64
}

// A Solver is a Curve that finds its own crossings. Any other Curve is searched
// at the model's resolution.
type Solver interface {
	Curve
	// Crossing returns the first age in [from, to] at which the strength is at
	// or below level, or +Inf if there is none. to may equal from, or be +Inf.
	Crossing(level, from, to float64) float64
}

// Func is any curve, the same for all units.
type Func func(t float64) float64

// Validate implements Process.
func (Func) Validate() error { return nil }

// NewSampler implements Process.
func (f Func) NewSampler() Sampler { return fixed{f} }

// At implements Curve.
func (f Func) At(t float64) float64 { return f(t) }

// fixed gives every unit one curve.
type fixed struct{ curve Curve }

func (s fixed) Next(*rng.Stream) Curve { return s.curve }
