package lanes

import "clvf/solver/internal/simd"

// The addresses of the handlers, filled in by the assembly.
var avx512Handlers, avx2Handlers [opcodes]uintptr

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
