package chart

import (
	"fmt"
	"math"
	"strconv"

	"dmgsh/internal/numeric"
)

// A tick is a labelled position on the unit interval.
type tick struct {
	at    float64
	label string
}

const (
	defaultTicks = 6
	mostNames    = 100
	// slack lets a tick that misses an end only by rounding count as inside.
	slack = 1e-6
)

// ticks divides the axis at round values, into at most about n intervals.
func (s scale) ticks(n int) []tick {
	n = max(n, 1)
	if s.names != nil {
		return s.namedTicks(n)
	}
	if s.paper != nil {
		return s.paperTicks(n)
	}
	if s.log {
		if ticks := s.logTicks(n); ticks != nil {
			return ticks
		}
	}
	var ticks []tick
	st := s.step(n)
	for k := math.Ceil(s.lo/st.size() - slack); k <= math.Floor(s.hi/st.size()+slack); k++ {
		if v := st.times(k); inUnit(s.at(v)) {
			ticks = append(ticks, tick{s.at(v), st.format(v, max(math.Abs(s.lo), math.Abs(s.hi)))})
		}
	}
	return ticks
}

// labelLines is on how many lines the labels of an x axis take turns. Numbers
// get one, but a name that is left out cannot be guessed from its neighbours.
func (s scale) labelLines(room func(label string) float64) int {
	const most = 3
	lines := 1
	for s.names != nil && lines < most && len(s.fittingTicks(0, lines, room)) < len(s.names) {
		lines++
	}
	return lines
}

// fittingTicks returns the most ticks, up to n intervals, whose labels stand clear of
// each other on that many lines. room gives a label's size as a share of the axis.
func (s scale) fittingTicks(n, lines int, room func(label string) float64) []tick {
	if s.names != nil {
		n = min(len(s.names), mostNames)
	}
	for ; ; n-- {
		ticks := s.ticks(n)
		crowded := false
		for k := lines; k < len(ticks); k++ {
			a, b := ticks[k-lines], ticks[k]
			crowded = crowded || math.Abs(b.at-a.at) < (room(a.label)+room(b.label))/2-slack
		}
		if !crowded || n <= 1 {
			return ticks
		}
	}
}

func (s scale) namedTicks(n int) []tick {
	longest := 28
	if s.downward {
		longest = 44
	}
	var ticks []tick
	for k := 0; k < len(s.names); k += (len(s.names) + n - 1) / n {
		at := s.at(float64(k + 1))
		if s.downward {
			at = 1 - at
		}
		ticks = append(ticks, tick{at, shorten(clean(s.names[k]), longest, columns)})
	}
	return ticks
}

// logTicks returns nil for a range so short that evenly spaced values serve better.
func (s scale) logTicks(n int) []tick {
	first, last := int(math.Floor(ln(s.lo)/math.Ln10)), int(math.Ceil(ln(s.hi)/math.Ln10))
	decades := s.span() / math.Ln10
	digits, stride := []float64{1}, int(math.Ceil(decades/float64(n)))
	if 3*decades <= float64(n)+2 {
		digits = []float64{1, 2, 5}
	}
	var ticks []tick
	for exponent := first; exponent <= last; exponent++ {
		for _, digit := range digits {
			st := step{digit, exponent}
			if v := st.size(); exponent%max(stride, 1) == 0 && inUnit(s.at(v)) {
				ticks = append(ticks, tick{s.at(v), st.format(v, v)})
			}
		}
	}
	if len(ticks) < 3 && decades < 1.5 && s.lo > tiny {
		return nil
	}
	return ticks
}

// A step is digit·10^exponent, kept apart so that its multiples are exact decimals.
type step struct {
	digit    float64
	exponent int
}

// step returns the least of 1, 2 or 5 times a power of ten that spans the axis n times.
func (s scale) step(n int) step {
	least := min((s.hi/2-s.lo/2)/float64(n)*2*(1-slack), 1e308)
	if s.whole && s.hi-s.lo >= 2 {
		least = max(least, 1)
	}
	for exponent := int(math.Floor(ln(least) / math.Ln10)); ; exponent++ {
		for _, digit := range []float64{1, 2, 5} {
			if st := (step{digit, exponent}); st.size() >= least {
				return st
			}
		}
	}
}

func (st step) size() float64 { return st.times(1) }

func (st step) times(k float64) float64 {
	if k == 0 {
		return 0 // never -0
	}
	// The only possible error is overflow, which gives the infinity that callers test for.
	v, _ := strconv.ParseFloat(fmt.Sprintf("%.0fe%d", k*st.digit, st.exponent), 64)
	return v
}

// format writes a multiple of st, in the notation that suits an axis that reaches largest.
func (st step) format(v, largest float64) string {
	switch {
	case v == 0:
		return "0"
	case largest >= 1e-4 && largest < 1e7:
		return strconv.FormatFloat(v, 'f', max(-st.exponent, 0), 64)
	}
	mantissa, power := numeric.Scientific(v, 0)
	return mantissa + "e" + strconv.Itoa(power)
}

func inUnit(at float64) bool { return at >= -slack && at <= 1+slack }
