// The handlers that AVX2 and AVX-512 share. The including file defines EACH,
// which applies a macro to each vector a of the accumulator at its offset o in a
// register; the vectors VK, VC and VT; and FLOOR, LERP and LERP_SETUP.
//
// SI is the instruction, DI the registers, and DX the table.

#include "go_asm.h"
#include "textflag.h"

#define GET_R MOVLQSX instruction_r(SI), AX; ADDQ DI, AX
#define GET_S MOVLQSX instruction_s(SI), BX; ADDQ DI, BX
#define GET_K VBROADCASTSS instruction_k(SI), VK
#define GET_C VBROADCASTSS instruction_c(SI), VC
#define DO_STORE(o, a) VMOVUPS a, o(AX)
#define DO_LOAD(o, a) VMOVUPS o(AX), a
#define MOVE(field, do, done) MOVLQSX field(SI), AX; TESTQ AX, AX; JMI done; ADDQ DI, AX; EACH(do); done:
#define NEXT \
	MOVE(instruction_store, DO_STORE, stored); MOVE(instruction_load, DO_LOAD, loaded); \
	ADDQ $instruction__size, SI; MOVQ (SI), AX; JMP AX

DATA magnitude<>(SB)/4, $0x7fffffff
GLOBL magnitude<>(SB), RODATA|NOPTR, $4

TEXT stop<>(SB), NOSPLIT|NOFRAME, $0
	VZEROUPPER
	RET

TEXT move<>(SB), NOSPLIT|NOFRAME, $0
	NEXT

#define DO_CONSTANT(o, a) VMOVAPS VK, a
TEXT constant<>(SB), NOSPLIT|NOFRAME, $0
	GET_K
	EACH(DO_CONSTANT)
	NEXT

#define DO_AFFINE(o, a) VFMADD213PS VC, VK, a
TEXT affine<>(SB), NOSPLIT|NOFRAME, $0
	GET_K
	GET_C
	EACH(DO_AFFINE)
	NEXT

#define DO_ADD_SCALED(o, a) VFMADD231PS o(AX), VK, a
TEXT addScaled<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_K
	EACH(DO_ADD_SCALED)
	NEXT

#define DO_SCALE_ADD(o, a) VFMADD213PS o(AX), VK, a
TEXT scaleAdd<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_K
	EACH(DO_SCALE_ADD)
	NEXT

#define DO_MUL(o, a) VMULPS o(AX), a, a
TEXT mul<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	EACH(DO_MUL)
	NEXT

#define DO_HORNER(o, a) VFMADD132PS o(AX), VK, a
TEXT horner<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_K
	EACH(DO_HORNER)
	NEXT

#define DO_MUL_ADD(o, a) VMOVUPS o(AX), VT; VFMADD213PS o(BX), VT, a
TEXT mulAdd<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_S
	EACH(DO_MUL_ADD)
	NEXT

#define DO_ADD_PRODUCT(o, a) VMOVUPS o(AX), VT; VFMADD231PS o(BX), VT, a
TEXT addProduct<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_S
	EACH(DO_ADD_PRODUCT)
	NEXT

#define DO_DIV(o, a) VDIVPS o(AX), a, a
TEXT div<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	EACH(DO_DIV)
	NEXT

#define DO_MIN(o, a) VMINPS o(AX), a, a
TEXT min<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	EACH(DO_MIN)
	NEXT

#define DO_MAX(o, a) VMAXPS o(AX), a, a
TEXT max<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	EACH(DO_MAX)
	NEXT

#define DO_CLAMP(o, a) VMAXPS VK, a, a; VMINPS VC, a, a
TEXT clamp<>(SB), NOSPLIT|NOFRAME, $0
	GET_K
	GET_C
	EACH(DO_CLAMP)
	NEXT

#define DO_HINGE(o, a) VMAXPS o(AX), VC, VT; VFMADD231PS VT, VK, a
TEXT hinge<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_K
	GET_C
	EACH(DO_HINGE)
	NEXT

#define DO_PEAK(o, a) VANDPS o(AX), VC, VT; VMULPS VK, VT, VT; VMAXPS VT, a, a
TEXT peak<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_K
	VBROADCASTSS magnitude<>(SB), VC
	EACH(DO_PEAK)
	NEXT

#define DO_DISTANCE(o, a) VMOVUPS o(AX), VT; VSUBPS o(BX), VT, VT; VANDPS VC, VT, VT; VFMADD231PS VT, VK, a
TEXT distance<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	GET_S
	GET_K
	VBROADCASTSS magnitude<>(SB), VC
	EACH(DO_DISTANCE)
	NEXT

#define DO_ABS(o, a) VANDPS VK, a, a
TEXT abs<>(SB), NOSPLIT|NOFRAME, $0
	VBROADCASTSS magnitude<>(SB), VK
	EACH(DO_ABS)
	NEXT

#define DO_FRACTION(o, a) FLOOR(a, VT); VSUBPS VT, a, a
TEXT fraction<>(SB), NOSPLIT|NOFRAME, $0
	EACH(DO_FRACTION)
	NEXT

#define DO_SQRT(o, a) VSQRTPS a, a
TEXT sqrt<>(SB), NOSPLIT|NOFRAME, $0
	EACH(DO_SQRT)
	NEXT

#define DO_INDEX(o, a) VCVTTPS2DQ o(AX), VT; VPMULLD VK, VT, VT; VPADDD VT, a, a
TEXT index<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	VPBROADCASTD instruction_s(SI), VK
	EACH(DO_INDEX)
	NEXT

TEXT lerp<>(SB), NOSPLIT|NOFRAME, $0
	GET_R
	MOVLQSX instruction_s(SI), BX
	LEAQ (DX)(BX*4), BX
	LERP_SETUP
	EACH(LERP)
	NEXT
