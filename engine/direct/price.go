package direct

import (
	"errors"
	"math"

	"dmgsh/engine/dist"
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/model"
)

// prices turns tallies into results.
type prices struct {
	cost.Outages
	replacement cost.ByEnding
	perDowntime float64
}

func newPrices(m model.Model) (prices, error) {
	for _, d := range []dist.Dist{m.Downtime.Preventive, m.Downtime.Failure} {
		if d != nil && !dist.HasCDF(d) {
			return prices{}, unsupported("the distribution of the downtime has no CDF")
		}
		if d != nil && math.IsInf(d.Mean(), 1) {
			return prices{}, errors.New("the mean downtime is infinite, so a cycle has no mean length")
		}
	}
	outages, err := cost.MeanOutages(&m)
	return prices{outages, cost.Prices(m.Costs), m.Downtime.Cost}, err
}

// result prices an estimate. A share near the rounding is not told from 0. The
// rate is +Inf if a cycle takes no time.
func (p *prices) result(e *estimate, rounding float64) model.Result {
	var shares, discounted cost.ByEnding
	var sum, downtime float64
	for k, outage := range p.ByEnding[:uptime] {
		if e.plain[k] >= 10*rounding {
			shares[k] = e.plain[k]
		}
		sum += shares[k]
		downtime += shares[k] * outage.Time
		discounted[k] = max(e.discounted[k], 0)
	}
	r := model.Result{Method: model.Direct, Rate: math.Inf(1), P: shares.Shares(sum), MeanTime: e.plain[uptime] + downtime}
	total, length := p.Total(&discounted, &p.replacement, e.discounted[uptime])
	if !(length > 0) {
		return r
	}
	r.Rate, r.MTBF, r.Availability = total/length, r.MeanTime/r.P.Failure, 1-downtime/r.MeanTime

	parts := p.Parts(&discounted, &p.replacement)
	r.Breakdown = parts.Over(length)

	err := e.err.discounted
	err[byFailure] += e.doubt + rounding
	r.SE = r.Rate * err[uptime]
	for k, outage := range p.ByEnding[:uptime] {
		r.SE += err[k] * math.Abs(outage.Cost(p.replacement[k], p.perDowntime)-r.Rate*outage.Length)
	}
	r.SE /= length
	return r
}
