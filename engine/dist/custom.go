package dist

import (
	"errors"
	"fmt"
	"math"

	"dmgsh/engine/rng"
)

// Custom is a distribution given by functions, which must be safe for
// concurrent use. Only Sampler is required, and is enough for simulation.
//
// What is not given is derived numerically from Cumulative. Without that,
// HasCDF is false, and a method that needs it panics with an error, which the
// engine's entry points return.
type Custom struct {
	Sampler func(r *rng.Stream) float64
	// Cumulative is the CDF. Its results are clamped to [0, 1], and if it is 0
	// at 0 it is not asked about negative values.
	Cumulative func(x float64) float64
	// Density is the PDF, and Inverse the quantile function.
	Density, Inverse func(float64) float64
}

var errNoCDF = errors.New("this distribution has only a sampler; give it a cdf to use its probabilities, quantiles or moments")

// Validate implements Dist.
func (d Custom) Validate() error {
	if d.Sampler == nil {
		return errors.New("a custom distribution needs a sampler")
	}
	return nil
}

// Sample implements Dist.
func (d Custom) Sample(r *rng.Stream) float64 { return d.Sampler(r) }

// Mean implements Dist.
func (d Custom) Mean() float64 { return integratedMean(d) }

// SD implements Dist.
func (d Custom) SD() float64 { return integratedSD(d) }

// CDF implements Dist.
func (d Custom) CDF(x float64) float64 {
	switch {
	case d.Cumulative == nil:
		panic(errNoCDF)
	case math.IsInf(x, 1):
		return 1
	case math.IsInf(x, -1) || x < 0 && d.CDF(0) == 0:
		return 0
	}
	p := d.Cumulative(x)
	if math.IsNaN(p) {
		panic(fmt.Errorf("cdf(%g) is NaN; it must give a probability", x))
	}
	return clamp(p, 0, 1)
}

// Survival implements Dist. Being 1 − CDF, it is good to 1e-16 only in absolute terms.
func (d Custom) Survival(x float64) float64 { return 1 - d.CDF(x) }

// PDF implements Dist.
func (d Custom) PDF(x float64) float64 {
	if math.IsInf(x, 0) || x < 0 && d.Cumulative != nil && d.CDF(x) == 0 {
		return 0
	}
	if d.Density != nil {
		return d.Density(x)
	}
	return d.slope(x)
}

// slope differentiates the CDF, over a step that holds little probability.
func (d Custom) slope(x float64) float64 {
	step, floor := 1e-5*math.Abs(x), 0.0
	if d.CDF(before(0)) > 0 {
		floor = math.Inf(-1)
	}
	if x == 0 || floor < 0 {
		step = max(step, 1e-7*(d.Quantile(0.9)-d.Quantile(0.1)))
	}
	for ; x+step > x; step /= 16 {
		lo, hi := max(x-step, floor), x+step
		if mass := d.CDF(hi) - d.CDF(min(lo, before(x))); mass < 1e-4 {
			return max(mass, 0) / (hi - lo)
		}
	}
	return math.Inf(1)
}

// Quantile implements Dist.
func (d Custom) Quantile(p float64) float64 {
	switch {
	case d.Inverse != nil:
		return d.Inverse(p)
	case p == 0:
		first := d.search(math.SmallestNonzeroFloat64)
		if d.isEnd(first, d.search(1e-12)) {
			return first
		}
		if first < 0 {
			return math.Inf(-1)
		}
		return 0
	case p == 1 && !d.isEnd(d.search(1), d.search(1-1e-12)):
		return math.Inf(1)
	}
	return d.search(p)
}

// isEnd tells a true end of the support from where a tail merely rounds away,
// by how close it is to a quantile near it.
func (d Custom) isEnd(x, near float64) bool {
	return math.Abs(x-near) <= 1e-4*min(math.Abs(near), math.Abs(near-d.search(0.5)))
}

// search inverts the CDF. It works outward from ±1, because a user's formula
// may overflow far beyond its quantiles.
func (d Custom) search(p float64) float64 {
	reached := func(x float64) bool { return d.CDF(x) >= p }
	if !reached(0) {
		x := leastAbove(0, reached)
		if math.IsInf(x, 1) && p < 0.999 {
			panic(fmt.Errorf("the cdf never reaches %g; it must rise from 0 to 1", p))
		}
		return x
	}
	return 0 - before(leastAbove(0, func(x float64) bool { return !reached(-x) }))
}
