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

// meanOutage takes the means from a large fixed sample where no formula gives them.
func meanOutage(d dist.Dist, discount float64) (o outage, err error) {
	defer guard.Recover(&err)
	if d == nil {
		return outage{weight: 1}, nil
	}
	if discount == 0 && dist.HasCDF(d) {
		mean := max(d.Mean(), 0)
		return outage{1, mean, mean}, guard.Finite("the mean downtime", mean)
	}
	draws := 1 << 18
	if _, constant := d.(dist.Constant); constant {
		draws = 1
	}
	r := rng.New(0)
	for range draws {
		duration := max(d.Sample(r), 0)
		weight, length := walk.Discounted(discount, duration)
		o = outage{o.weight + weight, o.weighted + weight*duration, o.length + length}
	}
	n := float64(draws)
	return outage{o.weight / n, o.weighted / n, o.length / n}, nil
}

// typicalDuration returns the size of a downtime, roughly, for a warning.
func typicalDuration(d dist.Dist) float64 {
	o, err := meanOutage(d, 0)
	if err != nil {
		return math.MaxFloat32
	}
	return o.length
}
