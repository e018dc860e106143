package crossing

import (
	"math"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/strength"
)

// stagger returns the k-th of a sequence of fractions that spread evenly and never repeat.
func stagger(k int) float64 {
	const golden = 0x9e3779b97f4a7c15 // 2^64 / φ
	return float64(uint64(k+1)*golden>>11) / (1 << 53)
}

// A decimal is a power of ten as a fraction, so that its multiples have the bits of typed numbers.
type decimal struct{ over, under float64 }

// decimalAbove returns a power of ten from x to 20x.
func decimalAbove(x float64) decimal {
	_, binary := math.Frexp(x)
	power := int(math.Ceil(float64(binary) * math.Ln2 / math.Ln10))
	return decimal{math.Pow10(max(power, 0)), math.Pow10(max(-power, 0))}
}

func (d decimal) count(t float64) float64 { return math.Floor(t * d.under / d.over) }
func (d decimal) times(n float64) float64 { return n * d.over / d.under }

// justAfter is for a dip that is written as t > age.
func justAfter(age float64) float64 { return age * (1 + 1e-13) }

// AppendProbes appends the ages at which to check the k-th step of a scan, from lo to hi:
// n that are staggered from step to step, so that no period hides from them, and some
// round ones, where people put events that last an instant.
func AppendProbes(ages []float64, k int, lo, hi float64, n int) []float64 {
	spacing, phase := (hi-lo)/float64(n), stagger(k)
	for i := range n {
		ages = append(ages, lo+(float64(i)+phase)*spacing)
	}
	most := max(n, 4)
	d := decimalAbove((hi - lo) / float64(most))
	first := d.count(lo)
	for i := range most + 2 {
		round := d.times(first + float64(i))
		if !(round < hi) {
			break
		}
		if round >= lo {
			ages = append(ages, round, min(justAfter(round), hi))
		}
	}
	return ages
}

// A dip is a low place in a curve that is too brief for a scan to be sure of.
type dip struct {
	// width is at most how long it lasts, and at least a quarter; 0 for an instant.
	age, width float64
	// step is that of the scan, and 0 if there is no dip.
	step float64
}

// shallow is the share of a curve's value by which a dip may be deeper than it was seen to be.
const shallow = 0.005

// briefDip measures the dip in which curve has the given value at that age, and returns
// none if it lasts for a step or the curve does not climb above level on both sides.
// A scan that meets a briefer one has missed others like it.
func briefDip(curve strength.Curve, age, value, level, step, phase float64) (found dip) {
	rim := max(level, value+shallow*math.Abs(value))
	// The curve may have no value past the ages that units reach.
	_ = guard.Try(func() {
		reach := step / 2 * (1 - phase/4) // varied, or it might be a whole number of periods
		for curve.At(age+reach) > rim && (reach > age || curve.At(age-reach) > rim) {
			reach /= 2
			found = dip{age, reach, step}
			if reach < step*1e-7 {
				found.width = 0
				return
			}
		}
	})
	return found
}

// briefer returns the briefer of two dips. The order of calls does not matter.
func briefer(a, b dip) dip {
	if a.step == 0 || b.step != 0 && (b.width < a.width || b.width == a.width && b.age < a.age) {
		return b
	}
	return a
}
