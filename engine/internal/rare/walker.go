// Package rare finds rare failures by importance sampling, on any model.
//
// Whatever a part computes, it starts from uniform numbers. A Guide has a density
// for each of them, by its place in the part's call and by the state of the unit.
// A unit that draws from those fails often, and counts for its likelihood ratio.
// Any guide gives the right mean; Train finds one that gives a small variance.
package rare

import (
	"errors"

	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/internal/tilt"
	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/engine/rng"
)

const (
	// A row is a kind of draw: of one part, at birth or later, and the first, second
	// and so on of its call. The last slot takes all further draws.
	slots      = 6
	rowsOfPart = 2 * slots
	// parts bounds the numbers that the streams of a model get.
	parts = 15
	rows  = parts * rowsOfPart
	// extreme is a tail that a plain run meets too seldom to learn from. It is the edge of a bin.
	extreme = 0x1p-13
)

// A Walker walks tilted units under one policy, on one goroutine.
type Walker struct {
	*walk.Walker
	// Lost is for the caller to read and clear.
	Lost Loss

	guide  *Guide
	policy *walk.Policy
	model  *model.Model
	// tracks has one for each of the guide's components, and source is the one that draws this unit.
	tracks []track
	source *track

	survival             float64 // what the unit counts for, from Russian roulette
	born, ended, located bool
	initial, strength    float64                          // when new, and now
	perStrength          float64                          // over that of a usual new unit
	now                  float64                          // the age at the coming event, or at the last
	calls                [parts]struct{ slot, bin uint8 } // since the last event
	birthBins            [parts]uint8
	afterExtreme         uint8
	events, longest      int

	// record is nil but in training.
	record *record
}

// A track follows a unit for one component.
type track struct {
	component
	state state
	// likelihood is the component's density of the draws so far, over the untilted one.
	likelihood float64
}

// NewWalker returns a walker for the goroutine of w, and the plan's policy number k.
// That need not be the policy that g was trained for.
func (g *Guide) NewWalker(plan *walk.Plan, w *walk.Walker, k int) *Walker {
	m, _ := plan.Stated(k)
	t := &Walker{guide: g, model: m, perStrength: 1 / g.strength}
	for _, c := range g.components {
		t.tracks = append(t.tracks, track{component: c})
	}
	var streams []*rng.Stream
	t.Walker, streams = w.Sampling()
	for i, stream := range streams {
		part := i % parts
		stream.SetTilt(&tilt.Source{Span: g.span, GammaQuantile: g.gamma, Draw: func(bits uint64) tilt.Point { return t.draw(part, bits) }})
	}
	t.policy = t.Policy(k)
	t.Observe, t.ObserveTime = t.afterEvent, t.beforeEvent
	return t
}

func (w *Walker) draw(part int, bits uint64) tilt.Point {
	if w.ended { // the weight is settled, so a price must draw as the model does
		point, _ := even.Draw(bits, 0)
		return point
	}
	call := &w.calls[part]
	row := rowsOfPart*part + int(call.slot)
	if w.born {
		row += slots
	}
	if w.source == nil {
		w.source = &w.tracks[w.guide.pick(w.Key)]
	}
	if !w.located {
		w.locateAll()
	}
	source := w.source
	source.state[previousBin], source.state[birthBin], source.state[afterExtreme] = call.bin, w.birthBins[part], w.afterExtreme
	density, wild := source.density(row, &source.state)
	point, bin := density.Draw(bits, wild)
	source.likelihood *= density.Likelihood(bin, wild)
	for k := range w.tracks {
		if t := &w.tracks[k]; t != source && t.rows[row] != nil {
			t.state[previousBin], t.state[birthBin], t.state[afterExtreme] = call.bin, w.birthBins[part], w.afterExtreme
			density, wild := t.density(row, &t.state)
			t.likelihood *= density.Likelihood(bin, wild)
		}
	}
	if w.record != nil {
		w.record.add(draw{state: source.state, row: uint8(row), bin: uint8(bin)}, point.Tail, bits)
	}
	call.slot, call.bin = min(call.slot+1, slots-1), uint8(bin)
	if point.Tail < extreme {
		w.afterExtreme = 1
	}
	if !w.born {
		w.birthBins[part] = call.bin
	}
	return point
}

func (w *Walker) locateAll() {
	w.located = true
	for k := range w.tracks {
		if t := &w.tracks[k]; k > 0 && t.frame == w.tracks[k-1].frame {
			t.state = w.tracks[k-1].state
		} else {
			w.locate(t.frame, &t.state)
		}
	}
}

// Live walks one unit of a series to its end, and returns the cause and what the unit counts for.
//
// That is 0 if a part gave an error, since tilted draws go to extremes that no run would meet,
// such as a normal damage below 0. Lost then says how much such units count for.
func (w *Walker) Live(series uint64, unit int) (cause walk.Cause, weight float64) {
	w.survival, w.born, w.located, w.source, w.events, w.longest = 1, false, true, nil, 0, w.guide.longest
	for k := range w.tracks {
		w.tracks[k].state, w.tracks[k].likelihood = state{}, 1
	}
	clear(w.calls[:])
	clear(w.birthBins[:])
	w.ended, w.afterExtreme = false, 0
	err := w.Try(func() {
		w.StartIn(series, unit)
		w.initial = w.strengthAt(0)
		w.born, w.located, w.strength, w.now = true, false, w.initial, 0
		clear(w.calls[:])
		if w.record != nil {
			w.record.begin(w)
		}
		cause = w.Walk(w.policy)
	})
	w.ended = true
	mixed := 0.0
	for k := range w.tracks {
		if t := &w.tracks[k]; t.share > 0 {
			mixed += t.share * t.likelihood
		}
	}
	if err != nil {
		w.lose(w.survival/mixed, err)
		return walk.Paused, 0
	}
	return cause, w.survival / mixed
}

// Pay calls pay for a unit of the given weight that has ended, and reports whether its prices gave no error.
func (w *Walker) Pay(weight float64, pay func()) bool {
	err := w.Try(pay)
	if err != nil {
		w.lose(weight, err)
	}
	return err == nil
}

// A Loss sums the weights of the units that were dropped for an error of a part or a price. Err is that of the heaviest.
type Loss struct {
	Weight, Heaviest float64
	Err              error
}

// Add takes in another loss.
func (l *Loss) Add(o Loss) {
	l.Weight += o.Weight
	if o.Heaviest > l.Heaviest {
		l.Heaviest, l.Err = o.Heaviest, o.Err
	}
}

func (w *Walker) lose(weight float64, err error) {
	if !errors.Is(err, errGivenUp) {
		w.Lost.Add(Loss{weight, weight, err})
	}
}

func (w *Walker) strengthAt(age float64) float64 {
	if w.model.Strength == nil {
		return 0 // which leaves the total to tell how near a failure is
	}
	return w.PeekStrength(age)
}

func (w *Walker) beforeEvent(age float64) {
	w.strength = w.strengthAt(age * (1 - 4*walk.Tie)) // before a jump at this age
	w.now, w.located = age, false
	if w.record != nil {
		w.record.beforeEvent(w)
	}
}

var errGivenUp = errors.New("the unit was given up")

func (w *Walker) afterEvent(string) {
	clear(w.calls[:])
	w.now, w.located = w.Age, false
	if w.record != nil {
		w.record.afterEvent(w)
	}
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
