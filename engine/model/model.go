// Package model states a replacement problem and its answers: the unit, the
// costs, a policy and a result. Packages sim, direct and optimize solve it.
//
// A new unit has damage 0, and each shock adds to the total. The unit fails at
// the first moment when total ≥ strength, at a shock or between shocks. The cost
// rate is the mean cost of a cycle over the mean length of a cycle.
package model

import (
	"cmp"
	"errors"
	"fmt"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/strength"
)

// A Model is a unit with its costs. It needs Arrivals, Damage and Strength;
// or Sources and Strength; or Strength alone, if it only wears; or Lifetime alone.
type Model struct {
	Arrivals arrivals.Process
	Damage   damage.Process
	// Sources are independent kinds of shock whose damages add to one total.
	Sources  []Source
	Strength strength.Process
	// Lifetime is the time to failure, for classical age replacement.
	Lifetime dist.Dist

	// Fails, if set, is asked after each shock. True is a failure, besides
	// total ≥ strength; Strength may then be nil.
	Fails Function[bool]
	// Between shocks, d(total)/dt = Wear − Healing·total, and the total stops at 0.
	// Wear may be nil or negative, and is asked again after each event.
	Wear    Function[float64]
	Healing float64

	Inspection Inspection
	Repairs    Repairs

	Costs    Costs
	Prices   Prices
	Downtime Downtime
	// Discount is a continuous rate r. The cost rate becomes
	// r·E[c·e^(−rτ)] / (1 − E[e^(−rτ)]), where a cycle's length τ and cost c
	// include its downtime. A cost that falls within the cycle is discounted from then.
	Discount float64
	// Resolution is the step in age at which a curve that is only a function is
	// searched for its first crossing. 0 picks one from a typical life.
	Resolution float64
}

// A Source is one kind of shock. Its processes count its own shocks only.
type Source struct {
	Arrivals arrivals.Process
	Damage   damage.Process
}

// Costs holds the cost of a replacement, by what caused it.
type Costs struct{ T, N, Z, Failure float64 }

// Downtime is how long a replacement takes (nil for no time), and what that
// costs per unit time.
type Downtime struct {
	Preventive, Failure dist.Dist
	Cost                float64
}

// Validate names the first part that is missing or out of range.
func (m Model) Validate() (err error) {
	defer guard.Recover(&err)
	return cmp.Or(
		m.validateUnit(),
		m.validateMaintenance(),
		guard.In("costs", m.Costs.validate()),
		guard.In("downtime", m.Downtime.validate()),
		guard.NonNegative("discount", m.Discount),
		guard.NonNegative("resolution", m.Resolution),
	)
}

func (m Model) validateUnit() error {
	single := m.Arrivals != nil || m.Damage != nil
	switch {
	case m.Lifetime != nil && (single || m.Sources != nil || m.Strength != nil):
		return errors.New("lifetime stands in place of arrivals, damage and strength; give one or the other")
	case m.Lifetime != nil:
		return guard.In("lifetime", dist.ValidateNonNegative(m.Lifetime))
	case single && len(m.Sources) > 0:
		return errors.New("sources stands in place of arrivals and damage; give one or the other")
	case single:
		if err := (Source{m.Arrivals, m.Damage}).validate(); err != nil {
			return err
		}
	}
	for k, s := range m.Sources {
		if err := s.validate(); err != nil {
			return fmt.Errorf("source %d: %w", k+1, err)
		}
	}
	if m.Strength == nil && m.Fails != nil {
		return nil
	}
	return validatePart("strength", m.Strength)
}

func (s Source) validate() error {
	return cmp.Or(validatePart("arrivals", s.Arrivals), validatePart("damage", s.Damage))
}

func validatePart(name string, part interface{ Validate() error }) error {
	if part == nil {
		return fmt.Errorf("%s is missing; a model needs arrivals, damage and strength, or else a lifetime", name)
	}
	return guard.In(name, part.Validate())
}

func (c Costs) validate() error {
	return cmp.Or(
		guard.NonNegative("T", c.T), guard.NonNegative("N", c.N),
		guard.NonNegative("Z", c.Z), guard.NonNegative("failure", c.Failure),
	)
}

func (d Downtime) validate() error {
	return cmp.Or(
		validateDuration("preventive", d.Preventive),
		validateDuration("failure", d.Failure),
		guard.NonNegative("cost", d.Cost),
	)
}

func validateDuration(name string, d dist.Dist) error {
	if d == nil {
		return nil
	}
	return guard.In(name, dist.ValidateNonNegative(d))
}
