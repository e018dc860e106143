package kernel

import (
	"encoding/binary"
	"math/bits"

	"dmgsh/engine/internal/splitmix"
	"dmgsh/engine/internal/strips"
)

// BatchSize keeps a batch and two tables in the first-level cache.
const BatchSize = 256

// An instructionSet has the two vector routines, which vector.h describes.
type instructionSet struct {
	width int // the units in a vector
	draw  func(b *Batch, table *strips.Table, offset uint64, draws *[BatchSize]float64)
	step  func(b *Batch, safeAges *float64, gapOdds, shockOdds *Odds, chords *Chords)
}

// vectors is the widest set that the processor has, or nil.
var vectors *instructionSet

// HasVectors reports whether a Batch can be used on this processor.
func HasVectors() bool { return vectors != nil }

// A Batch does for many new units at once what Skip does for one, with the same bits.
// A pass takes one shock for each unit that is still moving. The units stay in their
// places, and a group, a vector's worth of them, is passed over once all have stopped.
// It holds no pointer, so that the allocator puts its arrays on whole cache lines.
type Batch struct {
	// These are as in a Unit, but a next shock that is not yet drawn is NaN.
	Keys                           [BatchSize]uint64
	LastShocks, Totals, NextShocks [BatchSize]float64
	Shocks                         [BatchSize]int64
	// FatalGaps sums the surprises of the gaps that were begun, and FatalShocks those of the shocks taken.
	FatalGaps, FatalShocks [BatchSize]float64

	moving      [BatchSize]int64 // all bits set, or none
	gaps, sizes [BatchSize]float64
	boxes       [BatchSize]uint64 // scratch, as is indices
	indices     [8]uint64
	// groups holds the first unit of each group that has one moving.
	groups                  [BatchSize / 4]uint16
	groupCount, movingCount int
	slow                    [BatchSize / 4]uint8 // for each of groups, a bit for each unit whose draw is left to Go

	age, total, margin, safeTotal float64
	perLevel, offCentre           float64
	lastSafeBin, passes           int
}

// Constants of other packages, for the assembly.
const (
	flip      = splitmix.Flip
	lastStrip = strips.Count - 1
)

// Start begins the lives of n units, whose keys are derived from key and their numbers.
// k needs both tables, and l must let a new unit take a shock. l.Shocks is left to the caller.
func (b *Batch) Start(k *Kernel, l Limits, key uint64, first, n int) {
	ages, perLevel := k.Safe.Table()
	b.perLevel, b.lastSafeBin, b.offCentre = perLevel, len(ages)-1, OffCentre
	b.age, b.total, b.margin, b.safeTotal = l.Age, l.Total, l.Margin, l.LeastStrength-l.Margin
	for j := range b.Keys[:n] {
		b.Keys[j], b.moving[j] = splitmix.Derive(key, uint64(first+j)), -1
	}
	clear(b.moving[n:])
	clear(b.LastShocks[:n])
	clear(b.Totals[:n])
	clear(b.Shocks[:n])
	clear(b.FatalGaps[:n])
	clear(b.FatalShocks[:n])
	b.passes, b.groupCount, b.movingCount = 0, 0, n
	for j := 0; j < n; j += vectors.width {
		b.groups[b.groupCount] = uint16(j)
		b.groupCount++
	}
}

// Pass takes the next shock of each unit that is moving, or stops the unit.
func (b *Batch) Pass(k *Kernel) {
	b.passes++
	offset := uint64(b.passes) * splitmix.Step
	b.draw(k.Gaps, offset+GapStream, &b.gaps)
	b.draw(k.Damages, offset+DamageStream, &b.sizes)
	ages, _ := k.Safe.Table()
	vectors.step(b, &ages[0], k.GapOdds, k.ShockOdds, k.Chords)
}

// Busy reports whether enough units are moving for a pass to be faster than Skip.
func (b *Batch) Busy() bool { return b.movingCount > b.groupCount+b.groupCount/4+4 }

func (b *Batch) draw(table *strips.Table, offset uint64, draws *[BatchSize]float64) {
	clear(b.slow[:])
	vectors.draw(b, table, offset, draws)
	for first := 0; first < b.groupCount; first += 8 {
		for slow := binary.LittleEndian.Uint64(b.slow[first:]); slow != 0; slow &= slow - 1 {
			bit := bits.TrailingZeros64(slow)
			j := int(b.groups[first+bit/8]) + bit%8
			draws[j] = table.Slow(splitmix.Draw(b.Keys[j] + offset))
		}
	}
}
