package lanes

import "math"

const (
	maxDegree = 21
	// fitTolerance is the error that a polynomial may have, as a share of the function's mean size.
	fitTolerance = 2e-5
	fitNodes     = 64
)

// Approximate returns f(x) as a polynomial, with x clamped to [low, high]. It
// reports false if no polynomial of modest degree follows f on that interval.
func (b *Builder) Approximate(f func(float64) float64, x Value, low, high float64) (Value, bool) {
	middle, radius := (low+high)/2, (high-low)/2
	coefficients := fit(func(t float64) float64 { return f(middle + radius*t) })
	if coefficients == nil || !(radius > 0) {
		return Value{}, false
	}
	t := b.Clamp(b.Settle(x.Plus(-middle).Times(1/radius)), -1, 1)
	even, odd := everyOther(coefficients), everyOther(coefficients[1:])
	switch {
	case len(odd) == 0:
		return b.horner(even, b.Mul(t, t)), true
	case len(even) == 0:
		return b.Mul(b.horner(odd, b.Mul(t, t)), t), true
	}
	return b.horner(coefficients, t), true
}

func (b *Builder) horner(coefficients []float64, t Value) Value {
	last := len(coefficients) - 1
	if last <= 0 {
		return Const(append(coefficients, 0)[0])
	}
	sum := t.Times(coefficients[last]).Plus(coefficients[last-1])
	for i := last - 2; i >= 0; i-- {
		sum = b.add(node{op: opHorner, a: b.plain(sum), r: b.plain(t), k: float32(coefficients[i])})
	}
	return sum
}

// everyOther returns entries 0, 2, 4, ... without the zeros at the end.
func everyOther(coefficients []float64) []float64 {
	var picked []float64
	length := 0
	for i := 0; i < len(coefficients); i += 2 {
		if picked = append(picked, coefficients[i]); coefficients[i] != 0 {
			length = len(picked)
		}
	}
	return picked[:length]
}

// fit returns the coefficients, lowest power first, of the shortest truncated
// Chebyshev series that follows f on [-1, 1], or nil.
func fit(f func(float64) float64) []float64 {
	var samples [fitNodes]float64
	angle := func(i int) float64 { return math.Pi * (float64(i) + 0.5) / fitNodes }
	size := 0.0
	for i := range samples {
		samples[i] = f(math.Cos(angle(i)))
		size += math.Abs(samples[i]) / fitNodes
	}
	// These are the powers in two successive Chebyshev polynomials, from T(-1) = T(1) on.
	var sum, previous, current [maxDegree + 2]float64
	previous[1], current[0] = 1, 1
	for degree := 0; degree <= maxDegree; degree++ {
		weight := 0.0
		for i, sample := range samples {
			weight += sample * math.Cos(float64(degree)*angle(i)) * float64(min(degree+1, 2)) / fitNodes
		}
		if math.Abs(weight) < 1e-12*size {
			weight = 0 // keeps the parity exact
		}
		for power := range sum {
			sum[power] += weight * current[power]
		}
		if degree > 0 && follows(sum[:degree+1], f, fitTolerance*size) {
			return sum[:degree+1]
		}
		var next [maxDegree + 2]float64
		for power := range next {
			if next[power] = -previous[power]; power > 0 {
				next[power] += 2 * current[power-1]
			}
		}
		previous, current = current, next
	}
	return nil
}

// follows reports whether the polynomial, in float32, stays within tolerance of f.
func follows(coefficients []float64, f func(float64) float64, tolerance float64) bool {
	const steps = 509
	for i := range steps + 1 {
		t := float32(2*float64(i)/steps - 1)
		var sum float32
		for power := len(coefficients) - 1; power >= 0; power-- {
			sum = sum*t + float32(coefficients[power])
		}
		if !(math.Abs(float64(sum)-f(float64(t))) <= tolerance) {
			return false
		}
	}
	return true
}
