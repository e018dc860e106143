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
	replacement                      cost.ByEnding
	perDowntime, inspection, running float64
	repairs                          bool // a failure is repaired, and does not end the cycle
}

// newPrices takes a normalised model.
func newPrices(m model.Model) (prices, error) {
	for _, d := range []dist.Dist{m.Downtime.Preventive, m.Downtime.Failure} {
		if d != nil && math.IsInf(d.Mean(), 1) {
			return prices{}, errors.New("the mean downtime is infinite, so a cycle has no mean length")
		}
	}
	outages, err := cost.MeanOutages(&m)
	return prices{
		Outages: outages, replacement: cost.Prices(m.Costs), perDowntime: m.Downtime.Cost,
		inspection: cost.Steady(m.Prices.Inspection), running: cost.Steady(m.Prices.Running), repairs: m.Repairs.Failure != nil,
	}, err
}

// result prices an estimate. A share near the rounding is not told from 0. The
// rate is +Inf if a cycle takes no time.
func (p *prices) result(e *estimate, rounding float64) model.Result {
	var counts, discounted cost.ByEnding
	var sum, downtime float64
	for k, outage := range p.ByEnding[:uptime] {
		if e.plain[k] >= 10*rounding {
			counts[k] = e.plain[k]
		}
		sum += counts[k]
		downtime += counts[k] * outage.Time
		discounted[k] = max(e.discounted[k], 0)
	}
	downtime += e.plain[unseen]
	r := model.Result{
		Method: model.Direct, Rate: math.Inf(1), P: counts.Shares(sum),
		MeanTime: e.plain[uptime] + downtime, Inspections: e.plain[inspected],
	}
	failures := r.P.Failure
	if p.repairs {
		r.P, r.Repairs, failures = model.Shares{T: 1}, counts[byFailure], counts[byFailure]
	}
	total, length := p.Total(&discounted, &p.replacement, e.discounted[uptime]+e.discounted[unseen])
	if !(length > 0) {
		return r
	}
	parts := p.Parts(&discounted, &p.replacement)
	inspecting, waiting := p.inspection*e.discounted[inspected], p.perDowntime*e.discounted[unseen]
	parts[cost.OfInspection] += inspecting
	parts[cost.OfDowntime] += waiting
	r.Breakdown = parts.Over(length)
	r.Breakdown.Running = p.running
	if !math.IsInf(length, 1) {
		r.Breakdown.Running *= e.discounted[uptime] / length
	}
	r.Rate = (total+inspecting+waiting)/length + r.Breakdown.Running
	r.MTBF, r.Availability = r.MeanTime/failures, 1-downtime/r.MeanTime

	err := e.err.discounted
	err[byFailure] += e.doubt + rounding
	r.SE = math.Abs(p.running-r.Rate)*err[uptime] + math.Abs(p.perDowntime-r.Rate)*err[unseen] + p.inspection*err[inspected]
	for k, outage := range p.ByEnding[:uptime] {
		r.SE += err[k] * math.Abs(outage.Cost(p.replacement[k], p.perDowntime)-r.Rate*outage.Length)
	}
	r.SE /= length
	return r
}
