package survivor

import (
	"fmt"
	"math"

	"dmgsh/engine/dist"
	"dmgsh/engine/strength"
)

// A decay is a strength that falls at a rate, which each unit draws with its initial value.
type decay struct {
	initial, rate dist.Dist
	exponential   bool
}

// decayOf returns nil for any other strength.
func decayOf(p strength.Process) *decay {
	switch p := p.(type) {
	case strength.RandomLinear:
		return &decay{p.Initial, p.Rate, false}
	case strength.RandomExponential:
		return &decay{p.Initial, p.Rate, true}
	case strength.Wiener:
		if p.Sigma == 0 {
			return &decay{dist.Constant{Value: p.Initial}, dist.Constant{Value: p.Rate}, false}
		}
	}
	return nil
}

func (d *decay) curve(initial, rate float64) strength.Solver {
	switch {
	case initial == 0:
		return strength.Constant(0)
	case d.exponential:
		return strength.Exponential{Initial: initial, Rate: rate}
	}
	return strength.Linear{Initial: initial, Rate: rate}
}

func (d *decay) certainAt(age float64) bool {
	_, initial := d.initial.(dist.Constant)
	_, rate := d.rate.(dist.Constant)
	return initial && (rate || age == 0)
}

// through returns the curve through a measurement, or nil if that leaves the rate in doubt.
func (d *decay) through(age, value float64) (strength.Solver, error) {
	if rate, ok := d.rate.(dist.Constant); ok {
		return movedTo(d.curve(1, rate.Value), age, value), nil
	}
	initial, ok := d.initial.(dist.Constant)
	switch {
	case !ok || age == 0:
		return nil, nil
	case value > initial.Value:
		return nil, fmt.Errorf("strength is %g, but in this model it starts at %g and only falls", value, initial.Value)
	case d.exponential:
		return d.curve(initial.Value, math.Log(initial.Value/value)/age), nil
	}
	return d.curve(initial.Value, (initial.Value-value)/age), nil
}

// movedTo returns c raised or lowered to pass through a measurement. It keeps its rate.
func movedTo(c strength.Solver, age, value float64) strength.Solver {
	switch c := c.(type) {
	case strength.Constant:
		return strength.Constant(value)
	case strength.Linear:
		return strength.Linear{Initial: value + c.Rate*age, Rate: c.Rate}
	case strength.Exponential:
		return strength.Exponential{Initial: value * math.Exp(c.Rate*age), Rate: c.Rate}
	}
	return scaled{c, value / c.At(age)}
}

type scaled struct {
	curve strength.Solver
	by    float64
}

func (c scaled) At(t float64) float64 { return c.by * c.curve.At(t) }

func (c scaled) Crossing(level, from, to float64) float64 {
	return c.curve.Crossing(level/c.by, from, to)
}

// lenient takes a total that is a little too high for the known one. Otherwise
// the pasts that match from above would leave out the weakest survivors.
type lenient struct {
	strength.Solver
	total float64
}

func (c lenient) Crossing(level, from, to float64) float64 {
	return c.Solver.Crossing(min(level, c.total), from, to)
}

// unbreakable stands in for a strength that has no bearing on the past.
const unbreakable = strength.Constant(1e300)
