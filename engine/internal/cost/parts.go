package cost

import "dmgsh/engine/model"

// A Kind is what a cost pays for.
type Kind uint8

// The kinds.
const (
	OfPreventive Kind = iota
	OfFailure
	OfInspection
	OfRepair
	OfRunning
	OfDowntime
	kinds
)

// Kind returns what the price of this ending pays for.
func (e Ending) Kind() Kind {
	if e == Failure {
		return OfFailure
	}
	return OfPreventive
}

// Parts holds a present cost by kind.
type Parts [kinds]float64

// Add takes in a price that is paid at the end of an outage, and the outage itself.
func (p *Parts) Add(kind Kind, price, perDowntime float64, o Outage) {
	p[kind] += o.Cost(price, 0)
	p[OfDowntime] += o.Cost(0, perDowntime)
}

// Merge adds o to p.
func (p *Parts) Merge(o *Parts) {
	for kind, x := range o {
		p[kind] += x
	}
}

// Over returns the parts as rates over a length of time.
func (p *Parts) Over(length float64) model.Breakdown {
	return model.Breakdown{
		Preventive: p[OfPreventive] / length, Failure: p[OfFailure] / length, Inspection: p[OfInspection] / length,
		Repair: p[OfRepair] / length, Running: p[OfRunning] / length, Downtime: p[OfDowntime] / length,
	}
}
