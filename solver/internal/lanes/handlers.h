// The table of handlers, in the order of the opcodes.
#define HANDLERS(table) \
	DATA table+0(SB)/8, $stop<>(SB); \
	DATA table+8(SB)/8, $move<>(SB); \
	DATA table+16(SB)/8, $constant<>(SB); \
	DATA table+24(SB)/8, $affine<>(SB); \
	DATA table+32(SB)/8, $addScaled<>(SB); \
	DATA table+40(SB)/8, $scaleAdd<>(SB); \
	DATA table+48(SB)/8, $mul<>(SB); \
	DATA table+56(SB)/8, $horner<>(SB); \
	DATA table+64(SB)/8, $mulAdd<>(SB); \
	DATA table+72(SB)/8, $addProduct<>(SB); \
	DATA table+80(SB)/8, $div<>(SB); \
	DATA table+88(SB)/8, $min<>(SB); \
	DATA table+96(SB)/8, $max<>(SB); \
	DATA table+104(SB)/8, $clamp<>(SB); \
	DATA table+112(SB)/8, $hinge<>(SB); \
	DATA table+120(SB)/8, $peak<>(SB); \
	DATA table+128(SB)/8, $distance<>(SB); \
	DATA table+136(SB)/8, $abs<>(SB); \
	DATA table+144(SB)/8, $fraction<>(SB); \
	DATA table+152(SB)/8, $sqrt<>(SB); \
	DATA table+160(SB)/8, $index<>(SB); \
	DATA table+168(SB)/8, $lerp<>(SB); \
	GLOBL table(SB), RODATA, $176
