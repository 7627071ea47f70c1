// Package lanes runs one straight-line float32 program on many inputs at once.
//
// A system's rates are known only at run time, so they cannot be compiled into
// a vector kernel. They are compiled instead for a small accumulator machine
// whose every instruction acts on Width lanes. The accumulator stays in the
// processor's vector registers, so an instruction costs little more than its
// arithmetic. Each instruction is written in assembly for AVX-512, AVX2 and
// NEON, and in plain Go for everything else and as the reference in tests.
package lanes

// Width is the number of lanes.
const Width = 256

// Lanes is the content of one register.
type Lanes [Width]float32

// opcode says what an instruction does to the accumulator A, with registers R
// and S and constants K and C. The assembly lists its handlers in this order.
type opcode uint8

const (
	opReturn     opcode = iota
	opMove              // only the store and the load that any instruction may have
	opConst             // A = K
	opAffine            // A = A K + C
	opAddScaled         // A = A + K R
	opScaleAdd          // A = K A + R
	opMul               // A = A R
	opHorner            // A = A R + K
	opMulAdd            // A = A R + S
	opAddProduct        // A = A + R S
	opDiv               // A = A / R
	opMin               // A = min(A, R)
	opMax               // A = max(A, R)
	opClamp             // A = min(max(A, K), C), and K for NaN
	opHinge             // A = A + K max(R, C)
	opPeak              // A = max(A, K |R|)
	opDistance          // A = A + K |R - S|
	opAbs               // A = |A|
	opFraction          // A = A - floor(A)
	opSqrt              // A = sqrt(A)
	opIndex             // A = A + int(R) S, with A an integer and S a literal
	opLerp              // A = table[R+S] + A (table[R+S+1] - table[R+S]), with R an integer and S a literal
	opcodes

	// These exist only while a program is built.
	opRead // a named register
	opCall // a Go function of two values, lane by lane
	opCell // a whole interpolation, where the instruction set has a handler for it
)

// instruction is read by the assembly, which relies on this layout.
type instruction struct {
	handler uintptr // the address of the opcode's assembly, or the opcode itself for plain Go
	r, s    int32   // registers, as byte offsets
	k, c    float32
	// After its operation, an instruction stores A in a register and then loads it from another, unless they are none.
	// Processors predict these branches far better than the jumps to two more handlers.
	store, load int32
}

const (
	registerBytes = 4 * Width
	none          = -1
)

// Fill sets every lane to x.
func (l *Lanes) Fill(x float32) {
	l[0] = x
	for filled := 1; filled < Width; filled *= 2 {
		copy(l[filled:], l[:filled])
	}
}
