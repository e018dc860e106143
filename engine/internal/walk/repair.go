package walk

import (
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/model"
)

// repair pays for a preventive repair now, and takes its share off the total.
func (w *Walker) repair() {
	w.countWork()
	w.payNow(cost.OfRepair, w.repairPrice)
	w.Repairs++
	w.setTotal(w.Total * (1 - *w.plan.model.Repairs.Preventive))
	w.note(model.Repaired)
}

// repairs is the rule of the trigger repair.
type repairs struct {
	level float64
	after model.Event
}

func addRepairs(_ *Walker, given *model.Policy, p *Policy) {
	if !model.RepairLevel.Fires(*given) {
		return
	}
	r := &repairs{given.Repair * (1 - Tie), model.Inspected}
	if !model.InspectionInterval.Fires(*given) {
		r.after, p.everyShock = model.Shocked, true
	}
	p.rules = append(p.rules, r)
}

func (r *repairs) answer(w *Walker) Cause {
	seen := w.Total
	if r.after == model.Inspected {
		seen = w.Reading
	}
	if w.Event == r.after && seen >= r.level && !w.agenda.replacing {
		w.repair()
	}
	return none
}
