// Package fit estimates the parts of a model from field data: distributions by
// maximum likelihood, arrivals and damage from a log of shocks, and strength
// curves from measurements. Each fit can redo itself on resampled data, which is
// what a bootstrap needs.
package fit

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat/distuv"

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
	// Upper, unless it is 0 or +Inf, is the most that a censored value can be, as
	// when an inspection finds a failure. A Value of 0 then sets no lower limit.
	Upper float64
	// Count is how many units the row stands for. 0 means 1.
	Count int
}

// IsInterval reports whether o is a failure that is only known to lie between two values.
func (o Observation) IsInterval() bool { return o.Upper != 0 && !math.IsInf(o.Upper, 1) }

// IsEvent is false where o is censored with no upper limit.
func (o Observation) IsEvent() bool { return !o.Censored || o.IsInterval() }

// Units is how many units o stands for.
func (o Observation) Units() int { return max(o.Count, 1) }

// lower is the lower end of an interval.
func (o Observation) lower() float64 {
	if o.Value > 0 {
		return o.Value
	}
	return cmp.Or(o.Entry, math.Inf(-1))
}

func (o Observation) validate() error {
	if err := cmp.Or(guard.Finite("the value", o.Value), guard.NonNegative("entry", o.Entry)); err != nil {
		return err
	}
	last := o.Value
	if o.IsInterval() && o.Value == 0 {
		last = math.Nextafter(o.Upper, 0)
	}
	switch {
	case o.Count < 0:
		return fmt.Errorf("count must be 0 or more, got %d", o.Count)
	case o.Upper != 0 && !o.Censored:
		return fmt.Errorf("the value %g has an upper limit, so it must be censored", o.Value)
	case o.IsInterval() && !(0 <= o.Value && o.Value < o.Upper):
		return fmt.Errorf("an interval needs 0 ≤ lower < upper, got %g to %g", o.Value, o.Upper)
	case o.Entry > 0 && o.Entry > last:
		return fmt.Errorf("entry %g is after the value %g; both are ages, counted from new", o.Entry, cmp.Or(o.Value, o.Upper))
	}
	return nil
}

// mostUnits keeps sums of counts exact.
const mostUnits = 1e15

func validateData(data []Observation) error {
	if len(data) == 0 {
		return errors.New("there are no data")
	}
	units := 0.0
	for i, o := range data {
		if err := o.validate(); err != nil {
			return inRow(i, err)
		}
		units += float64(o.Units())
	}
	if units > min(mostUnits, math.MaxInt) {
		return fmt.Errorf("the counts add up to %g, and may to %g at most", units, min(mostUnits, float64(math.MaxInt)))
	}
	return nil
}

// largest is the greatest value that the data show, or 0 if none is above it.
func largest(data []Observation) (x float64) {
	for _, o := range data {
		x = max(x, o.Value)
		if o.IsInterval() {
			x = max(x, o.Upper)
		}
	}
	return x
}

// countUnits adds up the rows that pass the test.
func countUnits(data []Observation, test func(Observation) bool) (n int) {
	for _, o := range data {
		if test(o) {
			n += o.Units()
		}
	}
	return n
}

// A RowError is about one row of the data. Index counts from 0.
type RowError struct {
	Index int
	Err   error
}

func (e *RowError) Error() string { return fmt.Sprintf("row %d: %v", e.Index+1, e.Err) }

func (e *RowError) Unwrap() error { return e.Err }

func inRow(index int, err error) error { return &RowError{index, err} }

// draw picks n of items with replacement.
func draw[T any](r *rng.Stream, items []T, n int) []T {
	picked := make([]T, n)
	for i := range picked {
		picked[i] = items[r.Uint64()%uint64(len(items))]
	}
	return picked
}

// drawUnits picks with replacement as many units as data has, and says which rows they came from.
func drawUnits(r *rng.Stream, data []Observation) (picked []Observation, rows []int) {
	if !slices.ContainsFunc(data, func(o Observation) bool { return o.Count > 1 }) {
		for range data {
			row := int(r.Uint64() % uint64(len(data)))
			picked, rows = append(picked, data[row]), append(rows, row)
		}
		return picked, rows
	}
	// A multinomial, as a chain of binomials, costs the same for any counts.
	left := countUnits(data, func(Observation) bool { return true })
	toDraw := left
	for row, o := range data {
		count := toDraw
		if o.Units() < left && toDraw > 0 {
			count = int(distuv.Binomial{N: float64(toDraw), P: float64(o.Units()) / float64(left), Src: r}.Rand())
		}
		left, toDraw = left-o.Units(), toDraw-count
		if count > 0 {
			o.Count = count
			picked, rows = append(picked, o), append(rows, row)
		}
	}
	return picked, rows
}
