package sim

import (
	"context"
	"fmt"
	"slices"

	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
	"dmgsh/engine/strength"
)

const (
	defaultHistories = 10
	// curvePoints is the number of ages at which a history samples the strength.
	curvePoints = 201
	// maxHistories and maxHistoryShocks, of all units together, bound the memory of one call.
	maxHistories     = 100_000
	maxHistoryShocks = 2_000_000
)

// A History is the life of one unit.
type History struct {
	// Shocks holds the total damage after each shock.
	Shocks []Reading
	// Steps holds all that happened before the end, in order.
	Steps []Step
	// Strength holds the strength at equal steps from age 0 to End, or if events
	// have changed it, at a few ages from each event to the next.
	Strength []Reading
	// Coupled is set if the strength is a function that may read what other parts store.
	Coupled bool
	End     float64
	// Cause is "T", "N", "Z" (for a margin too), "rule" or "failure".
	Cause string
	// Warnings, the same for all the histories of a call, say why they may not deserve trust.
	Warnings []string
	// Doubts holds the same warnings, with their kinds and figures.
	Doubts []model.Warning
}

// A Step is a point on the path of a unit's total damage, which is straight from
// one to the next, or level and then upright where the next is not "wear".
type Step struct {
	// Event is "shock", "inspection", "repair", "wear", "down" for a hidden failure, or a "failure" that is repaired.
	Event string
	// Total and Shocks are those after the event. Reading is an inspection's.
	Age, Total, Reading float64
	Shocks              int
}

// A Reading is a value at an age.
type Reading struct{ Age, Value float64 }

// Histories returns the first units that Evaluate would see under policy:
// o.Cycles of them, or 10. It takes no Precision.
func Histories(ctx context.Context, m model.Model, policy model.Policy, o Options) ([]History, error) {
	units, err := simrun.Options(o).FixedCycles(defaultHistories)
	if err != nil {
		return nil, err
	}
	if units > maxHistories {
		return nil, fmt.Errorf("ask for at most %d histories, got %d", maxHistories, units)
	}
	if units == 1 {
		o.Cycles = 0 // one unit is too few for a rate, but not for a history
	}
	_, isFixed := m.Strength.(strength.Solver)
	var all []History
	warnings, err := simrun.Options(o).With(ctx, m, []model.Policy{policy}, func(plan *walk.Plan) error {
		return plan.Alone(func(w *walk.Walker) {
			var recorded []History
			policy, room := w.Policy(0), maxHistoryShocks
			for unit := range units {
				recorded = append(recorded, record(w, policy, unit, &room, m.Lifetime != nil, o.Serial && !isFixed))
			}
			all = recorded
		})
	})
	if err != nil {
		return nil, err
	}
	texts := warn.Texts(warnings[0])
	for k := range all {
		all[k].Warnings, all[k].Doubts = texts, warnings[0]
	}
	return all, nil
}

func record(w *walk.Walker, policy *walk.Policy, unit int, room *int, lifetime, coupled bool) History {
	h := History{Strength: make([]Reading, 0, curvePoints), Coupled: coupled}
	w.Observe = func(event string) {
		step := Step{Event: event, Age: w.Age, Total: w.Total, Shocks: w.Shocks}
		if lifetime { // whose fatal shock is no more than a way to state it
			step.Total, step.Shocks = 0, 0
			if event == "shock" {
				h.Shocks = append(h.Shocks, Reading{w.Age, w.Total})
				return
			}
		}
		switch event {
		case "shock":
			h.Shocks = append(h.Shocks, Reading{w.Age, w.Total})
		case "inspection":
			step.Reading = w.Reading
		}
		h.Steps = append(h.Steps, step)
		*room--
		if *room < 0 {
			panic(fmt.Errorf("the histories would hold over %d shocks and other steps; ask for fewer units, or set T or N", maxHistoryShocks))
		}
	}
	// Where parts share state, a strength that is asked for afterwards may not be what the unit had.
	var had []Reading
	if coupled {
		w.ObserveTime = func(to float64) { had = appendStretch(had, w, to) }
	}
	w.Start(unit)
	cause := w.Walk(policy)
	h.End, h.Cause = w.Age, cause.Ending().String()
	if slices.ContainsFunc(had, func(r Reading) bool { return w.StrengthAt(r.Age) != r.Value }) {
		h.Strength = append(had, Reading{h.End, w.StrengthAt(h.End)})
		return h
	}
	for k := range curvePoints {
		age := h.End * (float64(k) / (curvePoints - 1))
		h.Strength = append(h.Strength, Reading{age, w.StrengthAt(age)})
	}
	return h
}

// appendStretch adds the strength from the unit's age up to another.
func appendStretch(readings []Reading, w *walk.Walker, to float64) []Reading {
	steps := 8
	if len(readings) > 4*curvePoints {
		steps = 1 // a stretch among so many looks straight
	}
	for k := range steps + 1 {
		age := to - (to-w.Age)*float64(steps-k)/float64(steps)
		readings = append(readings, Reading{age, w.StrengthAt(age)})
	}
	return readings
}
