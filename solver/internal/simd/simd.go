// Package simd says which vector instructions this processor has.
package simd

import (
	"runtime"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// Set is an instruction set for which the kernels are written.
type Set string

// The instruction sets. Plain is Go alone.
const (
	Plain  Set = "plain"
	AVX2   Set = "avx2"
	AVX512 Set = "avx512"
	NEON   Set = "neon"
)

// Available returns the sets that can run here, the fastest first. On x86,
// GODEBUG=cpu.avx512f=off and cpu.avx2=off hide one.
func Available() []Set {
	x86 := runtime.GOARCH == "amd64" && cpu.X86.HasAVX2 && cpu.X86.HasFMA
	switch {
	case x86 && cpu.X86.HasAVX512F && cpu.X86.HasAVX512DQ && cpu.X86.HasAVX512VL:
		return []Set{AVX512, AVX2, Plain}
	case x86:
		return []Set{AVX2, Plain}
	case runtime.GOARCH == "arm64":
		return []Set{NEON, Plain}
	}
	return []Set{Plain}
}

// Best returns the fastest set that can run here.
func Best() Set { return Available()[0] }

// Aligned returns n zeros that start on a cache line, so that no vector straddles two.
func Aligned(n int) []float32 {
	const line = 64
	memory := make([]float32, n+line/4)
	skip := int(-uintptr(unsafe.Pointer(&memory[0])) % line / 4)
	return memory[skip : skip+n : skip+n]
}
