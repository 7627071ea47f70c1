package solver_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"clvf/internal/testkit"
	"clvf/solver"
	"clvf/solver/internal/trajopt"
	"clvf/solver/table"
)

func TestDefaultTablesMatchTheReferences(t *testing.T) {
	cases := []struct {
		name               string
		gamma, mean, worst float64
	}{
		{"quadrotor_x", 0.1, 0.015, 0.07},
		{"quadrotor_x", 0.7, 0.026, 0.09},
		{"double_integrator", 0.1, 0.0003, 0.003},
		{"double_integrator", 0.7, 0.0003, 0.003},
		{"van_der_pol", 0.3, 0.001, 0.01},
		{"lopsided_pendulum", 0.4, 0.0005, 0.005},
		{"fast_levitator", 6, 0.0005, 0.01},
		{"coupled_4d", 0.3, 0.018, 0.12},
		{"cart_pole", 0.3, 0.045, 0.25},
	}
	for _, c := range cases {
		t.Run(fmt.Sprint(c.name, c.gamma), func(t *testing.T) {
			solved := testkit.Solve(t, c.name, c.gamma)
			points := testkit.Reference(t, c.name, c.gamma)
			mean := 0.0
			for _, p := range points {
				e := solved.Value(p.State)/p.Value - 1
				if math.IsInf(e, 1) && besideTheEdge(solved, p.State) {
					t.Logf("%v lies in a cell that the region's true edge crosses", p.State)
					continue
				}
				mean += math.Abs(e) / float64(len(points))
				if e > c.worst || e < -0.01 { // too low is the unsafe side
					t.Errorf("at %v the value is %g, want %g", p.State, solved.Value(p.State), p.Value)
				}
			}
			part := solved.Parts[0]
			t.Logf("mean error %.3f %%, estimated %.3f %%, on %v nodes", 100*mean, 100*part.Error, part.Grid.Shape())
			if mean > c.mean || !part.Converged {
				t.Errorf("the mean error is %g, and converged is %v", mean, part.Converged)
			}
			// The references are themselves a fraction of a percent off, and too few to meet the one state in
			// a hundred that lies beside a jump of the value.
			const resolved = 0.003
			if ratio := max(part.Error, resolved) / max(mean, resolved); ratio < 0.5 || ratio > 2 {
				t.Errorf("the error is estimated as %g, but is %g", part.Error, mean)
			}
		})
	}
}

// besideTheEdge reports whether no trajectory at all is found from some corner of the cell around x.
func besideTheEdge(t *table.Table, x []float64) bool {
	corner := make([]float64, len(x))
	for bits := range 1 << len(x) {
		for i, axis := range t.Parts[0].Grid.Axes {
			above, _ := slices.BinarySearch(axis.Nodes, x[i])
			corner[i] = axis.Nodes[above-bits>>i&1]
		}
		if math.IsInf(t.Value(corner), 1) && math.IsInf(trajopt.Value(t.System, corner, trajopt.Options{}), 1) {
			return true
		}
	}
	return false
}

// unstable is x' = x + u with |u| <= 1, on a time scale of 1/k.
const unstable = `
parameters: {k: 1, rate: 0.1}
gamma: k*rate
states: {x: {range: [-2, 2], rate: k*(x + u)}}
controls: {u: {range: [-1, 1]}}`

func unstableValue(x, gamma float64) float64 {
	x = math.Abs(x)
	if x <= 1/(1+gamma) {
		return x
	}
	return math.Pow(gamma/((1+gamma)*(1-x)), gamma) / (1 + gamma)
}

