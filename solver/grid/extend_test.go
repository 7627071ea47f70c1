package grid

import (
	"math"
	"testing"
)

func TestExtendMeasuresTheWayBackToFiniteValues(t *testing.T) {
	inf := math.Inf(1)
	g, values := New(Uniform(0, 3, 4)), []float32{1, 2, float32(inf), float32(inf)}
	for _, c := range []struct{ x, value, beyond float64 }{
		{0.5, 1.5, 0}, {1.25, 2, 0.25}, {-2, 1, 2}, {2.5, inf, 1}, {math.NaN(), inf, 1},
	} {
		if value, beyond := g.Extend(values, []float64{c.x}); value != c.value || beyond != c.beyond {
			t.Errorf("Extend(%g) = %g, %g, want %g, %g", c.x, value, beyond, c.value, c.beyond)
		}
	}
}

func TestCeilingIsTheHighestNodeThatCarriesWeight(t *testing.T) {
	g, values := New(Uniform(0, 1, 2), Uniform(0, 2, 3)), []float32{1, 2, 9, 4, 3, 5}
	for x, want := range map[[2]float64]float64{{0.5, 0.5}: 4, {0.5, 1.5}: 9, {0.5, 1}: 3, {1, 2}: 5, {2, 0}: math.Inf(1)} {
		if got := g.Ceiling(values, x[:]); got != want {
			t.Errorf("Ceiling(%v) = %g, want %g", x, got, want)
		}
	}
}
