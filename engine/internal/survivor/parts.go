package survivor

import (
	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/internal/tabled"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
	"dmgsh/internal/trait"
)

// This file says what the future of each kind of part depends on. A part that
// it does not know is taken to remember anything.

// Stateless reports whether a part draws from its arguments alone. One that is
// defined elsewhere says so with the method Stateless() bool.
func Stateless(part any) bool {
	switch p := part.(type) {
	case nil, arrivals.Renewal, arrivals.Func, model.Fixed, model.Func[bool], model.Func[model.Decision]:
		return true
	case interface{ Stateless() bool }:
		return p.Stateless()
	case damage.Process:
		_, ok := p.NewSampler().(damage.Func)
		return ok
	}
	return false
}

// poisson reports whether the shocks to come from one source are independent of those so far.
func poisson(p arrivals.Process) bool {
	return !trait.OfModel(&model.Model{Arrivals: p}).Has(trait.NonPoissonArrivals)
}

// renewalOf returns the gaps of m, or nil unless they are independent.
func renewalOf(m *model.Model) dist.Dist {
	return tabled.GapsOf(m.Arrivals)
}

// shortcuts are what a model's traits spare the search for pasts.
type shortcuts struct {
	poisson, independent bool // all arrivals, and all damages
	renewal              bool
	// stateless is set if the shocks and functions need no more than the state, and
	// seesTotal if the gaps depend on it.
	stateless, seesTotal bool
	// rises is set if the total never falls. If the strength never rises either,
	// and nothing else matters, the model is monotone: a unit that stands has never failed.
	rises, monotone bool
}

func shortcutsOf(m *model.Model, serial bool) shortcuts {
	has := trait.OfModel(m).Has
	t := shortcuts{
		poisson: !has(trait.NonPoissonArrivals), independent: !has(trait.DependentDamage), renewal: renewalOf(m) != nil,
		rises: !has(trait.WearFunction | trait.NegativeWear | trait.Healing),
	}
	t.monotone = t.rises && !has(trait.FailureFunction|trait.StrengthMayRise)
	switch {
	case m.Lifetime != nil:
		t.poisson, t.renewal = false, m.Repairs.Failure == nil
		t.stateless = t.renewal
	case m.Arrivals == nil:
		t.stateless = t.poisson && t.independent
	default:
		t.stateless = (t.poisson || Stateless(m.Arrivals)) && Stateless(m.Damage)
		_, t.seesTotal = m.Arrivals.NewSampler().(arrivals.DamageSampler)
	}
	// Wear is asked at an event, which a unit between two has no record of.
	t.stateless = t.stateless && !has(trait.WearFunction) && Stateless(m.Fails) && !serial && (!t.seesTotal || !has(trait.Wear|trait.Healing))
	return t
}

// settle reports whether the facts settle the future of the total.
func (t shortcuts) settle(m *model.Model, f Facts) bool {
	needsSince := !t.poisson || m.Fails != nil
	needsShocks := !t.poisson && !t.renewal || !t.independent || m.Fails != nil
	return t.stateless && Known(f.Total) && (Known(f.Since) || !needsSince) && (Known(f.Shocks) || !needsShocks)
}

// ageless reports whether the future of a unit with these facts is the same at any age.
func ageless(m *model.Model, f Facts) bool {
	t := shortcutsOf(m, false)
	if !walk.HasShocks(m) && m.Wear == nil {
		f.Total = 0
	}
	steady := m.Lifetime == nil && (t.renewal || !walk.HasShocks(m)) && t.independent && m.Fails == nil && t.settle(m, f)
	switch m.Strength.(type) {
	case strength.Constant:
		return steady
	case strength.Linear, strength.Exponential, strength.Gamma, strength.Wiener:
		return steady && Known(f.Strength)
	}
	return false
}
