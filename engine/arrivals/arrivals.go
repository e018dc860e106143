// Package arrivals says when shocks come.
package arrivals

import (
	"dmgsh/engine/dist"
	"dmgsh/engine/rng"
)

// A Process describes the shock times of any unit. It is safe for concurrent use.
type Process interface {
	// Validate names the first parameter that is out of range.
	Validate() error
	// NewSampler returns the state for one goroutine.
	NewSampler() Sampler
}

// A Sampler draws the shock times of one unit after another. Its methods may
// stop the run by panicking with an error.
type Sampler interface {
	// Reset starts a new unit. The same r is then passed to each call of Gap.
	Reset(r *rng.Stream)
	// Gap returns the time from the last shock, at age t, to shock i (from 1).
	// +Inf means that no more shocks come.
	Gap(r *rng.Stream, i int, t float64) float64
}

// A DamageSampler is a Sampler whose gaps depend on the unit's damage. The
// simulator calls GapAt in place of Gap.
type DamageSampler interface {
	Sampler
	// GapAt is Gap for a unit with this total after its last shock, and after a
	// repair that the shock set off.
	GapAt(r *rng.Stream, i int, t, total float64) float64
}

// Renewal has independent gaps from one distribution.
type Renewal struct{ Gaps dist.Dist }

// Validate implements Process.
func (p Renewal) Validate() error { return dist.ValidateNonNegative(p.Gaps) }

// NewSampler implements Process.
func (p Renewal) NewSampler() Sampler {
	return Func(func(r *rng.Stream, _ int, _ float64) float64 { return max(p.Gaps.Sample(r), 0) })
}

// Func is a Process without state: a function that serves as Sampler.Gap.
type Func func(r *rng.Stream, i int, t float64) float64

// Validate implements Process.
func (Func) Validate() error { return nil }

// NewSampler implements Process.
func (f Func) NewSampler() Sampler { return f }

// Reset implements Sampler.
func (Func) Reset(*rng.Stream) {}

// Gap implements Sampler.
func (f Func) Gap(r *rng.Stream, i int, t float64) float64 { return f(r, i, t) }
