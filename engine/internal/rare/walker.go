// Package rare finds rare failures by importance sampling, on any model.
//
// Whatever a part computes, it starts from uniform numbers. A Guide has a density
// for each of them, by its place in the part's call and by the state of the unit.
// A unit that draws from those fails often, and counts for its likelihood ratio.
// Any guide gives the right mean; Train finds one that gives a small variance.
package rare

import (
	"errors"
	"math"

	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/internal/tilt"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
)

const (
	// parts bounds the numbers that the streams of a model get.
	parts = 14
	// A row is a kind of draw: of one part, at birth or later, and the first, second
	// and so on of its call. The last slot takes all further draws.
	// A draw also knows if one before it in the call was very low, or very high.
	slots, leads = 6, 3
	rowsOfPart   = 2 * leads * slots
	rows         = parts * rowsOfPart
	farOut       = 1. / 32
	// A cell is a kind of state: by the reserve of strength, and by how near a trigger is.
	reserves, nearnesses = 10, 6
	cells                = reserves * nearnesses
)

var even = tilt.NewDensity(&tilt.Even)

// A Walker walks tilted units under one policy, on one goroutine.
type Walker struct {
	*walk.Walker
	// Before holds the furthest that the unit had come in each trigger before its last event.
	Before Progress

	guide  *Guide
	policy *walk.Policy
	model  *model.Model
	// tracks has one for each of the guide's components, and source is the one that draws this unit.
	tracks []track
	source *track

	survival          float64 // what the unit counts for, from Russian roulette
	born              bool
	initial, strength float64 // when new, and now
	leastReserve      float64
	calls             [parts]struct{ slot, lead uint8 } // since the last event
	events, longest   int
	recording         bool
	draws             []draw
}

// A track follows a unit for one component.
type track struct {
	component
	cell int
	// likelihood is the component's density of the draws so far, over the untilted one.
	likelihood float64
}

func (t *track) density(row int) *tilt.Density {
	if byCell := t.densities[row]; byCell != nil {
		return byCell[t.cell]
	}
	return even
}

// Progress holds what the triggers T, N, Z and margin measure.
type Progress struct{ Age, Shocks, Total, Reserve float64 }

// Triggers returns how far a unit may come under p.
func Triggers(p model.Policy) Progress {
	return Progress{model.T.Get(p), model.N.Get(p), model.Z.Get(p), model.Margin.Get(p)}
}

// A draw says that count draws fell in the bin code mod Bins of the place code / Bins.
// A place is row·cells + cell.
type draw struct{ code, count uint32 }

// NewWalker returns a walker for the goroutine of w, and the plan's policy number k.
// That need not be the policy that g was trained for.
func (g *Guide) NewWalker(plan *walk.Plan, w *walk.Walker, k int) *Walker {
	m, _ := plan.Stated(k)
	t := &Walker{guide: g, model: m}
	for _, c := range g.components {
		t.tracks = append(t.tracks, track{component: c})
	}
	var streams []*rng.Stream
	t.Walker, streams = w.Sampling()
	for i, stream := range streams {
		part := i % parts
		stream.SetTilt(&tilt.Source{Span: g.span, Draw: func(bits uint64) tilt.Point { return t.draw(part, bits) }})
	}
	t.policy = t.Policy(k)
	t.Observe, t.ObserveTime = t.afterEvent, t.beforeEvent
	return t
}

func (w *Walker) draw(part int, bits uint64) tilt.Point {
	c := &w.calls[part]
	row := rowsOfPart*part + int(c.slot*leads+c.lead)
	if w.born {
		row += rowsOfPart / 2
	}
	c.slot = min(c.slot+1, slots-1)
	if w.source == nil {
		w.source = &w.tracks[w.guide.pick(w.Key)]
	}
	point, bin := w.source.density(row).Draw(bits)
	for k := range w.tracks {
		t := &w.tracks[k]
		t.likelihood *= t.density(row).Likelihood(bin)
	}
	if c.lead == 0 && point.Tail < farOut {
		c.lead = uint8(1 + 2*bin/tilt.Bins)
	}
	if w.recording {
		w.draws = append(w.draws, draw{uint32((row*cells+w.source.cell)*tilt.Bins + bin), 1})
	}
	return point
}

