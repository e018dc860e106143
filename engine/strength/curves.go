package strength

import (
	"cmp"
	"math"

	"dmgsh/engine/internal/guard"
)

// Constant is a strength that does not wear.
type Constant float64

// Validate implements Process.
func (c Constant) Validate() error { return guard.Positive("a constant strength", float64(c)) }

// NewSampler implements Process.
func (c Constant) NewSampler() Sampler { return fixed{c} }

// At implements Curve.
func (c Constant) At(float64) float64 { return float64(c) }

// Crossing implements Solver.
func (c Constant) Crossing(level, from, _ float64) float64 {
	if float64(c) <= level {
		return from
	}
	return math.Inf(1)
}

// Linear is max(Initial − Rate·t, 0).
type Linear struct{ Initial, Rate float64 }

// Validate implements Process.
func (c Linear) Validate() error { return validateWear(c.Initial, c.Rate) }

// NewSampler implements Process.
func (c Linear) NewSampler() Sampler { return fixed{c} }

// At implements Curve.
func (c Linear) At(t float64) float64 {
	if c.Rate == 0 {
		return c.Initial
	}
	return max(c.Initial-float64(c.Rate*t), 0)
}

// Crossing implements Solver.
func (c Linear) Crossing(level, from, to float64) float64 {
	if c.At(to) > level {
		return math.Inf(1)
	}
	if level >= c.Initial {
		return from
	}
	return min(max((c.Initial-level)/c.Rate, from), to)
}

// Exponential is Initial·e^(−Rate·t).
type Exponential struct{ Initial, Rate float64 }

// Validate implements Process.
func (c Exponential) Validate() error { return validateWear(c.Initial, c.Rate) }

// NewSampler implements Process.
func (c Exponential) NewSampler() Sampler { return fixed{c} }

// At implements Curve.
func (c Exponential) At(t float64) float64 {
	if c.Rate == 0 {
		return c.Initial
	}
	return c.Initial * math.Exp(-c.Rate*t)
}

// Crossing implements Solver. The curve never reaches 0, even where At underflows.
func (c Exponential) Crossing(level, from, to float64) float64 {
	if level <= 0 || c.At(to) > level {
		return math.Inf(1)
	}
	if level >= c.Initial {
		return from
	}
	return min(max((math.Log(c.Initial)-math.Log(level))/c.Rate, from), to)
}

func validateWear(initial, rate float64) error {
	return cmp.Or(guard.Positive("initial", initial), guard.NonNegative("rate", rate))
}
