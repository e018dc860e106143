package kernel

import (
	"encoding/binary"
	"math"
	"math/bits"

	"dmgsh/engine/internal/mathx/splitmix"
	"dmgsh/engine/internal/mathx/strips"
)

// BatchSize keeps a batch and two tables in the first-level cache.
const BatchSize = 256

// An instructionSet has the two routines of vector.h. Without them, a pass is plain Go.
type instructionSet struct {
	width int // the units in a vector
	draw  func(b *Batch, table *strips.Table, offset uint64, draws *[BatchSize]float64)
	step  func(b *Batch, safeAges *float64, gapOdds, shockOdds *Odds, chords *Chords)
}

// vectors is the widest set that the processor has.
var vectors = instructionSet{width: 1}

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
	boxes       [BatchSize]uint64 //nolint:unused // scratch for the assembly
	indices     [8]uint64         //nolint:unused // the same
	// groups holds the first unit of each group that has one moving.
	groups                  [BatchSize]uint16
	groupCount, movingCount int
	slow                    [BatchSize / 4]uint8 // for each of groups, a bit for each unit whose draw is left to Go

	age, total, margin, safeTotal float64
	perLevel, offCentre           float64
	lastSafeBin, passes           int
}

// Constants of other packages, for the assembly.
//
//nolint:unused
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
		b.Keys[j], b.NextShocks[j], b.moving[j] = splitmix.Derive(key, uint64(first+j)), math.NaN(), -1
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
	if b.groupCount == 0 {
		return
	}
	b.passes++
	offset := uint64(b.passes) * splitmix.Step
	if vectors.step == nil {
		b.passPlainly(k, offset)
		return
	}
	b.draw(k.Gaps, offset+GapStream, &b.gaps)
	b.draw(k.Damages, offset+DamageStream, &b.sizes)
	ages, _ := k.Safe.Table()
	vectors.step(b, &ages[0], k.GapOdds, k.ShockOdds, k.Chords)
}

// Busy reports whether enough units are moving for a pass to be faster than Skip.
func (b *Batch) Busy() bool { return b.movingCount > 4+b.groupCount*vectors.width/6 }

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

// passPlainly is the portable twin of the vector routines. Its groups are single units.
func (b *Batch) passPlainly(k *Kernel, offset uint64) {
	kept := 0
	for _, j := range b.groups[:b.groupCount] {
		age, total, counter := b.LastShocks[j], b.Totals[j], b.Keys[j]+offset
		gap, quickGap := k.Gaps.Quick(splitmix.Draw(counter + GapStream))
		size, quickSize := k.Damages.Quick(splitmix.Draw(counter + DamageStream))
		if !quickGap || !quickSize {
			gap, size = k.Gaps.Draw(counter+GapStream), k.Damages.Draw(counter+DamageStream)
		}
		next, after := age+gap, total+size
		if k.GapOdds != nil {
			b.FatalGaps[j] += k.GapOdds.Surprise(k.Safe.Until(total)-age, next-age)
		}
		if next > b.age || after >= b.safeTotal && next >= k.Safe.Until(after+b.margin) {
			b.NextShocks[j] = next
			continue
		}
		if k.ShockOdds != nil {
			b.FatalShocks[j] += k.ShockOdds.Surprise(k.Chords.At(next)-total, after-total)
		}
		b.LastShocks[j], b.Totals[j], b.NextShocks[j] = next, after, math.NaN()
		b.Shocks[j]++
		if after < b.total {
			b.groups[kept] = j
			kept++
		}
	}
	b.groupCount, b.movingCount = kept, kept
}

// Bit is 1 for true, and compiles to no branch.
func Bit(b bool) int {
	if b {
		return 1
	}
	return 0
}
