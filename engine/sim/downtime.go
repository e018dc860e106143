package sim

import (
	"math"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/rng"
)

// An outage holds the means of a downtime D that pricing needs, at a discount rate r.
type outage struct {
	weight   float64 // e^(−rD)
	weighted float64 // D·e^(−rD)
	length   float64 // (1 − e^(−rD)) / r
}

func meanOutage(d dist.Dist, discount float64) (o outage, err error) {
	defer guard.Recover(&err)
	if d == nil {
		return outage{weight: 1}, nil
	}
	if discount == 0 && dist.HasCDF(d) {
		mean := max(d.Mean(), 0)
		return outage{1, mean, mean}, guard.Finite("the mean downtime", mean)
	}
	spread(d, func(duration, share float64) {
		duration = max(duration, 0)
		weight, length := walk.Discounted(discount, duration)
		if weight > 0 { // else the duration may be infinite
			o.weight, o.weighted = o.weight+share*weight, o.weighted+share*weight*duration
		}
		o.length += share * length
	})
	return o, nil
}

// spread visits values of d with their shares. They are quantiles that crowd
// to both tails or, without a CDF, a large fixed sample.
func spread(d dist.Dist, visit func(x, share float64)) {
	const quantiles, draws = 1 << 12, 1 << 18
	if c, ok := d.(dist.Constant); ok {
		visit(c.Value, 1)
		return
	}
	if !dist.HasCDF(d) {
		r := rng.New(0)
		for range draws {
			visit(d.Sample(r), 1.0/draws)
		}
		return
	}
	crowd := func(u float64) float64 { return u * u * u * (10 - u*(15-6*u)) }
	for k := 0.0; k < quantiles; k++ {
		lo, hi := crowd(k/quantiles), crowd((k+1)/quantiles)
		visit(d.Quantile((lo+hi)/2), hi-lo)
	}
}

// typicalDuration returns the size of a downtime, roughly, for a warning.
func typicalDuration(d dist.Dist) float64 {
	o, err := meanOutage(d, 0)
	if err != nil {
		return math.MaxFloat32
	}
	return o.length
}
