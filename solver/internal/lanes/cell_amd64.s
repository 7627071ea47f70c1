// Multilinear interpolation in a whole cell, for AVX2. It reads each lane's index once, and
// keeps the partial blends in vector registers, where a tree of lerp instructions would store them.
//
// The instruction's R is the index, its S the array's start, and its result goes to the register in the S of the next
// word. One word follows for each axis, the last axis first: R is its fraction, and the handler field its stride in bytes.

#include "go_asm.h"
#include "textflag.h"

#define AXIS(i, field) ((i+1)*instruction__size+field)(SI)
#define FRACTION(i, f) MOVLQSX AXIS(i, instruction_r), AX; VMOVUPS (DI)(AX*1), f

// PAIRS fetches the neighbouring entries of four lanes, each pair as one 64-bit value.
#define PAIRS(a, b, c, d, x, y) \
	VMOVSD (BX)(a*4), x; VMOVHPS (BX)(b*4), x, x; \
	VMOVSD (BX)(c*4), X14; VMOVHPS (BX)(d*4), X14, X14; \
	VINSERTF128 $1, X14, y, y

// CELLn leaves in v the interpolation along the last n axes, from the corner at BX.
#define CELL1(v) \
	PAIRS(R8, R9, R12, R13, X12, Y12); PAIRS(R10, R11, CX, R15, X13, Y13); \
	VSHUFPS $0x88, Y13, Y12, v; VSHUFPS $0xdd, Y13, Y12, Y12; \
	VSUBPS v, Y12, Y12; VFMADD231PS Y0, Y12, v
#define BLEND(face, i, f, v, w) \
	face(v); ADDQ AXIS(i, instruction_handler), BX; \
	face(w); SUBQ AXIS(i, instruction_handler), BX; \
	VSUBPS v, w, w; VFMADD231PS f, w, v
#define CELL2(v) BLEND(CELL1, 1, Y1, v, Y7)
#define CELL3(v) BLEND(CELL2, 2, Y2, v, Y8)
#define CELL4(v) BLEND(CELL3, 3, Y3, v, Y9)

#define FRACTIONS2 FRACTION(0, Y0); FRACTION(1, Y1)
#define FRACTIONS3 FRACTIONS2; FRACTION(2, Y2)
#define FRACTIONS4 FRACTIONS3; FRACTION(3, Y3)

// The loop takes eight of the 64 lanes at a time. R14 counts, and the Go wrapper restores it.
#define HANDLER(axes, fractions, cell) \
	MOVLQSX instruction_s(SI), BX; LEAQ (DX)(BX*4), BX; \
	MOVQ $8, R14; \
lanes: \
	MOVLQSX instruction_r(SI), AX; ADDQ DI, AX; \
	MOVL (AX), R8; MOVL 4(AX), R9; MOVL 8(AX), R10; MOVL 12(AX), R11; \
	MOVL 16(AX), R12; MOVL 20(AX), R13; MOVL 24(AX), CX; MOVL 28(AX), R15; \
	fractions; cell(Y6); \
	MOVLQSX AXIS(0, instruction_s), AX; VMOVUPS Y6, (DI)(AX*1); \
	ADDQ $32, DI; DECQ R14; JNZ lanes; \
	SUBQ $256, DI; \
	ADDQ $((axes+1)*instruction__size), SI; MOVQ (SI), AX; JMP AX

TEXT cell2<>(SB), NOSPLIT|NOFRAME, $0
	HANDLER(2, FRACTIONS2, CELL2)

TEXT cell3<>(SB), NOSPLIT|NOFRAME, $0
	HANDLER(3, FRACTIONS3, CELL3)

TEXT cell4<>(SB), NOSPLIT|NOFRAME, $0
	HANDLER(4, FRACTIONS4, CELL4)

DATA ·avx2Cells+16(SB)/8, $cell2<>(SB)
DATA ·avx2Cells+24(SB)/8, $cell3<>(SB)
DATA ·avx2Cells+32(SB)/8, $cell4<>(SB)
GLOBL ·avx2Cells(SB), RODATA, $40
