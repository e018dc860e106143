package strength

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"sort"

	"dmgsh/engine/internal/guard"
)

// A Point is the strength at one age.
type Point struct{ Age, Strength float64 }

// Table joins points, in order of age, by straight lines. It is level before the
// first and after the last. Two points at one age make a jump, and the second
// holds at that age.
type Table []Point

// Validate implements Process. Its messages count points from 1.
func (c Table) Validate() error {
	if len(c) == 0 {
		return errors.New("the table has no points")
	}
	for k, p := range c {
		err := cmp.Or(guard.NonNegative("age", p.Age), guard.NonNegative("strength", p.Strength))
		switch {
		case err != nil:
		case k > 0 && p.Age < c[k-1].Age:
			err = fmt.Errorf("age %g comes after %g; put the points in order of age", p.Age, c[k-1].Age)
		case k > 1 && p.Age == c[k-2].Age:
			err = fmt.Errorf("age %g is given three times; a jump takes two points", p.Age)
		}
		if err != nil {
			return fmt.Errorf("point %d: %w", k+1, err)
		}
	}
	return guard.Positive("the strength at age 0", c.At(0))
}

// NewSampler implements Process.
func (c Table) NewSampler() Sampler { return fixed{c} }

// At implements Curve.
func (c Table) At(t float64) float64 { return c.before(c.after(t), t) }

// Crossing implements Solver. A line that ends on level just as the strength
// jumps up has reached it.
func (c Table) Crossing(level, from, to float64) float64 {
	next := c.after(from)
	if c.before(next, from) <= level {
		return from
	}
	for k := max(next, 1); k < len(c) && c[k-1].Age <= to; k++ {
		a, b := c[k-1], c[k]
		if b.Strength > level {
			continue
		}
		if b.Age > to && c.before(k, to) > level {
			break
		}
		share := (a.Strength - level) / (a.Strength - b.Strength)
		return min(max(a.Age+share*(b.Age-a.Age), from), b.Age, to)
	}
	return math.Inf(1)
}

// after returns the index of the first point later than t, or len(c).
func (c Table) after(t float64) int {
	return sort.Search(len(c), func(k int) bool { return c[k].Age > t })
}

// before returns the strength at t, on the piece that leads up to point k.
func (c Table) before(k int, t float64) float64 {
	switch k {
	case 0:
		return c[0].Strength
	case len(c):
		return c[k-1].Strength
	}
	a, b := c[k-1], c[k]
	return a.Strength + (b.Strength-a.Strength)*((t-a.Age)/(b.Age-a.Age))
}
