// Package survivor draws the remaining lives of a unit in service, given some
// facts about it and that it has not failed.
//
// Where the facts settle all that the future depends on, each life starts from
// them. Otherwise the rest is taken from simulated pasts that match the facts,
// which subset simulation finds (Au and Beck 2001; Chiachio et al. 2014): keep the
// nearer half of a population, clone it, vary the draws of each past while it
// stays that near, and repeat. A past is only ever replayed from its draws, so this
// serves any part, whatever it remembers.
package survivor

import (
	"errors"
	"fmt"
	"math"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// Facts are what is known of a unit. NaN is unknown.
type Facts struct{ Age, Total, Shocks, Since, Strength float64 }

// Known reports whether a fact is.
func Known(fact float64) bool { return !math.IsNaN(fact) }

// OnlyAge reports whether nothing is known but, perhaps, the age.
func (f Facts) OnlyAge() bool {
	return !Known(f.Total) && !Known(f.Shocks) && !Known(f.Since) && !Known(f.Strength)
}

// Completed returns f with what follows from it, or says why no unit of m can have it.
func (f Facts) Completed(m *model.Model) (Facts, error) {
	names := [...]string{"age", "total", "shocks", "since", "strength"}
	for k, x := range [...]float64{f.Age, f.Total, f.Shocks, f.Since, f.Strength} {
		if err := guard.NonNegative(names[k], x); err != nil && Known(x) {
			return f, err
		}
	}
	if !Known(f.Age) {
		if !f.OnlyAge() && !ageless(m, f) {
			return f, errors.New("age is missing, and in this model the time left depends on it")
		}
		return f.ofAnyAge().checked(m)
	}
	if f.Since > f.Age*(1+walk.Tie) {
		return f, fmt.Errorf("since is %g, more than the age of %g; it is the time since the last shock", f.Since, f.Age)
	}
	f.Since = min(f.Since, f.Age)
	if m.Lifetime != nil {
		return f.ofLifetime(m)
	}
	shocked := f.Shocks > 0 || f.Total > 0 && m.Wear == nil
	switch {
	case !walk.HasShocks(m) && f.Shocks > 0:
		return f, fmt.Errorf("shocks is %g, but the model has no shocks; leave it out", f.Shocks)
	case !walk.HasShocks(m):
		f.Shocks, f.Since = 0, f.Age
	case f.Since == f.Age && !shocked, f.Age == 0 && !shocked:
		f.Shocks = 0
	}
	return f.checked(m)
}

// ofAnyAge gives a unit whose age does not matter the least that it can have.
func (f Facts) ofAnyAge() Facts {
	if f.OnlyAge() {
		f.Shocks = 0
	}
	f.Age = 0
	if Known(f.Since) {
		f.Age = f.Since
	}
	return f
}

// checked settles what the count of shocks implies, and looks for a unit that has failed.
func (f Facts) checked(m *model.Model) (Facts, error) {
	if !walk.HasShocks(m) {
		f.Shocks = 0
	}
	if f.Shocks == 0 {
		if f.Since > 0 && f.Since < f.Age {
			return f, fmt.Errorf("shocks is 0, but since says that one came %g ago; leave out one or the other", f.Since)
		}
		f.Since = f.Age
	}
	if f.Shocks == 0 && m.Wear == nil {
		if f.Total > 0 {
			return f, fmt.Errorf("total is %g, but the unit has had no shocks and the model has no wear; "+
				"give what is left of a wearing strength as strength", f.Total)
		}
		f.Total = 0
	}
	if f.Strength == 0 {
		return f, errors.New("strength is 0, so the unit has already failed")
	}
	if gaps := renewalOf(m); gaps != nil && !poisson(m.Arrivals) && dist.HasCDF(gaps) && f.Since > 0 && gaps.Survival(f.Since) == 0 {
		return f, fmt.Errorf("no gap of these arrivals is as long as the %g that the unit has gone without a shock", f.Since)
	}
	return f, f.outlasts(f.Strength)
}

// outlasts returns an error if a unit with these facts and this strength has failed.
func (f Facts) outlasts(strength float64) error {
	switch {
	case strength <= 0:
		return fmt.Errorf("no strength is left at age %g, so every unit has already failed", f.Age)
	case f.Total*(1+walk.Tie) >= strength:
		return fmt.Errorf("total is %g and the strength is %.6g, so the unit has already failed", f.Total, strength)
	}
	return nil
}

// ofLifetime is Completed for a lifetime, whose only shocks are repaired failures.
func (f Facts) ofLifetime(m *model.Model) (Facts, error) {
	switch {
	case f.Total > 0 || Known(f.Strength):
		return f, errors.New("a lifetime model has no damage or strength; leave out total and strength")
	case m.Repairs.Failure == nil && (f.Shocks > 0 || f.Since > 0 && f.Since < f.Age):
		return f, errors.New("a lifetime model that is not repaired has no shocks; give only age")
	case m.Repairs.Failure == nil, f.Since == f.Age && !(f.Shocks > 0), f.Age == 0:
		f.Shocks = 0
	}
	f.Total = 0
	if f.Shocks == 0 {
		f.Since = f.Age
	}
	if age, ok := EffectiveAge(m, f); ok && dist.HasCDF(m.Lifetime) && !(m.Lifetime.Survival(age) > 1e-290) {
		return f, fmt.Errorf("no unit with this lifetime outlives an age of %g", age)
	}
	return f, nil
}

// EffectiveAge returns the age that a unit with a lifetime acts, if the completed facts settle it.
func EffectiveAge(m *model.Model, f Facts) (age float64, ok bool) {
	switch share := m.Repairs.Failure; {
	case m.Lifetime == nil:
		return 0, false
	case share == nil || *share == 0 || f.Shocks == 0:
		return f.Age, true
	case *share == 1:
		return f.Since, Known(f.Since)
	case f.Shocks == 1:
		return f.Age - *share*(f.Age-f.Since), Known(f.Since)
	}
	return 0, false
}
