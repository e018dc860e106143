package optimize

import (
	"context"
	"math"
	"slices"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// A pilot holds the scales of a model, from a few units.
type pilot struct {
	// seen holds, for each trigger, the rising positive values that units pass through.
	seen map[Trigger][]float64
	// steps holds the rising steps of each trigger that has any.
	steps map[Trigger][]float64
	// shocks is the mean number in a cycle.
	shocks float64
}

const (
	pilotUnits = 256
	// pilotShocks cuts a pilot of very long cycles short, though not below pilotLeast units.
	pilotShocks, pilotLeast = 2_000_000, 8
)

// runPilot follows up to the given number of units under policy.
func (p *problem) runPilot(ctx context.Context, policy model.Policy, units int) (pilot, error) {
	var found pilot
	o := p.Sim
	settings := walk.Settings{Seed: p.seed(pilotHistories), MaxShocks: o.MaxShocks, Serial: o.Serial}
	_, err := walk.With(ctx, p.model, []model.Policy{policy}, settings, func(plan *walk.Plan) error {
		return walk.Blocks[pilot]{
			Last: units, Size: units,
			NewFiller: func(w *walk.Walker) func(*pilot, int, int) {
				return func(tally *pilot, _, hi int) { tally.fill(w, hi) }
			},
			Merge: func(tally *pilot, _ int) { found = *tally },
		}.Run(plan)
	})
	return found, err
}

func (p *pilot) fill(w *walk.Walker, units int) {
	var seen [4][]float64
	note := func(values ...float64) {
		for k, x := range values {
			if x > 0 && x <= math.MaxFloat64/16 {
				seen[k] = append(seen[k], x)
			}
		}
	}
	met := map[Trigger][]float64{}
	latest := *w.Policy(0)
	unit := 0
	for ; unit < units && (unit < pilotLeast || p.shocks < pilotShocks); unit++ {
		w.Start(unit)
		if w.Walk(&latest) != walk.ByT {
			met[T] = append(met[T], w.Age)
		}
		end, early := w.Age, latest
		p.shocks += float64(w.Shocks)
		note(0, 0, w.Total)
		// Live it again, to look in at a point along the way and just before the end.
		w.Start(unit)
		_, along := math.Modf(float64(unit+1) * math.Phi)
		shocks := 0
		for _, fraction := range []float64{along, 1 - 1e-9} {
			if early.T = fraction * end; w.Walk(&early) != walk.ByT {
				break
			}
			note(w.Age, float64(w.Shocks+1), w.Total, w.StrengthAt(w.Age)-w.Total)
			if w.Shocks > shocks {
				met[T], met[Z] = append(met[T], w.LastShock), append(met[Z], w.Total)
			}
			shocks = w.Shocks
		}
	}
	p.shocks /= float64(unit)
	if len(repeatedIn(met)) > 0 { // most models have no steps, and are spared the closer look
		p.steps = findSteps(w, unit, met)
	}
	p.seen = map[Trigger][]float64{}
	for k, t := range triggers {
		slices.Sort(seen[k])
		p.seen[t] = seen[k]
	}
}

// nearZero reports whether x is as good as 0 beside the values of t that units pass through.
func (p *pilot) nearZero(t Trigger, x float64) bool {
	seen := p.seen[t]
	return len(seen) > 0 && x < near*seen[len(seen)*3/4]
}
