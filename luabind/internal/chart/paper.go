package chart

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"
)

// paperMarks are the percentages of a probability axis, the most wanted first.
var paperMarks = []float64{10, 50, 90, 1, 99, 0.1, 99.9, 0.01, 99.99, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9,
	5, 20, 2, 70, 30, 95, 0.5, 0.2, 0.05, 0.02, 80, 40, 60}

// paperTicks takes as many marks as keep about 1/n of the axis apart.
func (s scale) paperTicks(n int) []tick {
	var ticks []tick
	for _, percent := range paperMarks {
		at := s.at(percent)
		crowds := func(t tick) bool { return math.Abs(t.at-at) < 0.6/float64(n) }
		if inUnit(at) && !slices.ContainsFunc(ticks, crowds) {
			ticks = append(ticks, tick{at, strconv.FormatFloat(percent, 'g', -1, 64)})
		}
	}
	slices.SortFunc(ticks, func(a, b tick) int { return cmp.Compare(a.at, b.at) })
	return ticks
}

func (s scale) checkPaper() error {
	if !(0 < s.lo && s.lo < s.hi && s.hi < 100) {
		return fmt.Errorf("a probability axis needs limits between 0 and 100, in percent, got %g and %g", s.lo, s.hi)
	}
	return nil
}
