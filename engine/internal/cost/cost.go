// Package cost says what a replacement adds to a cycle, with its downtime and
// discount. One simulated cycle, a surface and the direct method all ask here.
package cost

import (
	"cmp"
	"math"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/internal/mathx/lobatto"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
)

// An Ending is a way for a cycle to end that has a price of its own.
type Ending uint8

// The endings, and their number.
const (
	AtT Ending = iota
	AtN
	AtZ
	Failure
	ByRule
	Endings
)

func (e Ending) String() string { return [Endings]string{"T", "N", "Z", "failure", "rule"}[e] }

// ByEnding holds a number for each ending.
type ByEnding [Endings]float64

// Normalise returns m with each price that is a number in one place: those of Costs
// there, and no running cost in place of one of 0. Costs alone may then be read,
// unless the model has trait.CostFunction.
func Normalise(m model.Model) model.Model {
	fold := func(price *model.Function[float64], into *float64) {
		if x, ok := (*price).(model.Fixed); ok {
			*price, *into = nil, float64(x)
		}
	}
	fold(&m.Prices.T, &m.Costs.T)
	fold(&m.Prices.N, &m.Costs.N)
	fold(&m.Prices.Z, &m.Costs.Z)
	fold(&m.Prices.Failure, &m.Costs.Failure)
	if x, ok := m.Prices.Running.(model.Fixed); ok && x == 0 {
		m.Prices.Running = nil
	}
	return m
}

// Steady returns the number that a price is, or 0 if it is absent or a function.
func Steady(price model.Function[float64]) float64 {
	x, _ := price.(model.Fixed)
	return float64(x)
}

// Prices returns the price of each ending that Costs has.
func Prices(c model.Costs) ByEnding { return ByEnding{c.T, c.N, c.Z, c.Failure} }

// Shares returns the counts as shares of total.
func (n ByEnding) Shares(total float64) model.Shares {
	return model.Shares{T: n[AtT] / total, N: n[AtN] / total, Z: n[AtZ] / total, Failure: n[Failure] / total, Rule: n[ByRule] / total}
}

// Discounted returns e^(−rate·t), and its integral from 0 to t.
func Discounted(rate, t float64) (weight, length float64) {
	// A product that underflows has lost its digits, and discounts nothing.
	if rate == 0 || rate*t < 0x1p-1022 {
		return 1, t
	}
	return math.Exp(-rate * t), -math.Expm1(-rate*t) / rate
}

// An Outage is the downtime D of a replacement, which is paid for at its end.
// For a random D the fields are means.
type Outage struct {
	Time   float64 // D
	Weight float64 // the discount factor at its end
	Billed float64 // D, weighted by that factor
	Length float64 // the discounted time up to its end
}

// Known returns an outage that starts at the given time.
func Known(start, duration, discount float64) Outage {
	weight, length := Discounted(discount, start+duration)
	return Outage{duration, weight, duration, length}
}

// Cost returns the present cost of a replacement with this outage.
func (o Outage) Cost(price, perDowntime float64) float64 {
	return o.Weight * (price + perDowntime*o.Billed)
}

// Mean returns the mean outage with the duration d, which starts at time 0.
func Mean(d dist.Dist, discount float64) (o Outage, err error) {
	defer guard.Recover(&err)
	if d == nil {
		return Outage{Weight: 1}, nil
	}
	mean := func(f func(x float64) float64) float64 {
		return expect(d, 1/discount, func(x float64) float64 { return f(min(max(x, 0), math.MaxFloat64)) })
	}
	if dist.HasCDF(d) {
		o.Time = max(d.Mean(), 0)
	} else {
		o.Time = mean(func(x float64) float64 { return x })
	}
	if discount == 0 {
		return Known(0, o.Time, 0), guard.Finite("the mean downtime", o.Time)
	}
	o.Weight = mean(func(x float64) float64 { return math.Exp(-discount * x) })
	o.Length = mean(func(x float64) float64 { return Known(0, x, discount).Length })
	if o.Weight > 0 {
		o.Billed = mean(func(x float64) float64 { return x * math.Exp(-discount*x) }) / o.Weight
	}
	return o, nil
}

// draws is the size of the sample that stands in for a distribution without a CDF.
const draws = 1 << 18

// MeanError returns the standard error of the Length that Mean gives: 0 unless d can only be sampled.
func MeanError(d dist.Dist, discount float64) (se float64, err error) {
	defer guard.Recover(&err)
	if d == nil || dist.HasCDF(d) {
		return 0, nil
	}
	length := func(x float64) float64 { return Known(0, max(x, 0), discount).Length }
	mean := expect(d, 0, length)
	return math.Sqrt(expect(d, 0, func(x float64) float64 { return math.Pow(length(x)-mean, 2) }) / draws), nil
}

// expect returns the mean of f over d. f is 0 or more, and bounded if d has a
// CDF; it changes most below scale. Without a CDF, a large fixed sample stands in for d.
func expect(d dist.Dist, scale float64, f func(float64) float64) (mean float64) {
	if !dist.HasCDF(d) {
		r := rng.New(0)
		for range draws {
			mean += f(d.Sample(r)) / draws
		}
		return mean
	}
	atShare := func(p float64) float64 { return f(d.Quantile(min(p, 1-0x1p-53))) }
	cuts := []float64{0, d.CDF(scale), d.CDF(40 * scale), 1}
	// The first pass sets the scale of the second one's tolerance.
	tolerance := math.Inf(1)
	for range 2 {
		mean = 0
		for k, from := range cuts[:3] {
			mean += lobatto.Integrate(atShare, from, cuts[k+1], tolerance)
		}
		tolerance = 1e-12 * mean
	}
	return mean
}

// Outages holds the mean outage of each ending.
type Outages struct {
	ByEnding    [Endings]Outage
	perDowntime float64
}

// MeanOutages returns those of m.
func MeanOutages(m *model.Model) (Outages, error) {
	preventive, preventiveErr := Mean(m.Downtime.Preventive, m.Discount)
	failure, failureErr := Mean(m.Downtime.Failure, m.Discount)
	return Outages{[Endings]Outage{preventive, preventive, preventive, failure, preventive}, m.Downtime.Cost}, cmp.Or(preventiveErr, failureErr)
}

// Total returns the present cost of so many replacements, each counted at the
// discount factor of its start, and uptime plus their discounted length.
func (o *Outages) Total(counts, prices *ByEnding, uptime float64) (cost, length float64) {
	length = uptime
	for e := range ByRule { // a rule is priced cycle by cycle
		outage := &o.ByEnding[e]
		cost += counts[e] * outage.Cost(prices[e], o.perDowntime)
		length += counts[e] * outage.Length
	}
	return cost, length
}

// Parts is Total's cost, by kind.
func (o *Outages) Parts(counts, prices *ByEnding) (parts Parts) {
	for e := range ByRule {
		parts.Add(e.Kind(), counts[e]*prices[e], counts[e]*o.perDowntime, o.ByEnding[e])
	}
	return parts
}
