package dist

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// Mixture draws from one of its components, picked by weight. The weights sum to 1.
type Mixture struct{ Components []Component }

// A Component is one distribution in a Mixture, with its probability.
type Component struct {
	Weight float64
	Dist   Dist
}

// Validate implements Dist.
func (d Mixture) Validate() error {
	if len(d.Components) == 0 {
		return errors.New("a mixture needs at least one component")
	}
	total := 0.0
	for i, c := range d.Components {
		if err := cmp.Or(guard.NonNegative("weight", c.Weight), validate(c.Dist)); err != nil {
			return fmt.Errorf("component %d: %w", i+1, err)
		}
		total += c.Weight
	}
	if math.Abs(total-1) > 1e-9 {
		return fmt.Errorf("the weights must sum to 1, got %.12g; divide each by their sum", total)
	}
	return nil
}

// Sample implements Dist.
func (d Mixture) Sample(r *rng.Stream) float64 {
	if r.Tilt() != nil {
		return d.pickInTurn(r).Sample(r)
	}
	for { // again only if rounding leaves the weights short of the draw
		u := r.Uniform()
		for _, c := range d.Components {
			u -= c.Weight
			if u < 0 {
				return c.Dist.Sample(r)
			}
		}
	}
}

// pickInTurn takes a draw for each component. That puts a rare one at an end of
// its draw's range, where a tilted stream can find it.
func (d Mixture) pickInTurn(r *rng.Stream) Dist {
	left := 0.0
	for _, c := range d.Components {
		left += c.Weight
	}
	last := len(d.Components) - 1
	for _, c := range d.Components[:last] {
		if r.Uniform()*left < c.Weight {
			return c.Dist
		}
		left -= c.Weight
	}
	return d.Components[last].Dist
}

// average weighs f over the components that can be drawn.
func (d Mixture) average(f func(Dist) float64) float64 {
	var sum, total float64
	for _, c := range d.Components {
		if c.Weight > 0 {
			sum += c.Weight * f(c.Dist)
			total += c.Weight
		}
	}
	return sum / total
}

// Mean implements Dist.
func (d Mixture) Mean() float64 { return d.average(Dist.Mean) }

// SD implements Dist.
func (d Mixture) SD() float64 {
	mean := d.Mean()
	if math.IsInf(mean, 0) {
		return math.Inf(1)
	}
	sd := 0.0
	for _, c := range d.Components {
		if c.Weight > 0 {
			sd = math.Hypot(sd, math.Sqrt(c.Weight)*math.Hypot(c.Dist.SD(), c.Dist.Mean()-mean))
		}
	}
	return sd
}

// PDF implements Dist.
func (d Mixture) PDF(x float64) float64 {
	return d.average(func(c Dist) float64 { return c.PDF(x) })
}

// CDF implements Dist.
func (d Mixture) CDF(x float64) float64 {
	return d.average(func(c Dist) float64 { return c.CDF(x) })
}

// Survival implements Dist.
func (d Mixture) Survival(x float64) float64 {
	return d.average(func(c Dist) float64 { return c.Survival(x) })
}

// Quantile implements Dist.
func (d Mixture) Quantile(p float64) float64 {
	lo, hi := math.Inf(1), math.Inf(-1)
	for _, c := range d.Components {
		if c.Weight > 0 {
			x := c.Dist.Quantile(p)
			lo, hi = min(lo, x), max(hi, x)
		}
	}
	return searchQuantile(d, p, lo, hi)
}
