package dist

import (
	"cmp"
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/special"
	"dmgsh/engine/rng"
)

// InverseGaussian is the time that a drifting Wiener process takes to reach a
// level. Its density is √(Shape/(2πx³))·exp(−Shape·(x − Mu)²/(2·Mu²·x)), its
// mean Mu and its variance Mu³/Shape.
type InverseGaussian struct{ Mu, Shape float64 }

// Validate implements Dist.
func (d InverseGaussian) Validate() error {
	return cmp.Or(guard.Positive("mean", d.Mu), guard.Positive("shape", d.Shape))
}

// Sample implements Dist, by the method of Michael, Schucany and Haas.
func (d InverseGaussian) Sample(r *rng.Stream) float64 {
	z := r.Normal()
	w := d.Mu / d.Shape * z * z / 2
	root := 1 + w + math.Sqrt(w)*math.Sqrt(2+w) // the larger root, which does not cancel
	if r.Uniform()*(1+root) <= 1 {
		return d.Mu * root
	}
	return d.Mu / root
}

// Mean implements Dist.
func (d InverseGaussian) Mean() float64 { return d.Mu }

// SD implements Dist.
func (d InverseGaussian) SD() float64 { return d.Mu * math.Sqrt(d.Mu/d.Shape) }

// Mode implements Unimodal.
func (d InverseGaussian) Mode() float64 {
	skew := 1.5 * d.Mu / d.Shape
	return d.Mu / (math.Hypot(1, skew) + skew)
}

// PDF implements Dist.
func (d InverseGaussian) PDF(x float64) float64 {
	if x <= 0 || math.IsInf(x, 1) {
		return 0
	}
	z, _ := d.scores(x)
	return special.NormalPDF(z) * math.Sqrt(d.Shape) / math.Sqrt(x) / x
}

// CDF implements Dist.
func (d InverseGaussian) CDF(x float64) float64 {
	z, reflected := d.scores(x)
	return min(special.NormalCDF(z)+special.NormalPDF(z)*special.Mills(reflected), 1)
}

// Survival implements Dist.
func (d InverseGaussian) Survival(x float64) float64 {
	z, reflected := d.scores(x)
	if z < 0 {
		return 1 - d.CDF(x)
	}
	return special.NormalPDF(z) * max(special.Mills(z)-special.Mills(reflected), 0)
}

// Quantile implements Dist.
func (d InverseGaussian) Quantile(p float64) float64 { return searchQuantile(d, p, 0, math.Inf(1)) }

// scores returns √(Shape/x)·(x/Mu ∓ 1), for the process and for its reflection.
func (d InverseGaussian) scores(x float64) (z, reflected float64) {
	if math.IsInf(x, 1) {
		return x, x
	}
	x = max(x, 0)
	root := math.Sqrt(d.Shape) / math.Sqrt(x)
	return root * ((x - d.Mu) / d.Mu), root * (x/d.Mu + 1)
}
