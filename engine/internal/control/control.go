// Package control defines the control variates: sums over a unit's life whose mean is
// exactly 0 under any policy, as each term is a draw less its mean given all that came
// before. Package walk records what they need, and package estimate regresses on them.
package control

import (
	"dmgsh/engine/internal/cost"
	"dmgsh/engine/internal/kernel"
)

// Sums holds one unit's controls. Each is 0 where the model cannot tell the mean of its terms.
type Sums [4]float64

// The controls.
const (
	GapSum = iota
	DamageSum
	// FatalGaps and FatalShocks count those that were fatal, less their chances.
	// They are kept only on request, as that slows the walk.
	FatalGaps
	FatalShocks
)

// A Record is what the controls need of a life, besides its state.
type Record struct {
	GapsBegun              int
	FatalGaps, FatalShocks float64
	// Removed is what the total has lost since the shocks added to it.
	Removed float64
}

// A Meter reads the controls off units.
type Meter struct {
	laws     Laws
	gapTails *tails
}

// NewMeter returns a Meter for units that draw by these laws.
func NewMeter(l Laws) Meter {
	m := Meter{laws: l}
	if l.gaps != nil && l.gaps.hasMean {
		m.gapTails = l.gaps.tails()
	}
	return m
}

// Read sets c to the controls of a unit so far.
func (m *Meter) Read(c *Sums, u *kernel.Unit, r *Record) {
	c[FatalGaps], c[FatalShocks] = r.FatalGaps, r.FatalShocks
	if l := m.laws.gaps; l != nil && l.hasMean {
		// The gap that the unit has begun counts in full, as its length was not known then.
		sum, gaps := u.LastShock, u.Shocks
		if r.GapsBegun > gaps {
			sum, gaps = sum+m.gapTails.forget(u.NextShock-sum, u.Age-sum), gaps+1
		}
		c[GapSum] = excess(sum, gaps, l.mean)
	}
	if l := m.laws.damages; l != nil && l.hasMean {
		c[DamageSum] = excess(u.Total+r.Removed, u.Shocks, l.mean)
	}
}

// Columns holds each control for the units of a batch.
type Columns [len(Sums{})][kernel.BatchSize]float64

// ReadBatch is Read for units that end where the kernel left them, or at T before their next shock.
func (m *Meter) ReadBatch(c *Columns, u *kernel.Batch, endings []cost.Ending, ages *[kernel.BatchSize]float64) {
	n := len(endings)
	c[FatalGaps], c[FatalShocks] = u.FatalGaps, u.FatalShocks
	if l := m.laws.gaps; l != nil && l.hasMean {
		var begun [kernel.BatchSize]uint8
		count, mean := 0, l.mean
		for j, sum := range u.LastShocks[:n] {
			c[GapSum][j] = excess(sum, int(u.Shocks[j]), mean)
			begun[uint8(count)] = uint8(j)
			count += kernel.Bit(endings[j] == cost.AtT)
		}
		for _, j := range begun[:count] {
			sum := u.LastShocks[j]
			c[GapSum][j] = excess(sum+m.gapTails.forget(u.NextShocks[j]-sum, ages[j]-sum), int(u.Shocks[j])+1, mean)
		}
	}
	if l := m.laws.damages; l != nil && l.hasMean {
		for j, total := range u.Totals[:n] {
			c[DamageSum][j] = excess(total, int(u.Shocks[j]), l.mean)
		}
	}
}

// excess returns a sum of n draws less its mean.
func excess(sum float64, n int, mean float64) float64 { return sum - float64(float64(n)*mean) }
