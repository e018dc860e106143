// The two routines of a Batch's pass, for vectors of any width. Each does, operation
// for operation, what the Go that it names does for one unit. The including file defines
// the registers V0 to V15, of which the macros may overwrite the last two, and:
//
//	COMPARE(test, b, a, mask)   all bits set where "a test b" holds
//	MERGE(mask, from, to)       to = from, where mask is set
//	MASK_BITS(mask, r)          a bit in r for each unit
//	TRUNCATE(v, half)           floats to 32-bit integers
//	TO_FLOAT(v)                 64-bit integers to floats
//	PAIRS(table)                two floats from each 32-bit index at R13, to V14 and V15 in turn
//	LOAD_BOXES(table, a…d)      a strip's box from each 64-bit offset at R13
//	EVEN_PAIRS, ODD_PAIRS       every other pair of floats in two registers
//
// Tables are read by plain loads and shuffles, as gathers are slower.

#include "go_asm.h"

#define LT 0x11
#define LE 0x12
#define GE 0x1d
#define GT 0x1e
#define NOT_LE 0x16

// AX is the batch, and SI the first unit of the group in hand.
#define UNITS(field) field(AX)(SI*8)
#define SPREAD(constant, v) MOVQ $constant, DX; MOVQ DX, (R13); VBROADCASTSD (R13), v

// DRAW sets draws to table.Quick(splitmix.Draw(key + offset)) for each unit of the groups.
// It marks in b.slow the moving units that Quick turns down.
TEXT DRAW(SB), $0-32
	MOVQ b+0(FP), AX
	LEAQ Batch_indices(AX), R13
	MOVQ table+8(FP), BX
	VBROADCASTSD offset+16(FP), V13
	MOVQ draws+24(FP), DI
	SPREAD(const_flip, V12)
	SPREAD(0xffffffff, V11)
	SPREAD(const_lastStrip, V10)
	XORL CX, CX // groups done

hash:
	MOVWLZX Batch_groups(AX)(CX*2), SI

	// The 128-bit product of V0 and V1, from the products of their halves.
	VPADDQ   UNITS(Batch_Keys), V13, V0
	VXORPD   V12, V0, V1
	VPSHUFD  $0xb1, V0, V2
	VPSHUFD  $0xb1, V1, V3
	VPMULUDQ V0, V1, V4 // low × low
	VPMULUDQ V2, V1, V1 // high × low
	VPMULUDQ V0, V3, V0 // low × high
	VPMULUDQ V2, V3, V2 // high × high
	VPSRLQ   $32, V4, V3
	VPADDQ   V3, V1, V1
	VANDPD   V11, V1, V3
	VPADDQ   V3, V0, V0
	VPSRLQ   $32, V1, V1
	VPADDQ   V1, V2, V2
	VPSRLQ   $32, V0, V1
	VPADDQ   V1, V2, V2 // the high word
	VPSLLQ   $32, V0, V0
	MERGE(V11, V4, V0)  // the low word
	VXORPD   V2, V0, V0 // the random bits

	VANDPD  V10, V0, V1
	VPSLLQ  $5, V1, V1
	VMOVUPD V1, UNITS(Batch_boxes)
	TO_FLOAT(V0)
	VMOVUPD V0, (DI)(SI*8)
	INCQ    CX
	CMPQ    CX, Batch_groupCount(AX)
	JLT     hash

	// A second loop overlaps its turns better than one long one would.
	XORL CX, CX

group:
	MOVWLZX   Batch_groups(AX)(CX*2), SI
	LEAQ      UNITS(Batch_boxes), R13
	LOAD_BOXES(BX, V1, V2, V3, V4)
	VUNPCKLPD V2, V1, V5
	VUNPCKHPD V2, V1, V1
	VUNPCKLPD V4, V3, V6
	VUNPCKHPD V4, V3, V3
	EVEN_PAIRS(V3, V1, V1) // scale
	EVEN_PAIRS(V6, V5, V2) // centre
	ODD_PAIRS(V6, V5, V3)  // end
	VMULPD    (DI)(SI*8), V1, V0
	VADDPD    V2, V0, V0
	VMOVUPD   V0, (DI)(SI*8)

	COMPARE(NOT_LE, V3, V0, V1)
	VANDPD UNITS(Batch_moving), V1, V1
	MASK_BITS(V1, DX)
	MOVB   DX, Batch_slow(AX)(CX*1)

	INCQ CX
	CMPQ CX, Batch_groupCount(AX)
	JLT  group
	VZEROUPPER
	RET

// BINS sets H14 to v·scale, truncated. What is off the table goes to the last bin.
#define BINS(v, scale, last) \
	VBROADCASTSD scale, V14; VMULPD v, V14, V14; TRUNCATE(V14, H14); \
	VPBROADCASTD last, H15; VPMINUD H15, H14, H14

// UNTIL is SafeAges.Until.
#define UNTIL(level, age) \
	BINS(level, Batch_perLevel(AX), Batch_lastSafeBin(AX)); \
	VMOVUPD H14, (R13); PAIRS(BX); VUNPCKLPD V15, V14, age

