package fit

import (
	"math"
	"slices"
)

// A clock is what the gaps of a log show of how its times were recorded.
type clock struct {
	ties int       // gaps of 0
	gaps []float64 // the others, in rising order
}

func readClock(log []UnitLog) (c clock) {
	for _, u := range log {
		for _, gap := range u.data().gaps {
			switch {
			case gap.Censored:
			case gap.Value == 0:
				c.ties++
			default:
				c.gaps = append(c.gaps, gap.Value)
			}
		}
	}
	slices.Sort(c.gaps)
	return c
}

// isCoarse reports whether the least gap is one tick. Ticks may be uneven, as
// months are, but no gap is a tick and a half, and ties are then common.
func (c clock) isCoarse() bool {
	oneTick, _ := slices.BinarySearch(c.gaps, 1.15*c.gaps[0])
	belowTwo, _ := slices.BinarySearch(c.gaps, 1.85*c.gaps[0])
	return oneTick == belowTwo && 4*c.ties >= oneTick
}

// tick is the step of the clock, or 0 if there is no gap to tell by.
func (c clock) tick() float64 {
	if len(c.gaps) == 0 {
		return 0
	}
	least := c.gaps[0]
	if c.isCoarse() {
		return least
	}
	multiples := c.gaps[:min(len(c.gaps), 10_000)]
	if slices.Max(multiples) < 1.01*least { // shocks by the calendar, which show no tick
		multiples = []float64{least, 1}
	}
	const mostTicks, slack = 1000, 0.02 // the slack is for times that were rounded in print
	for ticks := 1.0; ticks < mostTicks; ticks++ {
		tick := least / ticks
		isOff := func(gap float64) bool { return gap < mostTicks*tick && math.Abs(math.Remainder(gap/tick, 1)) > slack }
		if !slices.ContainsFunc(multiples, isOff) {
			return tick
		}
	}
	return least / mostTicks
}

// hasStrayTies is true of ties in a log whose other gaps keep well away from 0.
func (c clock) hasStrayTies() bool {
	return c.ties > 0 && len(c.gaps) >= 2*fewestEvents && c.gaps[0] > max(2.5*c.tick(), c.gaps[len(c.gaps)/2]/4)
}
