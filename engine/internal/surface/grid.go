package surface

import (
	"cmp"
	"errors"
	"fmt"
	"iter"
	"math"

	"dmgsh/engine/internal/walk"
	"dmgsh/engine/model"
	"dmgsh/internal/trait"
)

// maxCells keeps a surface's tallies within the memory budget.
const maxCells = 1 << 18

// A Grid is a set of policies. It has the fields of sim.Grid, which documents them and converts to it.
type Grid struct {
	Base      model.Policy
	T         []float64
	N         []int
	Z, Margin []float64
	Errors    bool
}

// A Point is a place on a Grid.
type Point struct{ T, N, Z int }

// Size returns the number of values on each axis.
func (g Grid) Size() Point {
	return Point{max(len(g.T), 1), max(len(g.N), 1), max(len(g.Z), len(g.Margin), 1)}
}

// Points yields every point, the latest replacement last.
func (g Grid) Points() iter.Seq[Point] {
	size := g.Size()
	return func(yield func(Point) bool) {
		for n := range size.N {
			for z := range size.Z {
				for t := range size.T {
					if !yield(Point{t, n, z}) {
						return
					}
				}
			}
		}
	}
}

// Policy returns the policy at p, with 0 for each listed never.
func (g Grid) Policy(p Point) model.Policy {
	policy := g.Base
	pick := func(trigger *float64, values []float64, i int) {
		if len(values) > 0 {
			*trigger = values[i]
			if math.IsInf(*trigger, 1) {
				*trigger = 0
			}
		}
	}
	pick(&policy.T, g.T, p.T)
	pick(&policy.Z, g.Z, p.Z)
	pick(&policy.Margin, g.Margin, p.Z)
	if len(g.N) > 0 {
		policy.N = g.N[p.N]
	}
	return policy
}

// latest returns the policy whose cycles contain those of all the others.
func (g Grid) latest() model.Policy {
	size := g.Size()
	return g.Policy(Point{size.T - 1, size.N - 1, size.Z - 1})
}

// shockNumbers returns N with never as the walker has it.
func (g Grid) shockNumbers() []int {
	numbers := append([]int{}, g.N...)
	if len(numbers) == 0 {
		numbers = []int{g.Base.N}
	}
	if last := len(numbers) - 1; numbers[last] == 0 {
		numbers[last] = walk.Never
	}
	return numbers
}

func (g Grid) validate(m model.Model) error {
	size := g.Size()
	switch reason := trait.Surface.Refusal(trait.Of(&m, g.Base)); {
	case reason != "":
		return fmt.Errorf("%w: a one-pass surface cannot serve this model: %s; compare the policies, or search by grid", errors.ErrUnsupported, reason)
	case len(g.Z) > 0 && len(g.Margin) > 0:
		return errors.New("a surface varies Z or margin, not both")
	case len(g.N) > 0 && g.Base.MovingN != nil:
		return errors.New("a surface cannot vary N while N is a function of age")
	case float64(size.T)*float64(size.N)*float64(size.Z) > maxCells:
		return fmt.Errorf("a surface holds at most %d policies, got %d × %d × %d; use fewer values", maxCells, size.T, size.N, size.Z)
	}
	for k, margin := range g.Margin {
		if !(margin >= 0 && margin <= math.MaxFloat64) || k > 0 && margin >= g.Margin[k-1] {
			return fmt.Errorf("the values of margin must be finite, 0 or more, and falling, got %g at place %d", margin, k+1)
		}
	}
	return errors.Join(rising("T", g.T), rising("N", g.shockNumbers()), rising("Z", g.Z), g.Policy(Point{}).Validate(m))
}

func rising[T int | float64](name string, values []T) error {
	var last T
	for k, x := range values {
		if cmp.Compare(x, last) <= 0 { // NaN too
			return fmt.Errorf("the values of %s must be above 0 and rising, got %v at place %d", name, x, k+1)
		}
		last = x
	}
	return nil
}
