// Package dist provides probability distributions for gaps, damages, lifetimes
// and downtimes. Each is a small value whose fields are its parameters.
package dist

import (
	"errors"
	"fmt"

	"dmgsh/engine/rng"
)

// A Dist is a distribution on the real line. Its methods are safe for
// concurrent use, and may assume that Validate returned nil.
type Dist interface {
	// Validate names the first parameter that is out of range.
	Validate() error
	// Sample draws one value, using no randomness but r.
	Sample(r *rng.Stream) float64
	// Mean is +Inf where the integral diverges, and so is SD.
	Mean() float64
	SD() float64
	// PDF is the density. It is +Inf at a value that has probability of its own.
	PDF(x float64) float64
	// CDF is P(X ≤ x).
	CDF(x float64) float64
	// Survival is P(X > x), accurate far into the tail.
	Survival(x float64) float64
	// Quantile is the least x with CDF(x) ≥ p. At 0 and 1 it gives the ends of the support.
	Quantile(p float64) float64
}

// Unimodal is a Dist whose density rises up to Mode and falls after it. The
// simulator draws from these through a table, which is several times faster.
// Ask with AsUnimodal.
type Unimodal interface {
	Dist
	Mode() float64
}

// negligible is the mass below 0 that is cut off rather than refused.
const negligible = 1e-6

// ValidateNonNegative checks that d is valid and fit for gaps, damages and
// durations: at most 1e-6 of its mass lies below 0. Its users cut that at 0.
// A distribution without a CDF cannot be checked, and is taken on trust.
func ValidateNonNegative(d Dist) error {
	if err := validate(d); err != nil {
		return err
	}
	if below := knownMassBelow(d, 0); below > negligible {
		return fmt.Errorf("the distribution is negative with probability %.3g; cut it at 0 with dist.Truncated{Min: 0}", below)
	}
	return nil
}

func validate(d Dist) error {
	if d == nil {
		return errors.New("a distribution is missing")
	}
	return d.Validate()
}
