package sim_test

import (
	"context"
	"fmt"
	"log"

	"dmgsh/engine/arrivals"
	"dmgsh/engine/damage"
	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/sim"
	"dmgsh/engine/strength"
)

func ExampleEvaluate() {
	m := model.Model{
		Arrivals: arrivals.Renewal{Gaps: dist.Exponential{Rate: 0.5}},
		Damage:   damage.IID{Dist: dist.Exponential{Rate: 0.5}},
		Strength: strength.Linear{Initial: 50, Rate: 1},
		Costs:    model.Costs{T: 1, N: 1, Z: 1, Failure: 6},
	}
	r, err := sim.Evaluate(context.Background(), m, model.Policy{T: 24.2, N: 13, Z: 21.5}, sim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v: cost rate %.3f\n", r.Policy, r.Rate)
	// Output: T = 24.2, N = 13, Z = 21.5: cost rate 0.053
}

// One simulation serves every failure cost.
func ExampleSurface_Best() {
	m := model.Model{
		Arrivals: arrivals.Renewal{Gaps: dist.Exponential{Rate: 0.5}},
		Damage:   damage.IID{Dist: dist.Exponential{Rate: 0.5}},
		Strength: strength.Linear{Initial: 50, Rate: 1},
	}
	grid := sim.Grid{N: []int{6, 7, 8, 9, 10, 11, 12}}
	surface, err := sim.NewSurface(context.Background(), m, grid, sim.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, failure := range []float64{2, 4, 6} {
		best, _ := surface.Best(model.Costs{N: 1, Failure: failure})
		fmt.Printf("failure cost %g: %v\n", failure, grid.Policy(best))
	}
	// Output:
	// failure cost 2: N = 10
	// failure cost 4: N = 9
	// failure cost 6: N = 8
}
