// Package damage says how much each shock harms a unit.
package damage

import (
	"dmgsh/engine/dist"
	"dmgsh/engine/rng"
)

// A Process describes the damages of any unit. It is safe for concurrent use.
type Process interface {
	// Validate names the first parameter that is out of range.
	Validate() error
	// NewSampler returns the state for one goroutine.
	NewSampler() Sampler
}

// A Sampler draws the damages of one unit after another. Its methods may stop
// the run by panicking with an error.
type Sampler interface {
	// Reset starts a new unit. The same r is then passed to each call of Damage.
	Reset(r *rng.Stream)
	// Damage returns the damage of shock i (from 1), which comes at age t to a
	// unit that has taken total so far.
	Damage(r *rng.Stream, i int, t, total float64) float64
}

// IID has independent damages from one distribution.
type IID struct{ Dist dist.Dist }

// Validate implements Process.
func (p IID) Validate() error { return dist.ValidateNonNegative(p.Dist) }

// NewSampler implements Process.
func (p IID) NewSampler() Sampler {
	return Func(func(r *rng.Stream, _ int, _, _ float64) float64 { return max(p.Dist.Sample(r), 0) })
}

// Func is a Process without state: a function that serves as Sampler.Damage.
type Func func(r *rng.Stream, i int, t, total float64) float64

// Validate implements Process.
func (Func) Validate() error { return nil }

// NewSampler implements Process.
func (f Func) NewSampler() Sampler { return f }

// Reset implements Sampler.
func (Func) Reset(*rng.Stream) {}

// Damage implements Sampler.
func (f Func) Damage(r *rng.Stream, i int, t, total float64) float64 { return f(r, i, t, total) }