// Live walks one unit of a series to its end, and returns the cause and what the unit counts for.
//
// That is 0 if a part gave an error. Tilted draws go to extremes that no run would meet,
// such as a normal damage below 0, and the untilted units report the errors that are likely.
func (w *Walker) Live(series uint64, unit int) (cause walk.Cause, weight float64) {
	w.survival, w.born, w.source, w.events, w.longest = 1, false, nil, 0, w.guide.longest
	for k := range w.tracks {
		w.tracks[k].cell, w.tracks[k].likelihood = 0, w.tracks[k].share
	}
	clear(w.calls[:])
	lived := w.Attempt(func() {
		w.StartIn(series, unit)
		w.initial = w.strengthAt(0)
		w.born, w.strength, w.leastReserve = true, w.initial, w.initial
		w.Before = Progress{Reserve: math.Inf(1)}
		clear(w.calls[:])
		w.locate(0)
		cause = w.Walk(w.policy)
	})
	if !lived {
		return walk.Paused, 0
	}
	mixed := 0.0
	for k := range w.tracks {
		mixed += w.tracks[k].likelihood
	}
	return cause, w.survival / mixed
}

func (w *Walker) strengthAt(age float64) float64 {
	if w.model.Strength == nil {
		return 0 // which leaves the total to tell how near a failure is
	}
	return w.PeekStrength(age)
}

func (w *Walker) beforeEvent(age float64) {
	w.strength = w.strengthAt(age * (1 - 4*walk.Tie)) // before a jump at this age
	w.Before = Progress{age, float64(w.Shocks), max(w.Before.Total, w.Total), min(w.Before.Reserve, w.strength-w.Total)}
	w.locate(age)
}

var errGivenUp = errors.New("the unit was given up")

func (w *Walker) afterEvent(string) {
	clear(w.calls[:])
	w.locate(w.Age)
	w.events++
	if w.events < w.longest {
		return
	}
	// An extreme draw can make a life all but endless. Russian roulette ends it with no bias.
	const odds = 4
	if splitmix.Derive(^w.Key, uint64(w.events))%odds != 0 {
		panic(errGivenUp)
	}
	w.survival, w.longest = odds*w.survival, 2*w.longest
}

// locate finds the unit's cell for each component.
func (w *Walker) locate(age float64) {
	reserve, first := w.strength-w.Total, 0
	if reserve < w.leastReserve {
		w.leastReserve = reserve
	}
	if used := 1 - reserve/w.initial; used > 0 && w.initial > 0 {
		first = nearnesses * int(min(used*reserves, reserves-1))
	}
	for k := range w.tracks {
		t := &w.tracks[k]
		if k > 0 && t.triggers == w.tracks[k-1].triggers {
			t.cell = w.tracks[k-1].cell
		} else {
			t.cell = first + w.nearness(&t.triggers, age, reserve)
		}
	}
}

// nearness says how near the unit is to the first of these triggers, on a scale of thirds.
func (w *Walker) nearness(at *Progress, age, reserve float64) (n int) {
	left := 1 - max(age/at.Age, float64(w.Shocks)/at.Shocks, w.Total/at.Total)
	if at.Reserve > 0 {
		left = min(left, (reserve-at.Reserve)/(w.initial-at.Reserve))
	}
	for ; left < 1./3 && n < nearnesses-1; left *= 3 {
		n++
	}
	return n
}

// score says how near the unit came to failure. Single precision makes a tie of
// the units that end on a margin.
func (w *Walker) score(cause walk.Cause) float64 {
	switch {
	case w.Failed(cause):
		return math.Inf(1)
	case w.model.Lifetime != nil:
		return -min(w.NextShock-w.Age, math.MaxFloat64)
	}
	fraction, exponent := math.Frexp(w.leastReserve)
	return -math.Ldexp(float64(float32(fraction)), exponent)
}
