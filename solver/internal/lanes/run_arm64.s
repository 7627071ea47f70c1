// The machine on NEON. The accumulator is V0 to V15. R0 is the instruction, R1
// the registers, R2 the table, and R3 and R4 point to the operands R and S.

#include "go_asm.h"
#include "textflag.h"
#include "neon.h"

#define VK 16
#define VC 17
#define VT 18
#define VU 19

#define EACH(f) f(0); f(1); f(2); f(3); f(4); f(5); f(6); f(7); f(8); f(9); f(10); f(11); f(12); f(13); f(14); f(15)
#define GET_R MOVW instruction_r(R0), R3; ADD R1, R3
#define GET_S MOVW instruction_s(R0), R4; ADD R1, R4
#define GET_K MOVWU instruction_k(R0), R5; VDUP R5, V16.S4
#define GET_C MOVWU instruction_c(R0), R5; VDUP R5, V17.S4
#define DO_STORE(a) STORE(a, 3, a)
#define DO_LOAD(a) LOAD(a, 3, a)
#define MOVE(field, do, done) MOVW field(R0), R3; TBNZ $63, R3, done; ADD R1, R3; EACH(do); done:
#define NEXT \
	MOVE(instruction_store, DO_STORE, stored); MOVE(instruction_load, DO_LOAD, loaded); \
	MOVD.W instruction__size(R0), R3; JMP (R3)

// PAIRS fills a vector with the neighbouring entries for two lanes.
#define PAIRS(o, f, v) \
	MOVW (o)(R3), R5; MOVW (o+4)(R3), R6; ADD R5<<2, R4, R5; ADD R6<<2, R4, R6; \
	FMOVD (R5), f; VLD1 (R6), v.D[1]

// func run(code *instruction, registers, table *float32)
TEXT ·run(SB), NOSPLIT|NOFRAME, $0-24
	MOVD code+0(FP), R0
	MOVD registers+8(FP), R1
	MOVD table+16(FP), R2
	MOVD (R0), R3
	JMP  (R3)

TEXT stop<>(SB), NOSPLIT|NOFRAME, $0
	RET

TEXT move<>(SB), NOSPLIT|NOFRAME, $0
	NEXT

#define DO_CONSTANT(a) COPY(a, VK)
TEXT constant<>(SB), NOSPLIT|NOFRAME, $0
	GET_K
	EACH(DO_CONSTANT)
	NEXT

#define DO_AFFINE(a) COPY(VT, VC); FMLA(VT, a, VK); COPY(a, VT)
TEXT affine<>(SB), NOSPLIT|NOFRAME, $0
	GET_K
	GET_C
	EACH(DO_AFFINE)
	NEXT

#define DO_ADD_SCALED(a) LOAD(VT, 3, a); FMLA(a, VT, VK)
TEXT addScaled<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_K
	EACH(DO_ADD_SCALED)
	NEXT

#define DO_SCALE_ADD(a) LOAD(VT, 3, a); FMLA(VT, a, VK); COPY(a, VT)
TEXT scaleAdd<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_K
	EACH(DO_SCALE_ADD)
	NEXT

#define DO_MUL(a) LOAD(VT, 3, a); FMUL(a, a, VT)
TEXT mul<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	EACH(DO_MUL)
	NEXT

#define DO_HORNER(a) LOAD(VT, 3, a); COPY(VU, VK); FMLA(VU, a, VT); COPY(a, VU)
TEXT horner<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_K
	EACH(DO_HORNER)
	NEXT

#define DO_MUL_ADD(a) LOAD(VT, 3, a); LOAD(VU, 4, a); FMLA(VU, a, VT); COPY(a, VU)
TEXT mulAdd<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_S
	EACH(DO_MUL_ADD)
	NEXT

#define DO_ADD_PRODUCT(a) LOAD(VT, 3, a); LOAD(VU, 4, a); FMLA(a, VT, VU)
TEXT addProduct<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_S
	EACH(DO_ADD_PRODUCT)
	NEXT

#define DO_DIV(a) LOAD(VT, 3, a); FDIV(a, a, VT)
TEXT div<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	EACH(DO_DIV)
	NEXT

#define DO_MIN(a) LOAD(VT, 3, a); FMINNM(a, a, VT)
TEXT min<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	EACH(DO_MIN)
	NEXT

#define DO_MAX(a) LOAD(VT, 3, a); FMAXNM(a, a, VT)
TEXT max<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	EACH(DO_MAX)
	NEXT

#define DO_CLAMP(a) FMAXNM(a, a, VK); FMINNM(a, a, VC)
TEXT clamp<>(SB), NOSPLIT|NOFRAME, $0
	GET_K
	GET_C
	EACH(DO_CLAMP)
	NEXT

#define DO_HINGE(a) LOAD(VT, 3, a); FMAXNM(VT, VT, VC); FMLA(a, VT, VK)
TEXT hinge<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_K
	GET_C
	EACH(DO_HINGE)
	NEXT

#define DO_PEAK(a) LOAD(VT, 3, a); FABS(VT, VT); FMUL(VT, VT, VK); FMAXNM(a, a, VT)
TEXT peak<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_K
	EACH(DO_PEAK)
	NEXT

#define DO_DISTANCE(a) LOAD(VT, 3, a); LOAD(VU, 4, a); FSUB(VT, VT, VU); FABS(VT, VT); FMLA(a, VT, VK)
TEXT distance<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_S
	GET_K
	EACH(DO_DISTANCE)
	NEXT

#define DO_ABS(a) FABS(a, a)
TEXT abs<>(SB), NOSPLIT|NOFRAME, $0
	EACH(DO_ABS)
	NEXT

#define DO_FRACTION(a) FRINTM(VT, a); FSUB(a, a, VT)
TEXT fraction<>(SB), NOSPLIT|NOFRAME, $0
	EACH(DO_FRACTION)
	NEXT

#define DO_SQRT(a) FSQRT(a, a)
TEXT sqrt<>(SB), NOSPLIT|NOFRAME, $0
	EACH(DO_SQRT)
	NEXT

#define DO_INDEX(a) LOAD(VT, 3, a); FCVTZS(VT, VT); MLA(a, VT, VK)
TEXT index<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	MOVWU instruction_s(R0), R5
	VDUP R5, V16.S4
	EACH(DO_INDEX)
	NEXT

#define DO_LERP(a) \
	PAIRS(16*a, F18, V18); PAIRS(16*a+8, F19, V19); \
	UZP1(VK, VT, VU); UZP2(VC, VT, VU); \
	FSUB(VC, VC, VK); FMLA(VK, a, VC); COPY(a, VK)
TEXT lerp<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	MOVW instruction_s(R0), R4
	ADD R4<<2, R2, R4
	EACH(DO_LERP)
	NEXT

#include "handlers.h"

HANDLERS(·neonHandlers)
