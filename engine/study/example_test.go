package study_test

import (
	"context"
	"fmt"
	"log"

	"dmgsh/engine/dist"
	"dmgsh/engine/model"
	"dmgsh/engine/optimize"
	"dmgsh/engine/study"
)

// bearing has a lifetime that is uniform from 0 to 100. Replacing it at age T
// costs (1 + 0.04·T) / (T − T²/200) per unit time.
var bearing = model.Model{Lifetime: dist.Uniform{Min: 0, Max: 100}, Costs: model.Costs{T: 1, Failure: 5}}

func ExampleCompare() {
	rows, err := study.Compare(context.Background(), bearing, []study.Candidate{
		{}, {Name: "today", Policy: model.Policy{T: 20}}, {Over: []optimize.Trigger{optimize.T}},
	}, study.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, row := range rows {
		fmt.Printf("%s: rate %.4f, excess %.4f\n", row.Name, row.Rate, row.Excess)
	}
	// Output:
	// run to failure: rate 0.1000, excess 0.0200
	// today: rate 0.1000, excess 0.0200
	// best T: rate 0.0800, excess 0.0000
}

func ExampleCurve() {
	ages := study.Axis{Trigger: model.T, Bounds: optimize.Bounds{Lo: 25, Hi: 75}, Points: 3}
	curve, err := study.Curve(context.Background(), bearing, model.Policy{}, ages, study.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, p := range curve.Points {
		fmt.Printf("%s: %.4f\n", p.Policy, p.Rate)
	}
	// Output:
	// T = 25: 0.0914
	// T = 50: 0.0800
	// T = 75: 0.0853
}

func ExampleSurface() {
	grid := study.Grid{Axes: []study.Axis{{Trigger: model.T, Values: []float64{25, 50, 75}}}, FailureCosts: []float64{2, 20}}
	rates, err := study.Surface(context.Background(), bearing, grid, study.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for k, cost := range rates.FailureCosts {
		best := rates.Cheapest(k)
		fmt.Printf("a failure costs %g: %s, rate %.4f\n", cost, best.Policy, rates.Rate(best, k))
	}
	// Output:
	// a failure costs 2: T = 75, rate 0.0373
	// a failure costs 20: T = 25, rate 0.2629
}
