package walk

import (
	"fmt"
	"math"

	"dmgsh/engine/internal/cost"
	"dmgsh/engine/model"
)

// inspect pays for an inspection now, and takes its reading.
func (w *Walker) inspect() {
	w.countWork()
	w.payNow(cost.OfInspection, w.inspectionPrice)
	w.Inspections++
	w.Reading = w.Total
	if d := w.plan.model.Inspection.Error; d != nil {
		w.Reading += d.Sample(&w.readings)
		if math.IsNaN(w.Reading) {
			panic(fmt.Errorf("the error of an inspection gave NaN at age %g", w.Age))
		}
	}
	w.note(model.Inspected)
}

// inspections is the rule of the trigger inspect. It takes Z and the margin out
// of the limits, and judges them on each reading.
type inspections struct {
	interval, z, margin float64
	movingZ             func(t float64) float64
}

func addInspections(_ *Walker, given *model.Policy, p *Policy) {
	if model.InspectionInterval.Fires(*given) {
		p.rules = append(p.rules, &inspections{given.Inspect, p.earlyZ(), p.Margin, given.MovingZ})
		p.Z, p.Margin = math.Inf(1), 0
	}
}

func (r *inspections) answer(w *Walker) Cause {
	next := w.agenda.ages[toInspectRegularly]
	switch {
	case w.Event == model.Started:
		w.agenda.set(toInspectRegularly, r.interval)
		return none
	case w.Event != model.Inspected:
		return none
	case w.reached(next):
		// A multiple, where a running sum would gather rounding.
		w.agenda.regular++
		w.agenda.set(toInspectRegularly, (w.agenda.regular+1)*r.interval)
	}
	switch {
	case w.Reading >= r.z:
		return ByZ
	case r.margin > 0 && w.curve.At(w.Age)*(1-Tie) <= w.Reading+r.margin:
		return ByMargin
	case r.movingZ == nil:
		return none
	}
	z := r.movingZ(w.Age)
	if math.IsNaN(z) {
		panic(fmt.Errorf("the trigger Z gave NaN at age %g", w.Age))
	}
	if w.Reading >= z*(1-Tie) {
		return ByMovingZ
	}
	return none
}
