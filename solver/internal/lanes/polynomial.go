package lanes

import "math"

const (
	maxDegree = 21
	// fitTolerance is the error that a polynomial may have, as a share of the function's mean size.
	fitTolerance = 2e-5
	fitNodes     = 64
)

// Polynomial stands in for a function on an interval.
type Polynomial struct {
	middle, radius float64
	coefficients   []float64 // for the interval scaled to [-1, 1], lowest power first
}

// Fit returns a polynomial of modest degree that follows f on [low, high], or nil if there is none.
func Fit(f func(float64) float64, low, high float64) *Polynomial {
	p := &Polynomial{middle: (low + high) / 2, radius: (high - low) / 2}
	p.coefficients = fit(func(t float64) float64 { return f(p.middle + p.radius*t) })
	if p.coefficients == nil || !(p.radius > 0) {
		return nil
	}
	return p
}

// Evaluate returns p(x), with x clamped to p's interval.
func (b *Builder) Evaluate(p *Polynomial, x Value) Value {
	t := b.Clamp(b.Settle(x.Plus(-p.middle).Times(1/p.radius)), -1, 1)
	coefficients := p.coefficients
	even, odd := everyOther(coefficients), everyOther(coefficients[1:])
	switch {
	case len(odd) == 0:
		return b.horner(even, b.Mul(t, t))
	case len(even) == 0:
		return b.Mul(b.horner(odd, b.Mul(t, t)), t)
	}
	return b.horner(coefficients, t)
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
