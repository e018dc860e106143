// Package fit estimates the parts of a model from field data: distributions by
// maximum likelihood, arrivals and damage from a log of shocks, and strength
// curves from measurements. Each fit can redo itself on resampled data, which is
// what a bootstrap needs.
package fit

import (
	"cmp"
	"errors"
	"fmt"
	"slices"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/rng"
)

// An Observation is one measured value, such as a life or a gap.
type Observation struct {
	Value float64
	// Censored means that the true value is only known to exceed Value.
	Censored bool
	// Entry is the age at which observation began, so that a smaller value would
	// have gone unrecorded. 0 means from the start.
	Entry float64
}

func validateData(data []Observation) error {
	if len(data) == 0 {
		return errors.New("there are no data")
	}
	for i, o := range data {
		err := cmp.Or(guard.Finite("the value", o.Value), guard.NonNegative("entry", o.Entry))
		if err == nil && o.Entry > 0 && o.Entry > o.Value {
			err = fmt.Errorf("entry %g is after the value %g; both are ages, counted from new", o.Entry, o.Value)
		}
		if err != nil {
			return inRow(i, err)
		}
	}
	return nil
}

// largest is the greatest value that the data show, or 0 if none is above it.
func largest(data []Observation) (x float64) {
	for _, o := range data {
		x = max(x, o.Value)
	}
	return x
}

func inRow(index int, err error) error { return fmt.Errorf("row %d: %w", index+1, err) }

// A sample is data as a likelihood sees them.
type sample struct{ observed, censored, entries tally }

func newSample(data []Observation) (sample, error) {
	if err := validateData(data); err != nil {
		return sample{}, err
	}
	var observed, censored, entries []float64
	for _, o := range data {
		if o.Censored {
			censored = append(censored, o.Value)
		} else {
			observed = append(observed, o.Value)
		}
		if o.Entry > 0 {
			entries = append(entries, o.Entry)
		}
	}
	return sample{newTally(observed), newTally(censored), newTally(entries)}, nil
}

// least and greatest are over observed and censored values alike.
func (s sample) least() float64 {
	if len(s.censored) == 0 {
		return s.observed[0].x
	}
	return min(s.observed[0].x, s.censored[0].x)
}

func (s sample) greatest() float64 {
	if len(s.censored) == 0 {
		return s.observed.last()
	}
	return max(s.observed.last(), s.censored.last())
}

// lacksSpread is true of one observed value, perhaps repeated, with none censored
// above it. The likelihood of a family with a spread then has no bound.
func (s sample) lacksSpread() bool { return len(s.observed) == 1 && s.observed[0].x == s.greatest() }

// isConstant is true of several values above 0 that differ only by rounding, as
// the gaps between evenly spaced times do.
func (s sample) isConstant() bool {
	return s.observed.size() > 1 && s.observed[0].x > (1-1e-6)*s.greatest() && s.greatest() > 0
}

// through maps every value by the rising function f.
func (s sample) through(f func(float64) float64) sample {
	return sample{s.observed.through(f), s.censored.through(f), s.entries.through(f)}
}

// A tally holds distinct values in rising order. Ties then cost nothing, and
// the order of the rows cannot change a sum.
type tally []tallied

type tallied struct{ x, count float64 }

func newTally(values []float64) tally {
	slices.Sort(values)
	var t tally
	for i, x := range values {
		if i == 0 || x != values[i-1] {
			t = append(t, tallied{x: x})
		}
		t[len(t)-1].count++
	}
	return t
}

func (t tally) last() float64 { return t[len(t)-1].x }

func (t tally) size() float64 { return t.sum(func(float64) float64 { return 1 }) }

func (t tally) mean() float64 {
	size := t.size()
	return t.sum(func(x float64) float64 { return x / size })
}

// sum is compensated, because the search takes small differences of large sums.
func (t tally) sum(f func(x float64) float64) float64 {
	var sum, lost float64
	for _, v := range t {
		term := v.count*f(v.x) - lost
		next := sum + term
		sum, lost = next, next-sum-term
	}
	return sum
}

func (t tally) through(f func(float64) float64) tally {
	mapped := make(tally, len(t))
	for i, v := range t {
		mapped[i] = tallied{f(v.x), v.count}
	}
	return mapped
}

// draw picks n of items with replacement.
func draw[T any](r *rng.Stream, items []T, n int) []T {
	picked := make([]T, n)
	for i := range picked {
		picked[i] = items[r.Uint64()%uint64(len(items))]
	}
	return picked
}
