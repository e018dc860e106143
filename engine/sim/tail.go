package sim

import (
	"math"
	"slices"
)

const heavyTail = "a few very long cycles dominate the standard error, so the tail is heavy (the variance may be infinite) " +
	"and the interval cannot be trusted; raise cycles or set T"

const tailSize = 50

// A tail holds the largest lengths seen, rising.
type tail []float64

// add reports whether x is among the largest so far.
func (t *tail) add(x float64) bool {
	if len(*t) == tailSize && x <= (*t)[0] {
		return false
	}
	t.insert(x)
	return true
}

func (t *tail) insert(x float64) {
	i, _ := slices.BinarySearch(*t, x)
	if *t = slices.Insert(*t, i, x); len(*t) > tailSize {
		*t = slices.Delete(*t, 0, 1)
	}
}

// heavy reports whether the longest of n lengths with this mean spoils a normal
// interval. It does if it makes up a quarter of the sum of squares, or 3% of it
// in a tail that falls slowly. se is the standard error, in units of length.
func (t tail) heavy(mean, se, n float64) bool {
	if se == 0 {
		return false
	}
	deviation := (t[len(t)-1] - mean) / (se * n)
	share := deviation*deviation - 200/n // a light tail explains this much
	logs := 0.0
	for _, x := range t {
		logs += math.Log(x / t[0])
	}
	index := float64(len(t)-1) / logs // Hill's estimate; below 2 the variance is infinite
	return share > 0.25 || share > 0.03 && index < 2.5
}
