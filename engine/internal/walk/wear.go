package walk

import (
	"fmt"
	"math"

	"dmgsh/engine/strength"
)

// A drift is the path of the total from one event to the next:
// d(total)/dt = wear − healing·total, stopped at 0. It never turns.
type drift struct {
	age, total    float64 // at the event
	wear, healing float64
	current       bool // no event has come since
}

func (d *drift) totalAt(age float64) float64 {
	elapsed := age - d.age
	decay := d.healing * elapsed
	if !(decay >= 0x1p-1022) { // a product that underflows has lost its digits, and heals nothing
		return max(d.total+d.wear*elapsed, 0)
	}
	healed := -math.Expm1(-decay)
	slope := d.wear - d.healing*d.total
	total := d.total + slope*(healed/d.healing)
	if slope < -math.MaxFloat64 {
		total = d.total*(1-healed) + d.wear*(healed/d.healing)
	}
	// A rising total never reaches its balance, and rounding must not make it tie with a level there.
	if total > d.total {
		return lesser(total, max(d.total, d.wear/d.healing*(1-4*Tie)))
	}
	return max(total, 0)
}

func (w *Walker) setDrift() {
	w.drift = drift{age: w.Age, total: w.Total, healing: w.plan.model.Healing, current: true}
	if w.wear == nil {
		return
	}
	w.drift.wear = w.wear.ask(w)
	if x := w.drift.wear; !(math.Abs(x) <= math.MaxFloat64) {
		panic(fmt.Errorf("wear gave %g at age %g; it must give a finite number", x, w.Age))
	}
}

// wearSteps is how many points of a curved stretch an observer sees.
const wearSteps = 12

// accrueTo brings the running cost and the total up to the given age.
func (w *Walker) accrueTo(age float64) {
	if age <= w.Age {
		return
	}
	if w.runningPrice.function != nil {
		w.payRunning(age)
	}
	if !w.drifts {
		return
	}
	from, total := w.Age, w.drift.totalAt(age)
	w.setTotal(total)
	if curved := w.drift.healing != 0 || total == 0; curved && w.Observe != nil {
		for step := 1.0; step < wearSteps; step++ {
			w.Age = from + (age-from)*step/wearSteps
			w.Total = w.drift.totalAt(w.Age)
			w.Observe("wear")
		}
	}
	w.Age, w.Total = age, total
	w.observe("wear")
}

// meetsDrifting is meets for a total that drifts.
func (w *Walker) meetsDrifting(curve strength.Solver, margin, to float64) float64 {
	search := driftSearch{w, curve, margin}
	if to <= math.MaxFloat64 {
		return search.first(w.Age, to)
	}
	for from, end := w.Age, max(2*w.Age, 1); end < 1e150; from, end = end, 16*end {
		if t := search.first(from, end); t <= end {
			return t
		}
	}
	return math.Inf(1)
}

// A driftSearch finds where a curve first meets a drifting total.
type driftSearch struct {
	walker *Walker
	curve  strength.Solver
	margin float64
}

// first halves a stretch of age until it is a point. The total is highest at one
// end of a stretch, so nothing meets it before the curve comes down to that level.
func (s driftSearch) first(from, to float64) float64 {
	d := &s.walker.drift
	early, late := d.totalAt(from), d.totalAt(to)
	t := s.curve.Crossing(max(early, late)+s.margin, from, to)
	if t > to || early == late {
		return t
	}
	s.walker.job.poll(s.walker.unit)
	if s.curve.At(t) <= d.totalAt(t)+s.margin {
		return t
	}
	middle := t + (to-t)/2
	if !(t < middle && middle < to) {
		if s.curve.At(to) <= late+s.margin {
			return to
		}
		return math.Inf(1)
	}
	if found := s.first(t, middle); found <= middle {
		return found
	}
	return s.first(middle, to)
}
