package estimate

import (
	"math"

	"dmgsh/engine/internal/warn"
	"dmgsh/engine/model"
)

// Horizons sums up runs of a finite horizon, as far as the doubts about their mean cost need.
type Horizons struct {
	Stops Stops
	costs moments
}

// Stops sums up the replacements and the repairs at failure.
type Stops struct{ Planned, Downtime, FailureCost float64 }

// SetCosts takes the whole cost of each run, and overwrites the list.
func (h *Horizons) SetCosts(costs []float64) { h.costs.set([][]float64{costs}) }

// Merge adds the runs of o.
func (h *Horizons) Merge(o *Horizons) {
	h.costs.merge(&o.costs)
	h.Stops = Stops{h.Stops.Planned + o.Stops.Planned, h.Stops.Downtime + o.Stops.Downtime, h.Stops.FailureCost + o.Stops.FailureCost}
}

// Warnings tells why the error of the mean cost may be larger than stated. It takes sums over all the runs.
func (h *Horizons) Warnings(m *model.Model, replacements, failures, paid float64) []model.Warning {
	runs := h.costs.n
	se := runs * math.Sqrt(h.costs.variance(term{0, 1}))
	priced := asPaid(m, h.Stops.FailureCost, failures, 2*paid/max(replacements, 1))
	unseen := UnseenCost(failures, priced, typicalDuration(m.Downtime.Failure), 0, se > rounding*paid)
	missed := missedDowntime(m.Downtime, 0, h.Stops.Planned, failures, h.Stops.Downtime, se/m.Downtime.Cost)
	switch {
	case unseen > paid/100:
		return []model.Warning{warn.FewFailuresInHorizon(runs, failures, unseen/runs)}
	case missed > 0:
		return []model.Warning{warn.MissedDowntime(h.Stops.Downtime, missed)}
	case unseen == 0 && h.costs.tail(term{0, 1}).heavy(failures, costIndex):
		return []model.Warning{warn.HeavyTail()}
	}
	return nil
}
