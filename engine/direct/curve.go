package direct

import (
	"fmt"
	"math"
	"slices"

	"dmgsh/engine/internal/crossing"
	"dmgsh/engine/internal/guard"
	"dmgsh/engine/strength"
	"dmgsh/internal/numeric"
)

// A curve is a level of damage that should never rise with age: the strength, or
// a moving Z.
type curve struct {
	name       string
	at         func(t float64) float64
	level      bool      // it is constant
	smooth     bool      // it is known to fall without jumps, so it needs no survey
	corners    []float64 // ages that a survey must not step over
	resolution float64
	surveys    map[[2]float64]survey
}

// A survey is what a close look at a curve found between two ages.
type survey struct {
	breaks []float64 // jumps and corners
	// The curve is of no use after the age end, which may be +Inf, because of
	// fault. That does no harm if no unit lives so long.
	end   float64
	fault error
}

func strengthCurve(k strength.Curve, resolution float64) *curve {
	c := newCurve("the strength", k.At, resolution)
	switch k := k.(type) {
	case strength.Constant:
		c.smooth, c.level = true, true
	case strength.Linear:
		c.smooth, c.level = true, k.Rate == 0
	case strength.Exponential:
		c.smooth, c.level = true, k.Rate == 0
		c.at = func(t float64) float64 { return max(k.At(t), tiny) } // it never reaches 0
	case strength.Table:
		for _, p := range k {
			c.corners = append(c.corners, math.Nextafter(p.Age, 0), p.Age)
		}
		slices.Sort(c.corners)
	}
	return c
}

func newCurve(name string, f func(float64) float64, resolution float64) *curve {
	at := func(t float64) float64 {
		x := f(t)
		if math.IsNaN(x) {
			panic(fmt.Errorf("%s at age %g is not a number", name, t))
		}
		return max(x, 0)
	}
	return &curve{name: name, at: at, resolution: resolution, surveys: map[[2]float64]survey{}}
}

// survey looks at the curve from lo to hi.
func (c *curve) survey(lo, hi float64) survey {
	const steps, probes, maxSteps, smallJump = 2048, 4, 1 << 18, 1e-3
	if c.smooth {
		return survey{end: math.Inf(1)}
	}
	s, known := c.surveys[[2]float64{lo, hi}]
	if known {
		return s
	}
	for _, t := range c.corners {
		if lo < t && t <= hi {
			s.breaks = append(s.breaks, t)
		}
	}
	n := steps
	if c.resolution > 0 {
		n = int(min(max((hi-lo)/c.resolution, steps), maxSteps))
	}
	ages := slices.Clone(s.breaks)
	step := (hi - lo) / float64(n)
	for k := range n {
		from, to := lo+step*float64(k), min(lo+step*float64(k+1), hi)
		ages = append(crossing.AppendProbes(ages, k, from, to, probes), to)
	}
	slices.Sort(ages)
	s.end, s.fault = c.firstFault(lo, ages)
	finite := func(t float64) float64 { return min(c.at(t), huge) }
	s.breaks = append(s.breaks, jumps(finite, lo, max(min(hi, s.end), lo), smallJump*finite(lo))...)
	c.surveys[[2]float64{lo, hi}] = s
	return s
}

// jumpsBetween reports whether most of the fall between two close ages comes at once.
func (c *curve) jumpsBetween(lo, hi float64) bool {
	fall := c.at(lo) - c.at(hi)
	return !c.smooth && fall > 0 && len(jumps(c.at, lo, hi, fall/2)) > 0
}

// firstFault returns the last of the ages before the curve rises or has no value.
func (c *curve) firstFault(from float64, ages []float64) (float64, error) {
	lowest := c.at(from)
	for _, t := range ages {
		x, err := c.try(t)
		if err != nil {
			undefined := numeric.Least(from, t, func(t float64) bool { _, err := c.try(t); return err != nil })
			return undefined * (1 - 3*instant), err
		}
		if x > lowest*(1+tie) {
			return from * (1 - 3*instant), unsupported("%s rises at about age %.4g", c.name, from)
		}
		from, lowest = t, min(lowest, x)
	}
	return math.Inf(1), nil
}

// try is at for an age that the curve may not be meant for.
func (c *curve) try(t float64) (x float64, err error) {
	defer guard.Recover(&err)
	return c.at(t), nil
}

// halfLife returns an age, at most from, by which the curve has not lost half.
func (c *curve) halfLife(from float64) float64 {
	for t, half := from, c.at(0)/2; ; t /= 2 {
		x, err := c.try(t)
		if err == nil && x >= half || t < from*0x1p-60 {
			return t
		}
	}
}
