package direct

import (
	"errors"
	"math"

	"dmgsh/engine/dist"
	"dmgsh/engine/model"
)

// An ending is what one way to end a cycle adds to it.
type ending struct {
	downtime float64 // on average
	// cost and length are discounted to the moment at which the unit stops.
	cost, length float64
}

// prices turns tallies into results.
type prices [byFailure + 1]ending

func newPrices(m model.Model) (p prices, err error) {
	preventive, err := newPause(m.Downtime.Preventive, m.Discount)
	if err != nil {
		return p, err
	}
	failure, err := newPause(m.Downtime.Failure, m.Discount)
	return prices{
		byT:       preventive.ending(m.Costs.T, m.Downtime.Cost),
		byN:       preventive.ending(m.Costs.N, m.Downtime.Cost),
		byZ:       preventive.ending(m.Costs.Z, m.Downtime.Cost),
		byFailure: failure.ending(m.Costs.Failure, m.Downtime.Cost),
	}, err
}

// A pause holds the means of D, e^(−rD), D·e^(−rD) and (1 − e^(−rD))/r, for a
// downtime D and a discount rate r.
type pause struct{ mean, factor, charged, length float64 }

func newPause(d dist.Dist, r float64) (pause, error) {
	if d == nil {
		return pause{factor: 1}, nil
	}
	if !dist.HasCDF(d) {
		return pause{}, unsupported("the distribution of the downtime has no CDF")
	}
	mean := max(d.Mean(), 0)
	if math.IsInf(mean, 1) {
		return pause{}, errors.New("the mean downtime is infinite, so a cycle has no mean length")
	}
	if r == 0 {
		return pause{mean, 1, mean, mean}, nil
	}
	l, top := newLaw(d), min(50/r, huge)
	return pause{
		mean:    mean,
		factor:  l.expect(func(x float64) float64 { return math.Exp(-r * x) }, top),
		charged: l.expect(func(x float64) float64 { return x * math.Exp(-r*x) }, top),
		length:  l.expect(func(x float64) float64 { return -math.Expm1(-r*x) / r }, top),
	}, nil
}

func (p pause) ending(cost, costOfTime float64) ending {
	return ending{p.mean, cost*p.factor + costOfTime*p.charged, p.length}
}

// result prices an estimate. A share near the rounding is not told from 0. The
// rate is +Inf if a cycle takes no time.
func (p *prices) result(e *estimate, rounding float64) model.Result {
	shares, discounted := e.plain, e.discounted
	var sum, cost, downtime float64
	length := discounted[uptime]
	for k, ending := range p {
		if shares[k] < 10*rounding {
			shares[k] = 0
		}
		sum += shares[k]
		downtime += shares[k] * ending.downtime
		cost += max(discounted[k], 0) * ending.cost
		length += max(discounted[k], 0) * ending.length
	}
	r := model.Result{
		Method:   model.Direct,
		Rate:     math.Inf(1),
		P:        model.Shares{T: shares[byT] / sum, N: shares[byN] / sum, Z: shares[byZ] / sum, Failure: shares[byFailure] / sum},
		MeanTime: shares[uptime] + downtime,
	}
	if !(length > 0) {
		return r
	}
	r.Rate, r.MTBF, r.Availability = cost/length, r.MeanTime/r.P.Failure, 1-downtime/r.MeanTime

	err := e.err.discounted
	err[byFailure] += e.doubt + rounding
	r.SE = r.Rate * err[uptime]
	for k, ending := range p {
		r.SE += err[k] * math.Abs(ending.cost-r.Rate*ending.length)
	}
	r.SE /= length
	return r
}
