package optimize_test

import (
	"context"
	"fmt"
	"log"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/strength"
)

func ExampleBest() {
	m := model.Model{
		Arrivals: arrivals.Renewal{Gaps: dist.Exponential{Rate: 0.5}},
		Damage:   damage.IID{Dist: dist.Exponential{Rate: 0.5}},
		Strength: strength.Linear{Initial: 50, Rate: 1},
		Costs:    model.Costs{T: 1, N: 1, Z: 1, Failure: 6},
	}
	best, err := optimize.Best(context.Background(), m, optimize.Options{Over: []optimize.Trigger{optimize.N}})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v costs %.3f and saves %.0f%%\n", best.Policy, best.Rate, 100*best.Saving)
	// Output: N = 8 costs 0.070 and saves 70%
}
