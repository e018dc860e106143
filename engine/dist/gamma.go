package dist

import (
	"math"

	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/rng"
)

// Gamma has a density proportional to x^(Shape−1)·e^(−x/Scale), and mean
// Shape·Scale. Its rate is 1/Scale.
type Gamma struct{ Shape, Scale float64 }

// leastPositive stands in for values that underflow, as half do at shape 0.001.
const leastPositive = 0x1p-1022

// Validate implements Dist.
func (d Gamma) Validate() error { return validateShapeScale(d.Shape, d.Scale) }

// Sample implements Dist.
func (d Gamma) Sample(r *rng.Stream) float64 {
	if source := r.Tilt(); source != nil { // which works best where one draw decides
		return max(d.Scale*source.GammaQuantile(d.Shape, r.Uniform()), leastPositive)
	}
	if d.Shape >= 1 {
		return d.Scale * marsagliaTsang(r, d.Shape)
	}
	x := marsagliaTsang(r, d.Shape+1) * math.Exp(-r.Exponential()/d.Shape)
	return max(d.Scale*x, leastPositive)
}

// marsagliaTsang draws from the gamma distribution with scale 1 and shape ≥ 1.
func marsagliaTsang(r *rng.Stream, shape float64) float64 {
	d := shape - 1./3
	c := 1 / (3 * math.Sqrt(d))
	for {
		z := r.Normal()
		v := 1 + c*z
		if v <= 0 {
			continue
		}
		v *= v * v
		u, square := r.Uniform(), z*z
		if u < 1-0.0331*square*square || math.Log(u) < square/2+d*(1-v+math.Log(v)) {
			return d * v
		}
	}
}

// Mean implements Dist.
func (d Gamma) Mean() float64 { return d.Shape * d.Scale }

// SD implements Dist.
func (d Gamma) SD() float64 { return math.Sqrt(d.Shape) * d.Scale }

// Mode implements Unimodal.
func (d Gamma) Mode() float64 { return max(d.Shape-1, 0) * d.Scale }

// PDF implements Dist.
func (d Gamma) PDF(x float64) float64 {
	z := x / d.Scale
	if z <= 0 || math.IsInf(z, 1) {
		return edgeDensity(z, d.Shape, d.Scale)
	}
	return math.Exp(special.GammaLogPDF(d.Shape, z)) / d.Scale
}

// CDF implements Dist.
func (d Gamma) CDF(x float64) float64 { return special.GammaP(d.Shape, x/d.Scale) }

// Survival implements Dist.
func (d Gamma) Survival(x float64) float64 { return special.GammaQ(d.Shape, x/d.Scale) }

// Quantile implements Dist.
func (d Gamma) Quantile(p float64) float64 {
	if p == 0 {
		return 0
	}
	return max(d.Scale*special.GammaQuantile(d.Shape, p), leastPositive)
}