// SURPRISE adds odds.Surprise(V5, V6) to sums, where mask is set.
#define SURPRISE(odds, mask, sums) \
	VXORPD V8, V8, V8; COMPARE(GE, V8, V5, V8); VANDPD mask, V8, V8; \
	VBROADCASTSD Odds_reach(odds), V9; COMPARE(LT, V9, V5, V9); VANDPD V9, V8, V8; \
	BINS(V5, Odds_perUnit(odds), 0(SP)); VMOVUPD H14, (R13); \
	VCVTDQ2PD H14, V5; VADDPD V13, V5, V5; VBROADCASTSD Odds_width(odds), V9; VMULPD V9, V5, V5; \
	COMPARE(GT, V5, V6, V6); VANDPD V12, V6, V6; \
	PAIRS(odds); VUNPCKLPD V15, V14, V5; VSUBPD V5, V6, V6; \
	VANDPD V8, V6, V6; VADDPD UNITS(sums), V6, V6; VMOVUPD V6, UNITS(sums)

// STEP is the rest of passPlainly, given the draws. It drops the groups that have stopped.
TEXT STEP(SB), $8-40
	MOVQ b+0(FP), AX
	LEAQ Batch_indices(AX), R13
	MOVQ safeAges+8(FP), BX
	MOVQ gapOdds+16(FP), R10
	MOVQ shockOdds+24(FP), R11
	MOVQ chords+32(FP), R12
	MOVL $(const_oddsBins-1), 0(SP)
	MOVL $const_chordBins, 4(SP)
	VBROADCASTSD Batch_offCentre(AX), V13
	SPREAD(0x3ff0000000000000, V12) // 1.0
	VBROADCASTSD Batch_age(AX), V11
	VBROADCASTSD Batch_total(AX), V10
	XORL CX, CX // groups done
	XORL R8, R8 // groups kept
	XORL R9, R9 // units moving

group:
	MOVWLZX Batch_groups(AX)(CX*2), SI
	VMOVUPD UNITS(Batch_moving), V0
	VMOVUPD UNITS(Batch_LastShocks), V1
	VMOVUPD UNITS(Batch_Totals), V2
	VADDPD  UNITS(Batch_gaps), V1, V3  // next
	VADDPD  UNITS(Batch_sizes), V2, V4 // after

	// V7 marks the units that take the shock.
	COMPARE(LE, V11, V3, V7)
	VANDPD       V0, V7, V7
	VBROADCASTSD Batch_safeTotal(AX), V5
	COMPARE(GE, V5, V4, V5)
	VANDPD       V7, V5, V5
	MASK_BITS(V5, DX)
	TESTL        DX, DX
	JEQ          weighGap
	VBROADCASTSD Batch_margin(AX), V6
	VADDPD       V4, V6, V6
	UNTIL(V6, V6)
	COMPARE(GE, V6, V3, V6)
	VANDPD       V5, V6, V6
	VANDNPD      V7, V6, V7

weighGap: // the room is Safe.Until(total) − age
	TESTQ  R10, R10
	JEQ    weighShock
	UNTIL(V2, V5)
	VSUBPD V1, V5, V5
	VSUBPD V1, V3, V6
	SURPRISE(R10, V0, Batch_FatalGaps)

weighShock: // the room is Chords.At(next) − total
	TESTQ     R11, R11
	JEQ       move
	BINS(V3, Chords_perAge(R12), 4(SP))
	VPADDD    H14, H14, H14
	VMOVUPD   H14, (R13)
	PAIRS(R12)
	VUNPCKLPD V15, V14, V5
	VUNPCKHPD V15, V14, V6
	VMULPD    V3, V6, V6
	VADDPD    V6, V5, V5
	VSUBPD    V2, V5, V5
	VSUBPD    V2, V4, V6
	SURPRISE(R11, V7, Batch_FatalShocks)

move:
	MERGE(V7, V3, V1)
	VMOVUPD V1, UNITS(Batch_LastShocks)
	MERGE(V7, V4, V2)
	VMOVUPD V2, UNITS(Batch_Totals)
	VMOVUPD UNITS(Batch_Shocks), V5
	VPSUBQ  V7, V5, V5
	VMOVUPD V5, UNITS(Batch_Shocks)
	VORPD   V7, V3, V3 // NaN once taken
	VMOVUPD UNITS(Batch_NextShocks), V5
	MERGE(V0, V3, V5)
	VMOVUPD V5, UNITS(Batch_NextShocks)
	COMPARE(LT, V10, V4, V0)
	VANDPD  V7, V0, V0
	VMOVUPD V0, UNITS(Batch_moving)

	MASK_BITS(V0, DX)
	MOVW    SI, Batch_groups(AX)(R8*2)
	CMPL    DX, $1
	SBBQ    $-1, R8
	POPCNTL DX, DX
	ADDQ    DX, R9

	INCQ CX
	CMPQ CX, Batch_groupCount(AX)
	JLT  group
	MOVQ R8, Batch_groupCount(AX)
	MOVQ R9, Batch_movingCount(AX)
	VZEROUPPER
	RET
