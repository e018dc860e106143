package survivor

import (
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/strength"
)

// restartPath has w's strength, which is a Markov process, go on from the given value, now.
func (s *Sampler) restartPath(w *walk.Walker, value float64, key uint64) {
	var path strength.Process
	switch p := s.model.Strength.(type) {
	case strength.Gamma:
		p.Initial = value
		path = p
	case strength.Wiener:
		p.Initial = value
		path = p
	}
	if value <= 0 {
		w.SetCurve(strength.Constant(0))
		return
	}
	w.SetCurve(&delayed{path.NewSampler().Next(w.StrengthStream(key)).(strength.Solver), w.Age})
}

// delayed is a curve that begins at an age, and is level before it.
type delayed struct {
	curve strength.Solver
	start float64
}

func (d *delayed) At(t float64) float64 { return d.curve.At(max(t-d.start, 0)) }

func (d *delayed) Crossing(level, from, to float64) float64 {
	early, late := max(from-d.start, 0), max(to-d.start, 0)
	switch t := d.curve.Crossing(level, early, late); {
	case t == early:
		return from
	case t <= late:
		return min(max(d.start+t, from), to)
	default:
		return t
	}
}
