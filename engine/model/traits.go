package model

import (
	"math"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/tabled"
	"dmgsh/engine/strength"
	"dmgsh/internal/trait"
)

func init() {
	trait.Describe = func(m trait.Model, p trait.Policy) trait.Set {
		if value, ok := m.(Model); ok {
			m = &value
		}
		if pointer, ok := p.(*Policy); ok {
			p = *pointer
		}
		switch {
		case p == nil:
			return m.(*Model).traits()
		case m == nil:
			return p.(Policy).traits()
		}
		return m.(*Model).traitsUnder(p.(Policy))
	}
}

// DefaultMethod is Direct for a lifetime model under a policy that the method takes, and otherwise Simulate.
func (m Model) DefaultMethod(p Policy) Method {
	if m.Lifetime != nil && m.Validate() == nil && trait.DirectIsDefault(m.traitsUnder(p)) {
		return Direct
	}
	return Simulate
}

func (m *Model) traitsUnder(p Policy) trait.Set {
	s := m.traits() | p.traits()
	s |= trait.MovingLimitWithoutShocks.If(s.Has(trait.NoShocks) && p.MovingZ != nil)
	if !s.Has(trait.Inspections) {
		return s
	}
	heavy := hasInfiniteMean(m.Lifetime)
	return s | trait.InspectionCostFunction.If(isFunction(m.Prices.Inspection)) |
		trait.NoisyReadings.If(m.Inspection.Error != nil && s.Has(trait.DamageLimit|trait.Margin)) |
		trait.InspectedHeavyTail.If(heavy) | trait.EndlessInspections.If(heavy && !s.Has(trait.AgeLimit))
}

func (p Policy) traits() trait.Set {
	s := trait.Rule.If(p.Rule != nil) | trait.MovingShockLimit.If(p.MovingN != nil)
	for _, row := range triggers {
		s |= row.trait.If(row.Trigger.Fires(p))
	}
	return s
}

func (m *Model) traits() trait.Set {
	return m.failureTraits() | m.shockTraits() | m.strengthTraits() | m.costTraits() | trait.Deterministic.If(m.isDeterministic())
}

func (m *Model) failureTraits() trait.Set {
	wear, _ := m.Wear.(Fixed)
	share := m.Repairs.Failure
	return trait.FailureFunction.If(m.Fails != nil) | trait.Healing.If(m.Healing != 0) |
		trait.Wear.If(m.Wear != nil) | trait.WearFunction.If(isFunction(m.Wear)) | trait.NegativeWear.If(wear < 0) |
		trait.Lifetime.If(m.Lifetime != nil) | trait.LifetimeWithoutCDF.If(lacksCDF(m.Lifetime)) |
		trait.HiddenFailures.If(m.Inspection.Hidden) |
		trait.RepairAtFailure.If(share != nil) | trait.NonMinimalRepair.If(share != nil && *share != 0)
}

func (m *Model) hasShocks() bool { return m.Arrivals != nil || len(m.Sources) > 0 }

func (m *Model) shockTraits() trait.Set {
	if m.Arrivals != nil {
		return Source{m.Arrivals, m.Damage}.traits()
	}
	s := trait.SeveralSources.If(len(m.Sources) > 1) | trait.NoShocks.If(len(m.Sources) == 0 && m.Lifetime == nil)
	for _, source := range m.Sources {
		s |= source.traits()
	}
	return s
}

func (s Source) traits() trait.Set {
	gaps, sizes := tabled.GapsOf(s.Arrivals), tabled.SizesOf(s.Damage)
	return trait.NonRenewalArrivals.If(gaps == nil) | trait.GapsWithoutCDF.If(lacksCDF(gaps)) |
		trait.DependentDamage.If(sizes == nil) | trait.DamageWithoutCDF.If(lacksCDF(sizes)) |
		trait.NonPoissonArrivals.If(!isPoisson(s.Arrivals))
}

// isPoisson reports whether the shocks to come are independent of those so far.
// Arrivals that are defined elsewhere say so with the method Poisson() bool.
func isPoisson(p arrivals.Process) bool {
	switch p := p.(type) {
	case arrivals.PowerLaw, *arrivals.Nonhomogeneous:
		return true
	case interface{ Poisson() bool }:
		return p.Poisson()
	}
	_, memoryless := tabled.GapsOf(p).(dist.Exponential)
	return memoryless
}

func (m *Model) strengthTraits() (s trait.Set) {
	switch p := m.Strength.(type) {
	case nil:
		return 0
	case strength.Constant, strength.Linear, strength.Exponential, strength.RandomLinear, strength.RandomExponential:
	case strength.Gamma:
		s = trait.MarkovStrength
	case strength.Wiener:
		s = trait.StrengthMayRise | trait.MarkovStrength.If(p.Sigma > 0)
	default:
		s = trait.StrengthMayRise
	}
	_, shared := m.Strength.(strength.Curve)
	_, gamma := m.Strength.(strength.Gamma)
	return s | trait.RandomStrength.If(m.hasShocks() && !shared) | trait.NonGammaDegradation.If(!m.hasShocks() && !gamma)
}

func (m *Model) costTraits() trait.Set {
	p := &m.Prices
	running, _ := p.Running.(Fixed)
	return trait.CostFunction.If(isFunction(p.T) || isFunction(p.N) || isFunction(p.Z) || isFunction(p.Failure)) |
		trait.RuleCostFunction.If(isFunction(p.Rule)) |
		trait.RunningCostFunction.If(isFunction(p.Running)) | trait.SteadyRunningCost.If(running != 0) |
		trait.DowntimeWithoutCDF.If(lacksCDF(m.Downtime.Preventive) || lacksCDF(m.Downtime.Failure))
}

func (m *Model) isDeterministic() bool {
	constant := func(d dist.Dist) bool {
		_, ok := d.(dist.Constant)
		return ok
	}
	for _, d := range []dist.Dist{m.Downtime.Preventive, m.Downtime.Failure, m.Inspection.Error} {
		if d != nil && !constant(d) {
			return false
		}
	}
	_, shared := m.Strength.(strength.Curve)
	regular := !m.hasShocks() || constant(tabled.GapsOf(m.Arrivals)) && constant(tabled.SizesOf(m.Damage))
	return constant(m.Lifetime) || shared && regular && m.Fails == nil && !isFunction(m.Wear)
}

func isFunction(f Function[float64]) bool {
	_, fixed := f.(Fixed)
	return f != nil && !fixed
}

func lacksCDF(d dist.Dist) bool { return d != nil && !dist.HasCDF(d) }

// hasInfiniteMean leaves a part that fails for the method to report.
func hasInfiniteMean(d dist.Dist) (infinite bool) {
	_ = guard.Try(func() { infinite = d != nil && dist.HasCDF(d) && math.IsInf(d.Mean(), 1) })
	return infinite
}
