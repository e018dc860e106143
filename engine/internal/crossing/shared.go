package crossing

import (
	"context"
	"math"
	"slices"
	"sync"

	"dmgsh/engine/internal/guard"
	"dmgsh/engine/strength"
)

// A Shared is a curve that is the same for all units, with what is known of it.
type Shared struct {
	name  string
	curve strength.Curve
	table *table
	safe  *SafeAges
	// absent is set for a trigger that was infinite wherever it was probed, in whole lives.
	absent bool

	// known is the briefest dip that was met before the run, and met the briefest in it.
	mu         sync.Mutex
	known, met dip
}

// Safe returns the curve's safe ages, or nil.
func (c *Shared) Safe() *SafeAges { return c.safe }

// tabulate makes the curve's table, with steps fine enough for each dip that it meets
// if there is room. Serial units get only the ages from it, and would crawl on finer steps.
func (c *Shared) tabulate(ctx context.Context, s *Search, e extent) {
	e.suspect = c.met.age
	for g := s.grid; ; {
		c.table = newTable(ctx, c.curve, g, e)
		c.known = c.table.briefestDip(c.curve)
		if c.known.step == 0 || s.Serial {
			break
		}
		wanted := math.Ceil(math.Log2(c.known.step / c.known.width))
		room := math.Floor(math.Log2(float64(e.nodes) / float64(len(c.table.values))))
		if room < 1 || wanted > room+1 { // the dip may be wider than was measured
			break
		}
		g.bits += uint(min(wanted, room))
		e.suspect = c.known.age
	}
	if len(c.table.values) == 0 {
		c.table = nil
		return
	}
	c.absent = c.name != strengthName && e.busy < e.end && math.IsInf(slices.Min(c.table.lows), 1)
	if !s.Serial {
		_ = guard.Try(func() { c.safe = NewSafeAges(s.Scanner(c, noUnit{}), c.table.end()) })
	}
}

// meet records a dip, from any goroutine.
func (c *Shared) meet(d dip) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.met = briefer(c.met, d)
}

type noUnit struct{}

func (noUnit) Number() int { return 0 }
func (noUnit) Poll()       {}
