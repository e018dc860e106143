package walk

import (
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/guard"
)

// A Bill is what a cycle came to. Present and Length are discounted to time 0.
type Bill struct{ Cost, Present, Length, Downtime float64 }

// Replace returns the bill of a cycle that ends now. It leaves the unit as it is.
func (w *Walker) Replace(ending cost.Ending) Bill {
	m := &w.plan.model
	price, down := cost.Prices(m.Costs)[ending], w.drawDowntime(ending)
	outage := cost.Known(w.installed+w.Age, down, m.Discount)
	return Bill{cost.Known(0, down, 0).Cost(price, m.Downtime.Cost), outage.Cost(price, m.Downtime.Cost), outage.Length, down}
}

func (w *Walker) drawDowntime(ending cost.Ending) float64 {
	d := w.plan.model.Downtime.Preventive
	if ending == cost.Failure {
		d = w.plan.model.Downtime.Failure
	}
	if d == nil {
		return 0
	}
	w.downtimes.Seed(w.Key + downtimeStream)
	return guard.Drawn("downtime", max(d.Sample(&w.downtimes), 0))
}
