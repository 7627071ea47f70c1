package lanes

import "clvf/solver/internal/simd"

// The addresses of the handlers, filled in by the assembly.
var avx512Handlers, avx2Handlers [opcodes]uintptr

// avx2Cells has the handlers that interpolate along several axes at once, by their number.
var avx2Cells [5]uintptr

// cellHandler returns the address of the handler that interpolates along that many axes, or zero if there is none.
func cellHandler(set simd.Set, axes int) uintptr {
	if set != simd.AVX2 || axes >= len(avx2Cells) {
		return 0
	}
	return avx2Cells[axes]
}

func handlersFor(set simd.Set) *[opcodes]uintptr {
	switch set {
	case simd.AVX512:
		return &avx512Handlers
	case simd.AVX2:
		return &avx2Handlers
	}
	return nil
}

// lanesAtOnce is how many lanes the accumulator's vector registers hold.
func lanesAtOnce(set simd.Set) int {
	if set == simd.AVX512 {
		return 256
	}
	return 64
}

//go:noescape
func run(code *instruction, registers, table *float32)
