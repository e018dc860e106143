package search

import (
	"context"
	"math"
	"slices"

	"dmgsh/engine/rng"
)

// Anneal is simulated annealing. It walks at random, and accepts a step uphill
// with the chance e^(−rise/temperature) as the temperature falls, so it can leave
// a local minimum. The first temperature comes from a random sample of values,
// and each variable's step adapts to what is accepted, so no units matter.
func Anneal(ctx context.Context, f Objective, variables []Variable, o Options) (Result, error) {
	r, err := newRun(ctx, f, variables, o, min(2000*max(free(variables), 1), maxEvaluations))
	if err != nil {
		return Result{}, err
	}
	w := walk{run: r, random: rng.New(o.Seed), steps: slices.Repeat([]float64{0.25}, len(variables))}
	for k, v := range variables {
		if !v.fixed() {
			w.free = append(w.free, k)
		}
		if r.Radius > 0 {
			w.steps[k] = r.Radius
		}
	}
	hottest, used := w.sample()
	if r.best.X == nil || len(w.free) == 0 {
		return r.finish(Converged)
	}
	w.x, w.value = r.best.X, r.best.Value
	for n, moves := 0, r.Evaluations-used; n < moves && !r.over(); n++ {
		// Near a smooth minimum the step goes as the root of the temperature.
		// Squaring the time leaves more of it for the hot, global part.
		done := float64(n) / float64(moves)
		temperature := hottest * math.Pow(r.Tolerance, 2*done*done)
		if w.value-r.best.Value > strayed*temperature*float64(len(w.free)) {
			w.x, w.value = r.best.X, r.best.Value
		}
		w.move(temperature)
		if n%16 == 0 {
			r.report(done)
		}
	}
	return r.finish(Cooled)
}

// strayed is how many temperatures, for each variable, the walk may lie above the
// best point before it is taken to be stuck, and is sent back there.
const strayed = 8

// A walk is the state of an annealing.
type walk struct {
	*run
	random *rng.Stream
	free   []int
	x      []float64
	value  float64
	steps  []float64   // as fractions of each range
	trail  [][]float64 // the latest points accepted
}

// sample tries random points, and returns a temperature at which most steps among
// them would be accepted, and how many it tried.
func (w *walk) sample() (temperature float64, tried int) {
	var values []float64
	for wanted := max(w.Evaluations/10, 1); tried < w.Evaluations && !w.over() && (tried < wanted || values == nil); tried++ {
		x := make([]float64, len(w.variables))
		for k, v := range w.variables {
			switch {
			case tried == 0 && w.Start != nil:
				x[k] = w.Start[k]
			case w.Radius > 0:
				x[k] = v.moved(w.Start[k], w.Radius*(2*w.random.Uniform()-1))
			default:
				x[k] = v.at(w.random.Uniform())
			}
		}
		value := w.at(x)
		if !math.IsInf(value, 0) {
			values = append(values, value)
		}
	}
	// The lower quartile is deaf to the huge values near a pole.
	slices.Sort(values)
	values = slices.Compact(values)
	if len(values) < 2 {
		return 0, tried
	}
	return min(values[(len(values)+2)/4]-values[0], math.MaxFloat64), tried
}

// move proposes one step, and takes it or not.
func (w *walk) move(temperature float64) {
	const leaps, slides = 0.15, 0.3
	x, k := slices.Clone(w.x), w.free[w.pick(len(w.free))]
	v, adapts := w.variables[k], false
	u := w.random.Uniform()
	switch {
	case u < leaps: // off a plateau, or to another valley; the ends have their share
		x[k] = v.at(withEnds(w.random.Uniform()))
	case u < leaps+slides && len(w.free) > 1 && len(w.trail) > 1:
		w.slide(x)
	default:
		x[k], adapts = v.moved(x[k], w.steps[k]*w.random.Normal()), true
	}
	value := w.at(x)
	accepted := value <= w.value || value-w.value < temperature*w.random.Exponential()
	if accepted && !slices.Equal(x, w.x) {
		w.x, w.value = x, value
		w.trail = append(w.trail[max(len(w.trail)-10*len(w.free), 0):], x)
	}
	if adapts && accepted {
		w.steps[k] = min(1.3*w.steps[k], 0.5)
	} else if adapts {
		w.steps[k] = max(0.8*w.steps[k], w.Tolerance)
	}
}

// slide moves x by a multiple of the difference of two recent points, which lies
// along the valley that the walk is in.
func (w *walk) slide(x []float64) {
	a, b, factor := w.trail[w.pick(len(w.trail))], w.trail[w.pick(len(w.trail))], w.random.Normal()
	for k, v := range w.variables {
		x[k] = v.moved(x[k], factor*(v.fraction(a[k])-v.fraction(b[k])))
	}
}

func (w *walk) pick(n int) int { return int(w.random.Uint64() % uint64(n)) }
