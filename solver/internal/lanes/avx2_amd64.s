// The accumulator is Y0 to Y7.
#define EACH(f) \
	f(0, Y0); f(32, Y1); f(64, Y2); f(96, Y3); \
	f(128, Y4); f(160, Y5); f(192, Y6); f(224, Y7)

#define VK Y8
#define VC Y9
#define VT Y10

#define FLOOR(from, to) VROUNDPS $9, from, to

// Neighbouring entries are fetched as one 64-bit value. Plain loads do it, as
// the gather instructions are slow on many processors that stop at AVX2.
#define PAIRS(o, x) MOVLQSX (o)(AX), R8; MOVLQSX (o+4)(AX), R9; VMOVSD (BX)(R8*4), x; VMOVHPS (BX)(R9*4), x, x
#define LERP_SETUP
#define LERP(o, a) \
	PAIRS(o, X11); PAIRS(o+8, X12); PAIRS(o+16, X13); PAIRS(o+24, X14); \
	VINSERTF128 $1, X13, Y11, Y11; VINSERTF128 $1, X14, Y12, Y12; \
	VSHUFPS $0xdd, Y12, Y11, VT; VSHUFPS $0x88, Y12, Y11, Y11; \
	VSUBPS Y11, VT, VT; VFMADD213PS Y11, VT, a

#include "x86.h"
#include "handlers.h"

HANDLERS(·avx2Handlers)
