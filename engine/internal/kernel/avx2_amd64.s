// The routines of vector.h for four units at a time.

#define DRAW ·drawAVX2
#define STEP ·stepAVX2

#define V0 Y0
#define V1 Y1
#define V2 Y2
#define V3 Y3
#define V4 Y4
#define V5 Y5
#define V6 Y6
#define V7 Y7
#define V8 Y8
#define V9 Y9
#define V10 Y10
#define V11 Y11
#define V12 Y12
#define V13 Y13
#define V14 Y14
#define V15 Y15
#define H14 X14 // half of V14
#define H15 X15

#define COMPARE(test, b, a, mask) VCMPPD $test, b, a, mask
#define MERGE(mask, from, to) VBLENDVPS mask, from, to, to
#define MASK_BITS(mask, r) VMOVMSKPD mask, r
#define TRUNCATE(v, half) VCVTTPD2DQY v, half

// Each half of the integer is set into the low bits of a power of 2, so only their sum rounds.
#define TO_FLOAT(v) \
	VPSRLQ $32, v, V14; \
	VPBROADCASTQ powers<>+0(SB), V15; VPXOR V15, V14, V14; \
	VPBROADCASTQ powers<>+8(SB), V15; VSUBPD V15, V14, V14; \
	VPBROADCASTQ powers<>+16(SB), V15; VPBLENDD $0xaa, V15, v, v; \
	VADDPD V14, v, v

DATA powers<>+0(SB)/8, $0x4530000080000000 // 2^84 + 2^63
DATA powers<>+8(SB)/8, $0x4530000080100000 // 2^84 + 2^63 + 2^52
DATA powers<>+16(SB)/8, $0x4330000000000000 // 2^52
GLOBL powers<>(SB), 8, $24 // read-only

#define PAIRS(table) \
	MOVL 0(R13), DX; VMOVUPD (table)(DX*8), X14; \
	MOVL 4(R13), DX; VMOVUPD (table)(DX*8), X15; \
	MOVL 8(R13), DX; VINSERTF128 $1, (table)(DX*8), V14, V14; \
	MOVL 12(R13), DX; VINSERTF128 $1, (table)(DX*8), V15, V15

#define BOXES(table, lane, v) MOVQ (8*lane)(R13), DX; VMOVUPD (table)(DX*1), v
#define LOAD_BOXES(table, a, b, c, d) BOXES(table, 0, a); BOXES(table, 1, b); BOXES(table, 2, c); BOXES(table, 3, d)
#define EVEN_PAIRS(b, a, to) VPERM2F128 $0x20, b, a, to
#define ODD_PAIRS(b, a, to) VPERM2F128 $0x31, b, a, to

#include "vector.h"
