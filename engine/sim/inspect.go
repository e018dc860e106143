package sim

import (
	"context"

	"dmgsh/engine/internal/simrun"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
)

// An Inspection says how a run searches the curves that are only functions.
type Inspection struct {
	// Resolution is the step in age, 0 if no curve needs one. A dip that is
	// briefer may be missed. Beyond 8 typical cycles, the step grows with age.
	Resolution float64
	// Rises is set if such a strength was seen to rise.
	Rises bool
	// ZRises and NRises say the same of a moving trigger.
	ZRises, NRises bool
}

// Inspect runs a few units to find how m would be simulated under policy.
func Inspect(ctx context.Context, m model.Model, policy model.Policy, o Options) (Inspection, error) {
	var found Inspection
	_, err := simrun.Options(o).With(ctx, walk.UntilFailure(m), []model.Policy{policy}, func(plan *walk.Plan) error {
		step, rises := plan.Scanning()
		found = Inspection{Resolution: step, Rises: rises("strength"), ZRises: rises("Z"), NRises: rises("N")}
		units, shocks := 256, 10_000
		if found.Resolution == 0 {
			units, shocks = 16, 200 // only to meet each part, whose cost may grow with the shocks
		}
		return plan.Alone(func(w *walk.Walker) {
			followed := w.Policy(0)
			followed.N = min(followed.N, shocks)
			for unit := range units {
				w.Start(unit)
				w.Walk(followed)
			}
		})
	})
	return found, err
}
