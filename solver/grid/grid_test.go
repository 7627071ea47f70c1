package grid_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"clvf/solver/grid"
)

func tabulate(g *grid.Grid, f func(x []float64) float64) []float32 {
	values, x := make([]float32, g.Len()), make([]float64, len(g.Axes))
	for i := range values {
		g.Point(x, i)
		values[i] = float32(f(x))
	}
	return values
}

func Example() {
	g := grid.New(grid.Uniform(0, 1, 2), grid.Axis{Nodes: []float64{0, 1, 3}})
	values := []float32{
		0, 1, 3,
		10, 11, 13,
	}
	fmt.Println(g.Interpolate(values, []float64{0.5, 2}), g.Interpolate(values, []float64{0.5, 4}))
	// Output: 7 +Inf
}

func TestCornersHaveTheirValueAndGradient(t *testing.T) {
	g := grid.New(grid.Uniform(0, 1, 10), grid.Uniform(0, 1, 10))
	values := tabulate(g, func(x []float64) float64 { return x[0] + 2*x[1] })
	gradient := make([]float64, 2)
	for want, x := range [][]float64{{0, 0}, {1, 0}, {0, 1}, {1, 1}} {
		g.Gradient(gradient, values, x)
		if got := g.Interpolate(values, x); got != float64(want) || math.Abs(gradient[0]-1)+math.Abs(gradient[1]-2) > 1e-5 {
			t.Errorf("at %v: value %g, gradient %v", x, got, gradient)
		}
	}
}

func TestLinearFunctionIsExactOnUnevenAxesInEveryDimension(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	linear := func(x []float64) (sum float64) {
		for i := range x {
			sum += float64(i+1) * x[i]
		}
		return sum
	}
	var axes []grid.Axis
	for len(axes) < grid.MaxAxes {
		axes = append(axes, grid.Axis{Nodes: []float64{0, 0.1 + 0.3*random.Float64(), 0.5, 1}})
		g := grid.New(axes...)
		values, x, gradient := tabulate(g, linear), make([]float64, len(axes)), make([]float64, len(axes))
		for range 50 {
			for i := range x {
				x[i] = random.Float64()
			}
			g.Gradient(gradient, values, x)
			if got := g.Interpolate(values, x); math.Abs(got-linear(x)) > 1e-5 || math.Abs(gradient[len(x)-1]-float64(len(x))) > 1e-3 {
				t.Fatalf("at %v: value %g, gradient %v", x, got, gradient)
			}
		}
	}
}

func TestOffTheGridOrBesideInfinityTheValueIsInfinite(t *testing.T) {
	g := grid.New(grid.Uniform(0, 2, 3))
	values, gradient := []float32{0, 1, float32(math.Inf(1))}, []float64{0}
	for _, x := range []float64{-0.001, 1.001, 2.001, 1e300, math.NaN(), math.Inf(-1)} {
		if g.Gradient(gradient, values, []float64{x}); !math.IsInf(g.Interpolate(values, []float64{x}), 1) || gradient[0] != 0 {
			t.Errorf("at %g: value %g, gradient %v", x, g.Interpolate(values, []float64{x}), gradient)
		}
	}
	if g.Gradient(gradient, values, []float64{1}); g.Interpolate(values, []float64{1}) != 1 || gradient[0] != 1 {
		t.Errorf("on the last finite node the gradient is %v", gradient)
	}
}

func TestPeriodicAxisJoinsItsEnds(t *testing.T) {
	g := grid.New(grid.Axis{Nodes: []float64{0, 1, 2}, Period: 4})
	values := []float32{0, 1, 6}
	for x, want := range map[float64]float64{3: 3, -1: 3, 4: 0, 8.5: 0.5, -7: 1, math.Inf(1): math.Inf(1)} {
		if got := g.Interpolate(values, []float64{x}); got != want {
			t.Errorf("at %g: %g, want %g", x, got, want)
		}
	}
}
