package lanes

import "clvf/solver/internal/simd"

// The addresses of the handlers, filled in by the assembly.
var neonHandlers [opcodes]uintptr

func cellHandler(simd.Set, int) uintptr { return 0 }

func handlersFor(set simd.Set) *[opcodes]uintptr {
	if set == simd.NEON {
		return &neonHandlers
	}
	return nil
}

// lanesAtOnce is how many lanes the accumulator's vector registers hold.
func lanesAtOnce(simd.Set) int { return 64 }

//go:noescape
func run(code *instruction, registers, table *float32)
