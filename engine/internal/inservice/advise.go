// Package inservice finds the remaining life of units in service, and what a policy does with them.
package inservice

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"dmgsh/engine/internal/estimate"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/internal/survivor"
	"dmgsh/engine/model"
	"dmgsh/internal/numeric"
)

// lowShare is the share of remaining lives that are no longer than UnitAdvice.Low.
const lowShare = 0.1

// Advice says what to do about some units in service, the most urgent first.
type Advice struct {
	Units    []UnitAdvice
	Horizon  float64
	Warnings []model.Warning
}

// UnitAdvice is the advice on one unit. sim.UnitAdvice documents its fields.
type UnitAdvice struct {
	Index                    int
	Action                   model.Action
	Due, Risk, Mean, SE, Low float64
	Warnings                 []model.Warning
}

// A UnitError is about the unit at Index, from 0.
type UnitError struct {
	Index int
	Err   error
}

func (e *UnitError) Error() string { return fmt.Sprintf("unit %d: %v", e.Index+1, e.Err) }
func (e *UnitError) Unwrap() error { return e.Err }

// A factsError is about the unit in service, and not about the simulated one that met it.
type factsError struct{ error }

func (e *factsError) Unwrap() error { return e.error }

// withoutPlace drops the place in the run from an error that has none.
func withoutPlace(err error) error {
	if unit, ok := errors.AsType[*UnitError](err); ok {
		return unit
	}
	if facts, ok := errors.AsType[*factsError](err); ok {
		return facts.error
	}
	return err
}

// Advise applies a policy to units in service, as sim.Advise says.
func Advise(ctx context.Context, m model.Model, units []Facts, policy model.Policy, horizon float64, o simrun.Options) (Advice, error) {
	if err := cmp.Or(m.Validate(), o.Validate(), guard.NonNegative("horizon", horizon)); err != nil {
		return Advice{}, err
	}
	if err := policy.Validate(m); err != nil {
		return Advice{}, err
	}
	lives, err := o.FixedCycles(min(max(5_000_000/max(len(units), 1), 500), simrun.DefaultCycles))
	if err != nil {
		return Advice{}, err
	}
	f := fleet{model: m, policy: policy, options: o, lives: lives, Advice: Advice{Horizon: horizon}}
	if err := f.addUnits(units); err != nil {
		return Advice{}, err
	}
	for _, step := range []func(context.Context) error{f.chooseHorizon, f.assessEach, f.assessByAge, f.assessExactly} {
		if err := step(ctx); err != nil {
			return Advice{}, withoutPlace(err)
		}
	}
	urgency := [...]int{model.Replace: 0, model.Repair: 1, model.Inspect: 2, model.Keep: 3}
	slices.SortStableFunc(f.Units, func(a, b UnitAdvice) int {
		return cmp.Or(cmp.Compare(urgency[a.Action], urgency[b.Action]), cmp.Compare(b.Risk, a.Risk), cmp.Compare(a.Mean, b.Mean))
	})
	return f.Advice, nil
}

// A fleet is the work of Advise.
type fleet struct {
	Advice
	model   model.Model
	policy  model.Policy
	options simrun.Options
	lives   int
	facts   []survivor.Facts
	ways    []way
}

// A way is how a unit's remaining life is found.
type way uint8

const (
	alone way = iota
	byAge     // only its age is known, so it can share lives with others
	exactly
)

// assessed lists the units that are assessed in the given way.
func (f *fleet) assessed(w way) (units []int) {
	for k := range f.ways {
		if f.ways[k] == w {
			units = append(units, k)
		}
	}
	return units
}

func (f *fleet) addUnits(units []Facts) error {
	for k, unit := range units {
		if unit.Age == nil {
			return &UnitError{k, errors.New("age is missing")}
		}
		facts, err := unit.plain().Completed(&f.model)
		if err != nil {
			return &UnitError{k, err}
		}
		f.facts, f.Units = append(f.facts, facts), append(f.Units, UnitAdvice{Index: k})
		f.ways = append(f.ways, alone)
		switch {
		case exactRemaining(&f.model, facts) != nil:
			f.ways[k] = exactly
		case unit.plain().OnlyAge() && f.model.Repairs.Failure == nil:
			f.ways[k] = byAge
		}
	}
	return nil
}

func (f *fleet) chooseHorizon(ctx context.Context) error {
	if f.Horizon > 0 {
		return nil
	}
	o := f.options
	o.Cycles, o.Progress = 10_000, nil
	lives, err := estimate.Lifetime(ctx, f.model, o)
	if err == nil {
		f.Horizon = numeric.Rounded(lives.Mean/10, 1)
	}
	return err
}
