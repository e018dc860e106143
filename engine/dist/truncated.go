package dist

import (
	"cmp"
	"fmt"

	"dmgsh/engine/rng"
	"dmgsh/internal/numeric"
)

// Truncated is Dist given that Min ≤ X ≤ Max. An open end is −Inf or +Inf.
type Truncated struct {
	Dist     Dist
	Min, Max float64
}

// Validate implements Dist.
func (d Truncated) Validate() error {
	if err := cmp.Or(validate(d.Dist), validateRange(d.Min, d.Max)); err != nil {
		return err
	}
	if HasCDF(d.Dist) && !(d.mass() > 1e-290) {
		return fmt.Errorf("the distribution has no probability between min = %g and max = %g", d.Min, d.Max)
	}
	return nil
}

// Sample implements Dist. It tries rejection first, which needs no CDF.
func (d Truncated) Sample(r *rng.Stream) float64 {
	const beforeInversion, limit = 8, 10_000_000
	for try := range limit {
		if (try == beforeInversion || r.Tilt() != nil) && HasCDF(d.Dist) {
			return d.Quantile(r.Uniform())
		}
		if x := d.Dist.Sample(r); d.Min <= x && x <= d.Max {
			return x
		}
	}
	panic(fmt.Errorf("none of %d draws fell between min = %g and max = %g; widen them, or give the distribution a cdf", limit, d.Min, d.Max))
}

// Mean implements Dist.
func (d Truncated) Mean() float64 { return integratedMean(d) }

// SD implements Dist.
func (d Truncated) SD() float64 { return integratedSD(d) }

// PDF implements Dist.
func (d Truncated) PDF(x float64) float64 {
	if x < d.Min || x > d.Max {
		return 0
	}
	return d.Dist.PDF(x) / d.mass()
}

// CDF implements Dist.
func (d Truncated) CDF(x float64) float64 {
	return clamp(between(d.Dist, before(d.Min), min(x, d.Max))/d.mass(), 0, 1)
}

// Survival implements Dist.
func (d Truncated) Survival(x float64) float64 {
	return clamp(between(d.Dist, max(x, before(d.Min)), d.Max)/d.mass(), 0, 1)
}

// Quantile implements Dist.
func (d Truncated) Quantile(p float64) float64 {
	if p == 0 || p == 1 {
		return d.end(p)
	}
	mass := d.mass()
	// The whole distribution's quantile serves unless rounding q would lose digits of 1 − p.
	if q := d.Dist.CDF(before(d.Min)) + p*mass; q < 1e3*(1-p)*mass && !hasAtoms(d.Dist) {
		return clamp(d.Dist.Quantile(min(q, 1)), d.Min, d.Max)
	}
	return searchQuantile(d, p, d.Min, d.Max)
}

// end is the lower end of the support for p = 0, and the upper for p = 1.
func (d Truncated) end(p float64) float64 {
	whole := d.Dist.Quantile(p)
	switch x := clamp(whole, d.Min, d.Max); {
	case x == whole || d.Dist.PDF(x) > 0 || !hasAtoms(d.Dist):
		return x
	case p == 0:
		return numeric.Least(d.Min, d.Max, func(x float64) bool { return d.CDF(x) > 0 })
	}
	return numeric.Least(d.Min, d.Max, func(x float64) bool { return d.Survival(x) == 0 })
}

func (d Truncated) mass() float64 { return between(d.Dist, before(d.Min), d.Max) }

// between is P(lo < X ≤ hi), from whichever tail keeps its digits.
func between(d Dist, lo, hi float64) float64 {
	if lo >= hi {
		return 0
	}
	if below := d.CDF(lo); below < 0.5 {
		return d.CDF(hi) - below
	}
	return d.Survival(lo) - d.Survival(hi)
}
