package lanes

import "math"

// Add returns x + y.
func (b *Builder) Add(x, y Value) Value {
	switch {
	case x.node == 0:
		return y.Plus(x.offset)
	case y.node == 0:
		return x.Plus(y.offset)
	case x.node == y.node:
		return Value{x.node, 1, 0}.Times(x.scale + y.scale).Plus(x.offset + y.offset)
	}
	sum := b.add(node{op: opAddScaled, a: x.node, r: y.node, k: float32(y.scale / x.scale)})
	return sum.Times(x.scale).Plus(x.offset + y.offset)
}

// Sub returns x - y.
func (b *Builder) Sub(x, y Value) Value { return b.Add(x, y.Times(-1)) }

// Mul returns x y.
func (b *Builder) Mul(x, y Value) Value {
	switch {
	case x.node == 0:
		return y.Times(x.offset)
	case y.node == 0:
		return x.Times(y.offset)
	}
	x, y = b.unshifted(x), b.unshifted(y)
	return b.add(node{op: opMul, a: x.node, r: y.node}).Times(x.scale * y.scale)
}

// Div returns x / y.
func (b *Builder) Div(x, y Value) Value {
	if y.node == 0 {
		return x.Times(1 / y.offset)
	}
	y = b.unshifted(y)
	x = b.unshifted(x)
	return b.add(node{op: opDiv, a: x.node, r: y.node}).Times(x.scale / y.scale)
}

// unshifted returns v as a multiple of a node.
func (b *Builder) unshifted(v Value) Value {
	if v.node != 0 && v.offset == 0 {
		return v
	}
	return Value{node: b.plain(v), scale: 1}
}

// Max returns the larger of x and y.
func (b *Builder) Max(x, y Value) Value {
	switch {
	case x.node == 0:
		return b.Clamp(y, x.offset, math.Inf(1))
	case y.node == 0:
		return b.Clamp(x, y.offset, math.Inf(1))
	}
	// The result keeps x's scale and offset, so only y needs converting.
	op := opMax
	if x.scale < 0 {
		op = opMin
	}
	y = Value{y.node, y.scale / x.scale, (y.offset - x.offset) / x.scale}
	return b.add(node{op: op, a: b.plain(y), r: x.node}).Times(x.scale).Plus(x.offset)
}

// Min returns the smaller of x and y.
func (b *Builder) Min(x, y Value) Value { return b.Max(x.Times(-1), y.Times(-1)).Times(-1) }

// Clamp returns x within [low, high]. NaN becomes one of the bounds: low, unless x has a negative scale.
func (b *Builder) Clamp(x Value, low, high float64) Value {
	if x.node == 0 {
		return Const(min(max(x.offset, low), high))
	}
	low, high = (low-x.offset)/x.scale, (high-x.offset)/x.scale
	return b.add(node{op: opClamp, a: x.node, k: float32(min(low, high)), c: float32(max(low, high))}).Times(x.scale).Plus(x.offset)
}

// AddHinge returns sum + slope max(x - knee, 0), in one instruction.
func (b *Builder) AddHinge(sum Value, slope float64, x Value, knee float64) Value {
	if sum.node == 0 {
		sum = Value{node: b.plain(sum), scale: 1}
	}
	if !(x.scale > 0) {
		x = Value{node: b.plain(x), scale: 1}
	}
	hinged := b.add(node{op: opHinge, a: sum.node, r: x.node, k: float32(slope * x.scale / sum.scale), c: float32((knee - x.offset) / x.scale)})
	return hinged.Times(sum.scale).Plus(sum.offset - slope*(knee-x.offset))
}

// MaxAbs returns the larger of peak and |x|, in one instruction.
func (b *Builder) MaxAbs(peak, x Value) Value {
	if x = b.unshifted(x); peak.scale <= 0 || peak.offset != 0 {
		peak = Value{node: b.plain(peak), scale: 1}
	}
	return b.add(node{op: opPeak, a: peak.node, r: x.node, k: float32(math.Abs(x.scale) / peak.scale)}).Times(peak.scale)
}

// AddDistance returns sum + weight |x - y|. It is one instruction if y is x after a Clamp.
func (b *Builder) AddDistance(sum Value, weight float64, x, y Value) Value {
	if x.node == 0 || y.node == 0 || x.scale != y.scale || x.offset != y.offset {
		return b.Add(b.Abs(b.Sub(x, y)).Times(weight), sum)
	}
	if sum.node == 0 {
		sum = Value{node: b.plain(sum), scale: 1}
	}
	k := weight * math.Abs(x.scale) / sum.scale
	return b.add(node{op: opDistance, a: sum.node, r: x.node, s: y.node, k: float32(k)}).Times(sum.scale).Plus(sum.offset)
}

// Abs returns |x|.
func (b *Builder) Abs(x Value) Value {
	x = b.unshifted(x)
	return b.add(node{op: opAbs, a: x.node}).Times(math.Abs(x.scale))
}

// Fraction returns x less the largest integer not above it.
func (b *Builder) Fraction(x Value) Value { return b.add(node{op: opFraction, a: b.plain(x)}) }

// Sqrt returns the square root of x.
func (b *Builder) Sqrt(x Value) Value { return b.add(node{op: opSqrt, a: b.plain(x)}) }

// Call returns f(x, y). It runs lane by lane, some hundred times slower than the other operations.
func (b *Builder) Call(f func(x, y float64) float64, x, y Value) Value {
	b.functions = append(b.functions, f)
	return b.add(node{op: opCall, r: b.plain(x), s: b.plain(y), literal: int32(len(b.functions) - 1)})
}
