package kernel

import (
	"golang.org/x/sys/cpu"

	"dmgsh/engine/internal/mathx/strips"
)

func init() {
	switch x86 := &cpu.X86; {
	case !x86.HasAVX2 || !x86.HasPOPCNT:
	case x86.HasAVX512F && x86.HasAVX512DQ:
		vectors = instructionSet{8, drawAVX512, stepAVX512}
	default:
		vectors = instructionSet{4, drawAVX2, stepAVX2}
	}
}

func drawAVX2(b *Batch, table *strips.Table, offset uint64, draws *[BatchSize]float64)
func drawAVX512(b *Batch, table *strips.Table, offset uint64, draws *[BatchSize]float64)
func stepAVX2(b *Batch, safeAges *float64, gapOdds, shockOdds *Odds, chords *Chords)
func stepAVX512(b *Batch, safeAges *float64, gapOdds, shockOdds *Odds, chords *Chords)
