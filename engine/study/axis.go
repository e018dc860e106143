package study

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/sim"
	"dmgsh/internal/numeric"
)

// DefaultPoints is how many values an axis has unless it says.
const DefaultPoints = 41

// shortDigits is how many digits a value has that the user did not give, as tables print triggers whole.
const shortDigits = 5

// repairedLives is how much further T reaches where units are repaired.
const repairedLives = 2

// An Axis is a trigger to vary. It takes the listed Values, or else so many
// Points spread over Bounds, or if those are zero over the range that units reach.
type Axis struct {
	Trigger model.Trigger
	Values  []float64
	Bounds  optimize.Bounds
	Points  int
}

// FillAxes returns axes with rising Values, and with the Bounds that it picked, for
// units under the policy base.
func FillAxes(ctx context.Context, m model.Model, base model.Policy, axes []Axis, o Options) ([]Axis, error) {
	axes = slices.Clone(axes)
	units := sync.OnceValues(func() ([]sim.History, error) { return sampleUnits(ctx, walk.UntilFailure(m), base, o.Sim) })
	for k := range axes {
		a := &axes[k]
		if err := a.validate(axes[:k]); err != nil {
			return nil, err
		}
		if len(a.Values) > 0 {
			a.Values = slices.Compact(slices.Sorted(slices.Values(a.Values)))
			continue
		}
		if a.Bounds == (optimize.Bounds{}) {
			sample, err := units()
			if err != nil {
				return nil, fmt.Errorf("cannot pick a range for %s, so give bounds or a list of values: %w", a.Trigger, err)
			}
			lo, hi := reach(sample, a.Trigger.Info())
			if a.Trigger == model.T && (m.Repairs.Failure != nil || varies(axes, model.RepairLevel)) {
				hi *= repairedLives
			}
			if math.IsInf(hi, 1) || a.Trigger == model.Margin && m.Strength == nil {
				return nil, fmt.Errorf("cannot pick a range for %s, as the strength is unlimited; give bounds or a list of values", a.Trigger)
			}
			a.Bounds = optimize.Bounds{Lo: numeric.Rounded(lo, shortDigits), Hi: numeric.Rounded(hi, shortDigits)}
		}
		a.Values = a.spread()
		if len(a.Values) == 0 {
			return nil, fmt.Errorf("%s has no values from %g to %g; give a list of them", a.Trigger, a.Bounds.Lo, a.Bounds.Hi)
		}
	}
	return axes, nil
}

func varies(axes []Axis, t model.Trigger) bool {
	return slices.ContainsFunc(axes, func(a Axis) bool { return a.Trigger == t })
}

func (a Axis) validate(earlier []Axis) error {
	switch {
	case varies(earlier, a.Trigger) || !slices.Contains(model.Triggers(), a.Trigger):
		return fmt.Errorf("each axis needs its own trigger, one of %v; got %q", model.Triggers(), a.Trigger)
	case a.Points < 0 || a.Points > mostPolicies:
		return fmt.Errorf("%s must have from 1 to %d points, got %d", a.Trigger, mostPolicies, a.Points)
	case !(a.Bounds.Lo >= 0 && a.Bounds.Lo <= a.Bounds.Hi && a.Bounds.Hi <= math.MaxFloat64):
		return fmt.Errorf("the bounds of %s must be finite, with 0 ≤ lo ≤ hi; got %g and %g", a.Trigger, a.Bounds.Lo, a.Bounds.Hi)
	}
	whole := a.Trigger.Info().Measures == model.Shocks
	for _, x := range a.Values {
		if !(x > 0 || x == a.Trigger.Never()) || whole && x != math.Trunc(x) {
			return fmt.Errorf("%s cannot have the value %g", a.Trigger, x)
		}
	}
	return nil
}

// sampleUnits takes fewer units where their histories are too long to keep.
func sampleUnits(ctx context.Context, m model.Model, base model.Policy, o sim.Options) ([]sim.History, error) {
	o.Cycles, o.Progress = 200, nil
	units, err := sim.Histories(ctx, m, base, o)
	if err != nil && !errors.Is(err, ctx.Err()) {
		o.Cycles = 4
		return sim.Histories(ctx, m, base, o)
	}
	return units, err
}

// reach is the range in which a trigger matters: from well before the typical
// unit ends to where most have.
func reach(units []sim.History, info model.TriggerInfo) (lo, hi float64) {
	ends := make([]float64, len(units))
	for k, h := range units {
		switch info.Measures {
		case model.Age:
			ends[k] = h.End
		case model.Shocks:
			ends[k] = float64(len(h.Shocks))
		case model.Total:
			for _, step := range h.Steps {
				ends[k] = max(ends[k], min(step.Total, h.Strength[0].Value))
			}
		case model.Reserve:
			ends[k] = h.Strength[0].Value
		}
	}
	slices.Sort(ends)
	typical, most := ends[len(ends)/2], ends[len(ends)*9/10]
	switch {
	case info.Measures == model.Reserve:
		return 0, typical / 2
	case info.Plans == model.Inspect: // it comes several times in a life
		return typical / 40, typical * 3 / 4
	}
	return typical / 5, most
}

func (a Axis) spread() []float64 {
	lo, hi, whole := a.Bounds.Lo, a.Bounds.Hi, a.Trigger.Info().Measures == model.Shocks
	if whole {
		lo, hi = max(math.Ceil(lo), 1), math.Floor(hi)
	}
	if lo > hi {
		return nil
	}
	values := numeric.Spaced(lo, hi, cmp.Or(a.Points, DefaultPoints), false)
	// Close values need more digits to stay evenly spaced.
	digits := int(min(max(math.Ceil(math.Log10(hi/(hi-lo)*float64(len(values))))+2, shortDigits), 17))
	for k, x := range values {
		if whole {
			values[k] = math.Round(x)
		} else if x != lo && x != hi {
			values[k] = numeric.Rounded(x, digits)
		}
	}
	return slices.DeleteFunc(slices.Compact(values), func(x float64) bool { return x == 0 && a.Trigger.Never() != 0 })
}
