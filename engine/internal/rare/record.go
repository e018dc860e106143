package rare

import (
	"math"

	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/model"
)

// A draw says in what state and row a bin was drawn. It stands for count draws.
type draw struct {
	state    state
	row, bin uint8
	count    float32
}

// A record holds what training needs of one unit's life.
type record struct {
	// draws has those of earlier units before first. made counts this unit's, kept or not.
	draws       []draw
	first, made int

	leastReserve, leastStrength, largestShock float64
	// overdue is how far past its trigger the unit was at any inspection that it passed.
	overdue float64
}

// add notes a draw. Of a long life it keeps the far draws and a sample of the others, which bounds the memory.
func (r *record) add(d draw, tail float64, bits uint64) {
	const keptWhole = 128
	r.made++
	d.count = 1
	if stride := uint64(1 + r.made/keptWhole); stride > 1 && tail*float64(stride) > 0.25 {
		if splitmix.Mix(^bits)%stride != 0 {
			return
		}
		d.count = float32(stride)
	}
	r.draws = append(r.draws, d)
}

func (r *record) begin(w *Walker) {
	r.leastReserve, r.leastStrength, r.largestShock, r.overdue = w.initial, w.initial, 0, -w.initial
}

func (r *record) beforeEvent(w *Walker) {
	if w.Event == model.Inspected {
		overdue := w.Total
		if w.tracks[0].frame.margin > 0 {
			overdue -= w.strength
		}
		r.overdue = max(r.overdue, overdue)
	}
	r.leastStrength = min(r.leastStrength, w.strength)
	r.afterEvent(w)
}

func (r *record) afterEvent(w *Walker) {
	if reserve := w.strength - w.Total; reserve < r.leastReserve {
		r.leastReserve = reserve
	}
	if w.Size > r.largestShock {
		r.largestShock = w.Size
	}
}

// scores returns those of a unit that has ended. Single precision makes a tie of the units that end on a margin.
func (r *record) scores(w *Walker) [ways]float64 {
	fraction, exponent := math.Frexp(r.leastReserve)
	reserve := math.Ldexp(float64(float32(fraction)), exponent)
	if w.model.Lifetime != nil {
		reserve = min(w.NextShock-w.Age, math.MaxFloat64)
	}
	return [ways]float64{
		lowReserve: min(-reserve, 0), longLife: w.Age, weakUnit: -r.leastStrength,
		misleadingReading: r.overdue, largeShock: min(r.largestShock, math.MaxFloat64), manyShocks: float64(w.Shocks),
	}
}
