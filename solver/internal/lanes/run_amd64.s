#include "textflag.h"

// func run(code *instruction, registers, table *float32)
//
// The code is threaded: each handler jumps to the next, and the last returns.
TEXT ·run(SB), NOSPLIT|NOFRAME, $0-24
	MOVQ code+0(FP), SI
	MOVQ registers+8(FP), DI
	MOVQ table+16(FP), DX
	MOVQ (SI), AX
	JMP  AX
