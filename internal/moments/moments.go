// Package moments finds the distribution of a family that has a given mean and
// standard deviation, by the method of moments.
package moments

import (
	"math"

	"dmgsh/engine/dist"
	"dmgsh/internal/numeric"
)

// A Family has two parameters, called its shape and its scale whatever they are.
type Family struct {
	build func(shape, scale float64) dist.Dist
	// shapeOf gives the shape for a mean and an sd, and scaleOf the scale for a shape and a mean.
	shapeOf, scaleOf func(float64, float64) float64
}

// The families.
var (
	Weibull     = scaleFamily(func(shape, scale float64) dist.Dist { return dist.Weibull{Shape: shape, Scale: scale} })
	Pareto      = scaleFamily(func(shape, scale float64) dist.Dist { return dist.Pareto{Shape: shape, Scale: scale} })
	LogLogistic = scaleFamily(func(shape, scale float64) dist.Dist { return dist.LogLogistic{Shape: shape, Scale: scale} })

	Gamma = Family{
		build:   func(shape, scale float64) dist.Dist { return dist.Gamma{Shape: shape, Scale: scale} },
		shapeOf: func(mean, sd float64) float64 { return (mean / sd) * (mean / sd) },
		scaleOf: func(shape, mean float64) float64 { return mean / shape },
	}
	Lognormal = Family{
		build:   func(sigma, mu float64) dist.Dist { return dist.Lognormal{Mu: mu, Sigma: sigma} },
		shapeOf: func(mean, sd float64) float64 { return math.Sqrt(math.Log1p((sd / mean) * (sd / mean))) },
		scaleOf: func(sigma, mean float64) float64 { return math.Log(mean) - sigma*sigma/2 },
	}
	InverseGaussian = Family{
		build:   func(shape, mean float64) dist.Dist { return dist.InverseGaussian{Mu: mean, Shape: shape} },
		shapeOf: func(mean, sd float64) float64 { return mean * (mean / sd) * (mean / sd) },
		scaleOf: func(_, mean float64) float64 { return mean },
	}
	Uniform = Family{
		build:   func(lo, hi float64) dist.Dist { return dist.Uniform{Min: lo, Max: hi} },
		shapeOf: func(mean, sd float64) float64 { return mean - math.Sqrt(3)*sd },
		scaleOf: func(lo, mean float64) float64 { return mean + (mean - lo) },
	}
)

// scaleFamily is a family whose sd / mean falls as its shape grows.
func scaleFamily(build func(shape, scale float64) dist.Dist) Family {
	return Family{
		build: build,
		shapeOf: func(mean, sd float64) float64 {
			return numeric.Least(1e-2, 1e12, func(shape float64) bool {
				d := build(shape, 1)
				return d.SD()/d.Mean() < sd/mean // false also where the moments are infinite
			})
		},
		scaleOf: func(shape, mean float64) float64 {
			unit := build(shape, 1)
			if unit.Validate() == nil {
				return mean / unit.Mean()
			}
			return math.NaN()
		},
	}
}

// Solve returns the member with this mean, and either this sd or this shape; the other is NaN.
// d is nil if the family has no such member.
func (f Family) Solve(mean, sd, givenShape float64) (d dist.Dist, shape, scale float64) {
	shape = givenShape
	if !math.IsNaN(sd) {
		shape = f.shapeOf(mean, sd)
	}
	scale = f.scaleOf(shape, mean)
	d = f.build(shape, scale)
	const slack = 1e-6
	hasMean := d.Validate() == nil && math.Abs(d.Mean()-mean) <= slack*(math.Abs(mean)+math.Abs(scale))
	if hasMean && (math.IsNaN(sd) || math.Abs(d.SD()/sd-1) <= slack && sd > 0) {
		return d, shape, scale
	}
	return nil, 0, 0
}
