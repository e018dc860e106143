package model

import (
	"cmp"
	"errors"
	"fmt"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
)

// Prices holds the costs that go beyond Costs. Each is Fixed, or is asked at its
// event, before the event's effect.
type Prices struct {
	// Each of these, if set, takes the place of its number in Costs.
	T, N, Z, Failure Function[float64]
	// Rule is the cost of a replacement that Policy.Rule asks for. It, Inspection
	// and Repair are needed where the policy causes one.
	Rule, Inspection, Repair Function[float64]
	// Running is paid per unit time in service.
	Running Function[float64]
}

// Inspection says what an inspection shows. In the zero value, readings are exact
// and a failure is seen at once.
type Inspection struct {
	// Error, if set, is added to the total to give a reading.
	Error dist.Dist
	// Hidden failures are found only by an inspection, at T, or by work that a rule
	// has planned. Until then the unit is down, at Downtime.Cost.
	Hidden bool
}

// Repairs holds the share, from 0 to 1, that each kind of repair removes.
type Repairs struct {
	// Preventive is a share of the total. Age, shocks and strength stay.
	Preventive *float64
	// Failure, for a Lifetime, has each failure repaired at the cost of a failure,
	// so that it does not end the cycle. It is a share of the effective age: 0 is
	// minimal repair, and Kijima's model II has q = 1 − share.
	Failure *float64
}

func (m Model) validateMaintenance() error {
	switch life := m.Lifetime; {
	case life != nil && (m.Fails != nil || m.Wear != nil || m.Healing != 0):
		return errors.New("a lifetime model has no shocks or damage, so fails, wear and healing do not apply; give arrivals, damage and strength")
	case life != nil && m.Repairs.Preventive != nil:
		return errors.New("repairs: a lifetime model has no damage for a preventive repair to remove; it can be repaired at failure")
	case m.Fails != nil && m.Arrivals == nil && len(m.Sources) == 0:
		return errors.New("fails is asked after each shock, but the model has none; give arrivals and damage")
	case m.Repairs.Failure == nil:
	case life == nil:
		return errors.New("repairs: only a lifetime model can be repaired at failure; give lifetime, or repair damage preventively")
	case !dist.HasCDF(life):
		return errors.New("repairs: a repair at failure needs a lifetime with a CDF")
	case m.Inspection.Hidden:
		return errors.New("hidden failures cannot be repaired at failure; leave out one or the other")
	}
	var errorErr error
	if m.Inspection.Error != nil {
		errorErr = guard.In("inspection: error", m.Inspection.Error.Validate())
	}
	p := &m.Prices
	return cmp.Or(
		errorErr, guard.NonNegative("healing", m.Healing), validateFixed("wear", m.Wear, guard.Finite),
		guard.In("repairs", cmp.Or(validateShare("preventive", m.Repairs.Preventive), validateShare("failure", m.Repairs.Failure))),
		guard.In("costs", cmp.Or(
			validatePrice("T", p.T), validatePrice("N", p.N), validatePrice("Z", p.Z), validatePrice("failure", p.Failure),
			validatePrice("rule", p.Rule), validatePrice("inspection", p.Inspection),
			validatePrice("repair", p.Repair), validatePrice("running", p.Running),
		)),
	)
}

func validateShare(name string, share *float64) error {
	if share != nil && !(*share >= 0 && *share <= 1) {
		return fmt.Errorf("%s must be a share from 0 to 1, got %g", name, *share)
	}
	return nil
}

func validatePrice(name string, f Function[float64]) error {
	return validateFixed(name, f, guard.NonNegative)
}

func validateFixed(name string, f Function[float64], check func(string, float64) error) error {
	if x, ok := f.(Fixed); ok {
		return check(name, float64(x))
	}
	return nil
}

// Allows returns nil if m has what it takes to price an action that a rule or trigger asks for.
func (m *Model) Allows(a Action) error {
	switch {
	case a == Replace && m.Prices.Rule == nil:
		return errors.New("the rule replaces, but Prices.Rule is missing; give what that costs")
	case a == Inspect && m.Prices.Inspection == nil:
		return errors.New("the policy inspects, but Prices.Inspection is missing; give what one inspection costs, or 0")
	case a == Repair && m.Lifetime != nil:
		return errors.New("the policy repairs, but a lifetime model has no damage to remove")
	case a == Repair && m.Repairs.Preventive == nil:
		return errors.New("the policy repairs, but Repairs.Preventive is missing; give the share of the total that a repair removes")
	case a == Repair && m.Prices.Repair == nil:
		return errors.New("the policy repairs, but Prices.Repair is missing; give what one repair costs, or 0")
	}
	return nil
}
