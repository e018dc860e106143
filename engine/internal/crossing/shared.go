package crossing

import (
	"context"
	"math"
	"slices"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/strength"
)

// A Shared is a curve that is the same for all units, with what is known of it:
// its values at the first nodes, the least in each block of them, and safe ages.
type Shared struct {
	name        string
	curve       strength.Curve
	nodes, lows []float64
	safe        *SafeAges
	rises       bool
}

// Safe returns the curve's safe ages, or nil.
func (c *Shared) Safe() *SafeAges { return c.safe }

// tabulate evaluates c for as long as any unit could need it. It stops quietly
// where c gives no value: that is an error only if a unit gets there.
func (c *Shared) tabulate(ctx context.Context, s *Search, horizon float64) {
	_ = guard.Try(func() {
		for node := 0; node <= min(1<<s.grid.bits, maxNodes) && s.grid.age(node) <= horizon; node++ {
			value := c.curve.At(s.grid.age(node))
			if math.IsNaN(value) || ctx.Err() != nil {
				break
			}
			c.rises = c.rises || node > 0 && above(value, c.nodes[node-1])
			c.nodes = append(c.nodes, value)
			if value <= 0 {
				break
			}
		}
	})
	for block := range slices.Chunk(c.nodes, blockSize) {
		c.lows = append(c.lows, slices.Min(block))
	}
	if c.nodes != nil {
		_ = guard.Try(func() { c.safe = NewSafeAges(s.Scanner(c, noUnit{}), s.grid.age(len(c.nodes)-1)) })
	}
}

type noUnit struct{}

func (noUnit) Number() int { return 0 }
func (noUnit) Poll()       {}
