package sim

import (
	"context"
	"errors"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/inservice"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/internal/lists"
)

// Facts are what is known of a unit that is still working. Each is nil if it is unknown.
type Facts struct {
	// Age may be unknown only where the other facts make it of no account. With no
	// facts at all, the unit is new.
	Age, Total *float64
	// Shocks counts those so far, and Since is the time since the latest. The shocks
	// of a lifetime that is repaired are its failures.
	Shocks *int
	Since  *float64
	// Strength is a measurement made now.
	Strength *float64
}

// Remaining simulates the time from now until a unit in service next fails, if it
// is left alone. What the facts leave out is conditioned on them and on the unit's
// survival, as if it had never had a preventive repair. Precision applies to the mean.
func Remaining(ctx context.Context, m model.Model, facts Facts, o Options) (*Lives, error) {
	return publicLives(inservice.Remaining(ctx, m, inservice.Facts(facts), simrun.Options(o)))
}

// ExactRemaining returns the exact distribution that Remaining would simulate, or nil
// unless m has a lifetime with a CDF and the facts settle its effective age.
func ExactRemaining(m model.Model, facts Facts) (dist.Dist, error) {
	return inservice.ExactRemaining(m, inservice.Facts(facts))
}

// Advice says what to do about some units in service.
type Advice struct {
	// Units lists the most urgent first: those to replace, repair, inspect and keep,
	// each by falling risk.
	Units []UnitAdvice
	// Horizon is the time that each risk is for.
	Horizon float64
	Seed    uint64
	// Warnings are about the run. A unit has its own.
	Warnings []string
	// Doubts holds the same warnings, with their kinds and figures.
	Doubts []model.Warning
}

// UnitAdvice is the advice on one unit.
type UnitAdvice struct {
	// Index is the unit's place among those given, from 0.
	Index int
	// Action is what the policy does now. It is Inspect also where that depends on an unknown fact.
	Action model.Action
	// Due is the time until the policy next plans something by age: 0 unless Action
	// is Keep, and +Inf if it plans nothing.
	Due float64
	// Risk is the chance of failure within the horizon, if the unit is left alone.
	Risk float64
	// Mean is that of the remaining life, with the standard error SE, and Low its 10% quantile.
	Mean, SE, Low float64
	Warnings      []string
	// Doubts holds the same warnings, with their kinds and figures.
	Doubts []model.Warning
}

// A UnitError is about the unit at Index, from 0.
type UnitError struct {
	Index int
	Err   error
}

func (e *UnitError) Error() string { return (*inservice.UnitError)(e).Error() }
func (e *UnitError) Unwrap() error { return e.Err }

// Advise applies a policy to units in service, each of which needs its age. A
// horizon of 0 is about a tenth of the mean life of a new unit. Options.Cycles is
// the number of lives for each unit: by default, 5 million in all, and from 500
// to 100,000 each.
func Advise(ctx context.Context, m model.Model, units []Facts, policy model.Policy, horizon float64, o Options) (Advice, error) {
	facts := lists.Map(units, func(f Facts) inservice.Facts { return inservice.Facts(f) })
	found, err := inservice.Advise(ctx, m, facts, policy, horizon, simrun.Options(o))
	if unit, ok := errors.AsType[*inservice.UnitError](err); ok {
		err = (*UnitError)(unit)
	}
	if err != nil {
		return Advice{}, err
	}
	advice := Advice{Horizon: found.Horizon, Seed: o.Seed, Warnings: warn.Texts(found.Warnings), Doubts: found.Warnings}
	for _, u := range found.Units {
		advice.Units = append(advice.Units, UnitAdvice{
			Index: u.Index, Action: u.Action, Due: u.Due, Risk: u.Risk, Mean: u.Mean, SE: u.SE, Low: u.Low,
			Warnings: warn.Texts(u.Warnings), Doubts: u.Warnings,
		})
	}
	return advice, nil
}
