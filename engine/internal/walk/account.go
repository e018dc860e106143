package walk

import (
	"fmt"
	"math"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/model"
)

// A Bill is what a cycle has come to.
type Bill struct {
	// Present is Cost discounted to time 0, and Parts is Present by kind.
	Cost, Present float64
	Parts         cost.Parts
	// Length is the discounted time from 0 to the end of the latest downtime.
	Length float64
	// Downtime is the time that replacements and repairs took, in which the unit
	// does not age. Unseen is the part of its age that it spent failed.
	Downtime, Unseen float64
	Failures         float64
	// runningFrom is the age from which a steady running cost is still to be paid.
	runningFrom float64
}

// pay is the one way into a bill: a price that is due at the end of an outage.
func (b *Bill) pay(kind cost.Kind, price, perDowntime float64, o cost.Outage) {
	b.Cost += price + perDowntime*o.Billed
	b.Present += o.Cost(price, perDowntime)
	b.Parts.Add(kind, price, perDowntime, o)
}

// PaysOnlyPrices reports whether each cycle's bill is sure to be no more than the
// price of its ending and its age, which spares a fast loop the call of Replace.
func (w *Walker) PaysOnlyPrices() bool {
	m := &w.plan.model
	return !w.plan.eventful && m.Prices.Running == nil && m.Discount == 0 && m.Downtime.Preventive == nil && m.Downtime.Failure == nil
}

// Clock returns the calendar time.
func (w *Walker) Clock() float64 { return w.installed + w.Paid.Downtime + w.Age }

// Replace sets b to the bill of a cycle that ends now. It leaves the unit as it is.
func (w *Walker) Replace(b *Bill, ending cost.Ending) {
	*b = w.Paid
	w.payForStop(b, ending)
}

// BillSoFar sets b to the bill of a cycle that goes on.
func (w *Walker) BillSoFar(b *Bill) {
	*b = w.Paid
	w.paySteadyRunning(b)
}

// paySteadyRunning brings a running cost that is a number up to now. It needs no
// look at each shock, so it is paid only when the unit stops or the bill is read.
func (w *Walker) paySteadyRunning(b *Bill) {
	if rate := w.runningPrice.fixed; rate != 0 && w.Age > b.runningFrom {
		w.payOverTime(b, cost.OfRunning, rate, b.runningFrom, w.Age)
		b.runningFrom = w.Age
	}
}

// payForStop pays for a replacement, or a repair at failure, and its downtime.
func (w *Walker) payForStop(b *Bill, ending cost.Ending) {
	w.paySteadyRunning(b)
	m := &w.plan.model
	duration, down := m.Downtime.Preventive, 0.0
	if ending == cost.Failure {
		duration = m.Downtime.Failure
	}
	if duration != nil {
		w.downtimes.Seed(w.Key + downtimeStream + uint64(b.Failures))
		down = guard.Drawn("downtime", max(duration.Sample(&w.downtimes), 0))
	}
	outage := cost.Known(w.Clock(), down, m.Discount)
	b.pay(ending.Kind(), w.prices[ending].at(w), m.Downtime.Cost, outage)
	b.Length, b.Downtime = outage.Length, b.Downtime+down
	if ending == cost.Failure {
		b.Failures++
	}
}

func (w *Walker) payNow(kind cost.Kind, p price) {
	w.Paid.pay(kind, p.at(w), 0, cost.Outage{Weight: w.discountFactor()})
}

func (w *Walker) discountFactor() float64 {
	if r := w.plan.model.Discount; r != 0 {
		return math.Exp(-r * w.Clock())
	}
	return 1
}

// payOverTime pays at a steady rate from one age to another, with no downtime between.
func (w *Walker) payOverTime(b *Bill, kind cost.Kind, rate, from, to float64) {
	discount, duration := w.plan.model.Discount, to-from
	weight, _ := cost.Discounted(discount, w.installed+b.Downtime+from)
	_, length := cost.Discounted(discount, duration)
	b.pay(kind, rate*duration, 0, cost.Outage{Weight: weight * length / duration})
}

// A price is a number, or a function of the unit.
type price struct {
	name     string
	fixed    float64
	function *function[float64]
}

func (w *Walker) newPrice(name string, f model.Function[float64], otherwise float64) price {
	if x, ok := f.(model.Fixed); ok {
		return price{fixed: float64(x)}
	}
	return price{name, otherwise, ofUnit(w, f, &w.amounts)}
}

func (p *price) at(w *Walker) float64 {
	if p.function == nil {
		return p.fixed
	}
	x := p.function.ask(w)
	if !(x >= 0 && x <= math.MaxFloat64) {
		panic(fmt.Errorf("the cost of %s gave %g at age %g; it must give a finite number, 0 or more", p.name, x, w.Age))
	}
	return x
}
