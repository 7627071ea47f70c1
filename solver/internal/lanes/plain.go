package lanes

import "math"

// runPlain is the machine in Go alone.
func runPlain(code []instruction, registers []Lanes, table []float32) {
	var acc Lanes
	for _, in := range code {
		r := &registers[in.r/registerBytes]
		switch op := opcode(in.handler); op {
		case opConst, opAffine, opClamp, opAbs, opFraction, opSqrt:
			acc.applyAlone(op, in.k, in.c)
		case opAddScaled, opScaleAdd, opMul, opHorner, opDiv, opMin, opMax, opHinge, opPeak:
			acc.applyWith(op, r, in.k, in.c)
		case opMulAdd:
			for i, s := range &registers[in.s/registerBytes] {
				acc[i] = acc[i]*r[i] + s
			}
		case opAddProduct:
			for i, s := range &registers[in.s/registerBytes] {
				acc[i] += r[i] * s
			}
		case opDistance:
			for i, s := range &registers[in.s/registerBytes] {
				acc[i] += in.k * abs(r[i]-s)
			}
		case opIndex:
			for i := range acc {
				acc[i] = math.Float32frombits(math.Float32bits(acc[i]) + uint32(int32(r[i])*in.s))
			}
		case opLerp:
			for i := range acc {
				at := int32(math.Float32bits(r[i])) + in.s
				acc[i] = table[at] + acc[i]*(table[at+1]-table[at])
			}
		}
		if in.store != none {
			registers[in.store/registerBytes] = acc
		}
		if in.load != none {
			acc = registers[in.load/registerBytes]
		}
	}
}

func (acc *Lanes) applyAlone(op opcode, k, c float32) {
	switch op {
	case opConst:
		acc.each(func(float32) float32 { return k })
	case opAffine:
		acc.each(func(a float32) float32 { return a*k + c })
	case opClamp:
		acc.each(func(a float32) float32 { return pick(a > k, pick(a < c, a, c), k) })
	case opAbs:
		acc.each(func(a float32) float32 { return abs(a) })
	case opFraction:
		acc.each(func(a float32) float32 { return a - float32(math.Floor(float64(a))) })
	case opSqrt:
		acc.each(func(a float32) float32 { return float32(math.Sqrt(float64(a))) })
	}
}

func (acc *Lanes) applyWith(op opcode, register *Lanes, k, c float32) {
	switch op {
	case opAddScaled:
		acc.pairs(register, func(a, r float32) float32 { return a + k*r })
	case opScaleAdd:
		acc.pairs(register, func(a, r float32) float32 { return k*a + r })
	case opMul:
		acc.pairs(register, func(a, r float32) float32 { return a * r })
	case opHorner:
		acc.pairs(register, func(a, r float32) float32 { return a*r + k })
	case opDiv:
		acc.pairs(register, func(a, r float32) float32 { return a / r })
	case opMin:
		acc.pairs(register, func(a, r float32) float32 { return pick(a < r, a, r) })
	case opMax:
		acc.pairs(register, func(a, r float32) float32 { return pick(a > r, a, r) })
	case opHinge:
		acc.pairs(register, func(a, r float32) float32 { return a + k*pick(c > r, c, r) })
	case opPeak:
		acc.pairs(register, func(a, r float32) float32 { return pick(a > k*abs(r), a, k*abs(r)) })
	}
}

func (acc *Lanes) each(f func(a float32) float32) {
	for i := range acc {
		acc[i] = f(acc[i])
	}
}

func (acc *Lanes) pairs(register *Lanes, f func(a, r float32) float32) {
	for i := range acc {
		acc[i] = f(acc[i], register[i])
	}
}

func abs(a float32) float32 { return math.Float32frombits(math.Float32bits(a) &^ (1 << 31)) }

func pick(first bool, a, b float32) float32 {
	if first {
		return a
	}
	return b
}