func TestClosedFormHoldsOnAnyTimeScale(t *testing.T) {
	for _, k := range []float64{1e-3, 1, 1e4} {
		for _, gamma := range []float64{0.1, 0.3, 1} {
			for _, nodes := range [][]int{nil, {201}} {
				solved := solveText(t, unstable, map[string]float64{"k": k, "rate": gamma}, solver.Settings{Nodes: nodes})
				for x := -0.94; x < 0.95; x += 0.047 {
					if want := unstableValue(x, gamma); want < 4 {
						expectValue(t, solved, want, 0.02, x)
					}
				}
				for _, x := range []float64{-2, -1.02, -1, 1, 1.001, 1.5} {
					expectValue(t, solved, math.Inf(1), 0, x)
				}
			}
		}
	}
}

func TestDoubleIntegratorHasItsDerivedValuesAndGradient(t *testing.T) {
	solved := solve(t, testkit.System(t, "double_integrator", 0.1), solver.Settings{Nodes: []int{101}})
	expectValue(t, solved, 1.005, 0.005, 1, 0)
	expectValue(t, solved, 1.670, 0.005, 1, 1)
	expectValue(t, solved, 2.467, 0.005, 0, 2) // this one grazes the range
	gradient := make([]float64, 2)
	solved.Parts[0].Gradient(gradient, []float64{1, 1})
	if math.Abs(gradient[0]-1.122) > 0.02 || math.Abs(gradient[1]-1.289) > 0.02 {
		t.Errorf("the gradient is %v", gradient)
	}
}

func TestRegionEndsWhereTheControlIsOutgrown(t *testing.T) {
	solved := solveText(t, "gamma: 0.1\nstates: {x: {range: [-3, 3], rate: x^2 + u}}\ncontrols: {u: {range: [-4, 4]}}", nil, solver.Settings{})
	expectValue(t, solved, 1.9, 0.01, 1.9)
	expectValue(t, solved, 3, 0.01, -3)
	expectValue(t, solved, math.Inf(1), 0, 2)
}

func TestValueIsZeroAtTheEquilibriumAndNeverUnderTheLoss(t *testing.T) {
	for name, gamma := range map[string]float64{"quadrotor_x": 0.1, "fast_levitator": 6, "pendulum": 0.1} {
		solved := testkit.Solve(t, name, gamma)
		x, _ := solved.System.Equilibrium()
		expectValue(t, solved, 0, 0, x...)
		part := solved.Parts[0]
		for node, v := range part.Values {
			part.Grid.Point(x, node)
			if float64(v) < solved.System.Loss(x)*(1-1e-6) {
				t.Fatalf("%s: the value at %v is %g", name, x, v)
			}
		}
	}
}

func TestMaxOfIndependentPartsAgreesWithTheDirectSolve(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	for _, gamma := range []float64{0.1, 0.3} {
		split := testkit.Solve(t, "nonlinear_2d", gamma)
		direct := solve(t, split.System, solver.Settings{Direct: true})
		if len(split.Parts) != 2 || len(direct.Parts) != 1 {
			t.Fatalf("%d and %d parts", len(split.Parts), len(direct.Parts))
		}
		for range 500 {
			x := []float64{3.8*random.Float64() - 1.9, 1.9*random.Float64() - 0.95}
			if want := split.Value(x); want > 0.3 {
				expectValue(t, direct, want, 0.02, x...)
			}
		}
	}
}

func TestTighterToleranceGivesAFinerGridAndKeepsItsWord(t *testing.T) {
	sys := testkit.System(t, "quadrotor_x", 0.1)
	size := 0
	for _, tolerance := range []float64{0.05, 0.01} {
		solved := solve(t, sys, solver.Settings{Tolerance: tolerance})
		points, mean := testkit.Reference(t, "quadrotor_x", 0.1), 0.0
		for _, p := range points {
			mean += math.Abs(solved.Value(p.State)/p.Value-1) / float64(len(points))
		}
		part := solved.Parts[0]
		if part.Error > tolerance || mean > tolerance || part.Grid.Len() <= size {
			t.Errorf("for %g: error %g, estimated %g, on %v", tolerance, mean, part.Error, part.Grid.Shape())
		}
		size = part.Grid.Len()
	}
}
