//go:build !amd64 && !arm64

package lanes

import "clvf/solver/internal/simd"

func cellHandler(simd.Set, int) uintptr { return 0 }

func handlersFor(simd.Set) *[opcodes]uintptr { return nil }

func lanesAtOnce(simd.Set) int { return Width }

func run(*instruction, *float32, *float32) { panic("lanes: no assembly for this processor") }
