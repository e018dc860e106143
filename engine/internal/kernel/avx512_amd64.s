// The routines of vector.h for eight units at a time.

#define DRAW ·drawAVX512
#define STEP ·stepAVX512

#define V0 Z0
#define V1 Z1
#define V2 Z2
#define V3 Z3
#define V4 Z4
#define V5 Z5
#define V6 Z6
#define V7 Z7
#define V8 Z8
#define V9 Z9
#define V10 Z10
#define V11 Z11
#define V12 Z12
#define V13 Z13
#define V14 Z14
#define V15 Z15
#define H14 Y14 // half of V14
#define H15 Y15

#define COMPARE(test, b, a, mask) VCMPPD $test, b, a, K1; VPMOVM2Q K1, mask
#define MERGE(mask, from, to) VPTERNLOGQ $0xd8, mask, from, to
#define MASK_BITS(mask, r) VPMOVQ2M mask, K1; KMOVB K1, r
#define TRUNCATE(v, half) VCVTTPD2DQ v, half
#define TO_FLOAT(v) VCVTQQ2PD v, v

#define TWO_PAIRS(table, k) \
	MOVL (8*k)(R13), DX; VINSERTF64X2 $k, (table)(DX*8), V14, V14; \
	MOVL (8*k+4)(R13), DX; VINSERTF64X2 $k, (table)(DX*8), V15, V15
#define PAIRS(table) \
	MOVL 0(R13), DX; VMOVUPD (table)(DX*8), X14; \
	MOVL 4(R13), DX; VMOVUPD (table)(DX*8), X15; \
	TWO_PAIRS(table, 1); TWO_PAIRS(table, 2); TWO_PAIRS(table, 3)

#define BOXES(table, lane, v) \
	MOVQ (8*lane)(R13), DX; VMOVUPD (table)(DX*1), H15; \
	MOVQ (8*lane+16)(R13), DX; VINSERTF64X4 $1, (table)(DX*1), V15, v
#define LOAD_BOXES(table, a, b, c, d) BOXES(table, 0, a); BOXES(table, 1, b); BOXES(table, 4, c); BOXES(table, 5, d)
#define EVEN_PAIRS(b, a, to) VSHUFF64X2 $0x88, b, a, to
#define ODD_PAIRS(b, a, to) VSHUFF64X2 $0xdd, b, a, to

#include "vector.h"
