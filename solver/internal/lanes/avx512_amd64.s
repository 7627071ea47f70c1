// The accumulator is Z0 to Z15.
#define EACH(f) \
	f(0, Z0); f(64, Z1); f(128, Z2); f(192, Z3); \
	f(256, Z4); f(320, Z5); f(384, Z6); f(448, Z7); \
	f(512, Z8); f(576, Z9); f(640, Z10); f(704, Z11); \
	f(768, Z12); f(832, Z13); f(896, Z14); f(960, Z15)

#define VK Z16
#define VC Z17
#define VT Z18

#define FLOOR(from, to) VRNDSCALEPS $9, from, to

// Neighbouring entries are fetched as one 64-bit value, which halves the loads,
// and then sorted into the even ones and the odd ones.
#define LERP_SETUP VPMOVZXBD evens<>(SB), VK; VPMOVZXBD odds<>(SB), VC
#define LERP(o, a) \
	VMOVDQU32 o(AX), Y19; VMOVDQU32 (o+32)(AX), Y20; \
	KXNORW K0, K0, K1; KXNORW K0, K0, K2; \
	VPXORD Z21, Z21, Z21; VPXORD Z22, Z22, Z22; \
	VGATHERDPD (BX)(Y19*4), K1, Z21; VGATHERDPD (BX)(Y20*4), K2, Z22; \
	VMOVAPS Z21, VT; VPERMT2PS Z22, VK, Z21; VPERMT2PS Z22, VC, VT; \
	VSUBPS Z21, VT, VT; VFMADD213PS Z21, VT, a

#include "x86.h"
#include "handlers.h"

HANDLERS(·avx512Handlers)

DATA evens<>+0(SB)/8, $0x0e0c0a0806040200
DATA evens<>+8(SB)/8, $0x1e1c1a1816141210
GLOBL evens<>(SB), RODATA|NOPTR, $16
DATA odds<>+0(SB)/8, $0x0f0d0b0907050301
DATA odds<>+8(SB)/8, $0x1f1d1b1917151311
GLOBL odds<>(SB), RODATA|NOPTR, $16
