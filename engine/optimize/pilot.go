package optimize

import (
	"context"
	"math"
	"slices"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

// A pilot holds the scales of a model, from a few units.
type pilot struct {
	// seen holds the rising positive values that units pass through, and steps those that many meet.
	seen, steps byQuantity
	// intervals holds rising values for inspect, which comes several times in a life.
	intervals []float64
	// shocks is the mean number in a cycle.
	shocks float64
}

type byQuantity [model.Reserve + 1][]float64

const (
	pilotUnits = 256
	// pilotShocks cuts a pilot of very long cycles short, though not below pilotLeast units.
	pilotShocks, pilotLeast = 2_000_000, 8
)

// follow does work with one walker of the pilot's histories under policy. It may start again.
func (p *problem) follow(ctx context.Context, policy model.Policy, o sim.Options, work func(*walk.Walker)) error {
	settings := walk.Settings{Seed: p.seed(pilotHistories), MaxShocks: o.MaxShocks, Serial: o.Serial}
	_, err := walk.With(ctx, p.model, []model.Policy{policy}, settings, func(plan *walk.Plan) error { return plan.Alone(work) })
	return err
}

// runPilot follows up to the given number of units under policy.
func (p *problem) runPilot(ctx context.Context, policy model.Policy, units int) (found pilot, err error) {
	err = p.follow(ctx, policy, p.Sim, func(w *walk.Walker) {
		var fresh pilot
		fresh.fill(w, units)
		found = fresh
	})
	if curve, ok := p.model.Strength.(strength.Solver); ok && err == nil {
		found.addWearOutAges(curve)
	}
	return found, err
}

func (p *pilot) fill(w *walk.Walker, units int) {
	note := func(q model.Quantity, x float64) {
		if x > 0 && x <= math.MaxFloat64/16 { // an axis reaches out to a few times the highest
			p.seen[q] = append(p.seen[q], x)
		}
	}
	var met byQuantity
	latest := *w.Policy(0)
	unit := 0
	for ; unit < units && (unit < pilotLeast || p.shocks < pilotShocks); unit++ {
		w.Start(unit)
		if w.Walk(&latest) != walk.ByT {
			met[model.Age] = append(met[model.Age], w.Age)
		}
		end, early := w.Age, latest
		p.shocks += float64(w.Shocks)
		note(model.Total, w.Total)
		// Live it again, to look in at a point along the way and just before the end.
		// Multiples of the golden ratio spread those points evenly.
		w.Start(unit)
		_, along := math.Modf(float64(unit+1) * math.Phi)
		shocks := 0
		for _, fraction := range []float64{along, 1 - 1e-9} {
			early.T = fraction * end
			if w.Walk(&early) != walk.ByT {
				break
			}
			note(model.Age, w.Age)
			note(model.Shocks, float64(w.Shocks+1))
			note(model.Total, w.Total)
			note(model.Reserve, w.StrengthAt(w.Age)-w.Total)
			if w.Shocks > shocks {
				met[model.Age], met[model.Total] = append(met[model.Age], w.LastShock), append(met[model.Total], w.Total)
			}
			shocks = w.Shocks
		}
	}
	p.shocks /= float64(unit)
	p.steps = repeatedIn(met)
	if p.hasSteps() { // most models have none, and are spared the closer look
		p.steps = findSteps(w, unit, met)
	}
	for _, seen := range p.seen {
		slices.Sort(seen)
	}
}

func (p *pilot) hasSteps() bool {
	return slices.ContainsFunc(p.steps[:], func(steps []float64) bool { return steps != nil })
}

// valuesOf returns the rising values that matter to t.
func (p *pilot) valuesOf(t model.Trigger) []float64 {
	if t == model.InspectionInterval {
		return p.intervals
	}
	return p.seen[measure(t)]
}

// nearZero reports whether x is as good as 0 beside the values of t that units pass through.
func (p *pilot) nearZero(t model.Trigger, x float64) bool {
	seen := p.valuesOf(t)
	return len(seen) > 0 && x < near*seen[len(seen)*3/4]
}
