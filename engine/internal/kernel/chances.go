package kernel

import (
	"math"
	"slices"

	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/strength"
)

// Odds holds the exact chance that a draw exceeds each of many levels. A level near
// the true one serves as well, and needs no call of the CDF for each shock.
type Odds struct {
	chances               [oddsBins]float64
	reach, width, perUnit float64
}

const (
	oddsBins = 1024
	// OffCentre keeps the levels off the round numbers at which draws may have mass.
	OffCentre = 0.5 - math.Pi/1000
)

// NewOdds tabulates a survival function from 0 to reach.
func NewOdds(survival func(float64) float64, reach float64) *Odds {
	o := &Odds{reach: reach, width: reach / oddsBins, perUnit: oddsBins / reach}
	for bin := range o.chances {
		o.chances[bin] = survival((float64(bin) + OffCentre) * o.width)
	}
	return o
}

// Surprise returns whether a draw exceeded about room, less the chance of that.
func (o *Odds) Surprise(room, draw float64) float64 {
	if !(room >= 0 && room < o.reach) {
		return 0
	}
	bin := min(uint(int64(room*o.perUnit)), oddsBins-1)
	if draw > (float64(bin)+OffCentre)*o.width {
		return 1 - o.chances[bin]
	}
	return -o.chances[bin]
}

// Chords follow a strength closely enough to give the room for a shock, with no call.
type Chords struct {
	lines  [chordBins + 1]struct{ intercept, slope float64 } // the last is level, for all later ages
	perAge float64
}

const chordBins = 256

// NewChords follows a curve for as long as its safe ages show it to fall.
func NewChords(curve strength.Curve, safe *crossing.SafeAges) *Chords {
	ages, _ := safe.Table()
	horizon := 1.001 * ages[slices.IndexFunc(ages, func(age float64) bool { return age <= math.MaxFloat64 })]
	c := new(Chords)
	c.lines[chordBins].intercept = curve.At(horizon)
	if horizon == 0 {
		c.lines[0] = c.lines[chordBins]
		return c
	}
	c.perAge = chordBins / horizon
	for bin := range chordBins {
		from, to := float64(bin)/c.perAge, float64(bin+1)/c.perAge
		line, start := &c.lines[bin], curve.At(from)
		line.slope = (curve.At(to) - start) * c.perAge
		line.intercept = start - line.slope*from
	}
	return c
}

// At returns about the strength at an age.
func (c *Chords) At(age float64) float64 {
	line := &c.lines[min(uint(int64(age*c.perAge)), chordBins)]
	return line.intercept + float64(line.slope*age)
}
