package crossing

import (
	"math"
	"sort"

	"dmgsh/engine/strength"
)

const safeBins = 1024

// SafeAges says, for each level of damage, an age before which a curve is sure
// to stay above it. Most shocks thus pass without a look at the curve.
type SafeAges struct {
	perLevel float64
	ages     [safeBins + 1]float64 // the last is 0, for all levels off the table
}

// NeverSafe is the SafeAges of a curve of which nothing is known.
var NeverSafe = new(SafeAges)

// NewSafeAges follows curve up to the age horizon.
func NewSafeAges(curve strength.Solver, horizon float64) *SafeAges {
	s := &SafeAges{perLevel: safeBins / curve.At(0)}
	if !(s.perLevel > 0 && s.perLevel <= math.MaxFloat64) {
		return NeverSafe
	}
	const slack = 1e-9 // far above ties and rounding
	age := 0.0
	for bin := safeBins - 1; bin >= 0; bin-- {
		if age < horizon {
			age = min(curve.Crossing(float64(bin+1)/s.perLevel*(1+slack), s.ages[bin+1], horizon), horizon)
		}
		s.ages[bin] = age * (1 - slack)
	}
	return s
}

// Until returns an age before which the curve is sure to stay above level.
func (s *SafeAges) Until(level float64) float64 {
	return s.ages[min(uint(int64(level*s.perLevel)), safeBins)]
}

// Table returns what Until reads: the ages by bin, and the bins in a unit of level.
func (s *SafeAges) Table() (ages []float64, perLevel float64) { return s.ages[:], s.perLevel }

// LevelThrough returns a level that the curve is sure to stay above up to the given age.
func (s *SafeAges) LevelThrough(age float64) float64 {
	bins := sort.Search(safeBins, func(bin int) bool { return s.ages[bin] < age || s.ages[bin] == 0 })
	if bins == 0 {
		return 0
	}
	return float64(bins) / s.perLevel
}
