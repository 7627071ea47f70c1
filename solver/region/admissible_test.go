package region_test

import (
	"math"
	"testing"

	"clvf/solver"
	"clvf/solver/region"
)

// line is x' = x + u with abs(u) <= 1, whose value is abs(x) up to 1/(1 + gamma).
const line = "testdata/line.yaml"

func requireRange(t *testing.T, sets *region.Admissible, control int, low, high float64) {
	t.Helper()
	if got, ok := sets.Range(control); !ok || math.Abs(got.Min-low) > 0.02 || math.Abs(got.Max-high) > 0.02 {
		t.Errorf("control %d: got %v, %v; want %g to %g", control, got, ok, low, high)
	}
}

func TestStationarySetMatchesTheClosedForm(t *testing.T) {
	sets := region.NewAdmissible(solve(t, line))
	for x, want := range map[float64][2]float64{0.5: {-1, -0.65}, -0.2: {0.26, 1}, 0.9: {-1, -1}, 0: {-1, 1}} {
		if !sets.At([]float64{x}) || sets.Empty() {
			t.Fatalf("no set at %g", x)
		}
		requireRange(t, sets, 0, want[0], want[1])
	}
	if sets.At([]float64{1.5}) || sets.At([]float64{math.NaN()}) {
		t.Error("got a set outside the region")
	}
}

func TestProjectionGivesPrivateControlsTheirMostHelpfulValue(t *testing.T) {
	sets := region.NewAdmissible(solve(t, "multi_input_3d"))
	// Here V1 = -x1 and V2 = x3, so -(x3 + u1) <= -0.15 and u3 <= -0.05.
	sets.At([]float64{-1.5, 0, 0.5})
	if shared := sets.Shared(0); shared.Normal[0] != 0 || math.Abs(shared.Normal[2]) > 0.02 || math.Abs(shared.Bound-1.35) > 0.02 {
		t.Errorf("got %v, want 0 <= 1.35", shared)
	}
	requireRange(t, sets, 0, -0.35, 1)
	requireRange(t, sets, 1, -1, 1)
	requireRange(t, sets, 2, -0.5, -0.05)
}

func TestIntersectionIsEmptyWhereThePartsPullApart(t *testing.T) {
	for _, c := range []struct {
		name  string
		x     []float64
		empty bool
	}{
		{"single_input_3d", []float64{0.5, -0.5, 0}, true},
		{"single_input_3d", []float64{0.5, 0.5, 0}, false},
		{"single_input_3d", []float64{1, 1, 1}, false}, // one control only, which grid error must not lose
		{weak, []float64{0.25, -0.25, 0}, false},
		{weak, []float64{0.8, -0.8, 0}, true},
		{threeParts, []float64{1.4, -1.4, 1.4, 0, 0}, true}, // though any two of the three sets meet
		{threeParts, []float64{1.4, 1.4, 1.4, 0, 0}, false},
	} {
		sets := region.NewAdmissible(solve(t, c.name))
		if !sets.At(c.x) || sets.Empty() != c.empty {
			t.Errorf("%s at %v: want empty to be %v: %v", c.name, c.x, c.empty, sets.Parts)
		}
		if _, ok := sets.Range(0); ok == c.empty {
			t.Errorf("%s at %v: Range says %v", c.name, c.x, ok)
		}
	}
}

func TestSetGuardsAgainstTheWorstDisturbance(t *testing.T) {
	sys := load(t, line, "x + u", "u + d", "controls:", "disturbances: {d: {range: [-0.5, 0.25]}}\ncontrols:")
	tab := solveWith(t, sys, solver.Settings{})
	sets := region.NewAdmissible(tab)
	decay := 0.3 * (1 - tab.Floor())
	for x, want := range map[float64][2]float64{1: {-1, -0.25 - decay}, -1: {0.5 + decay, 1}} {
		if !sets.At([]float64{x}) {
			t.Fatalf("no set at %g", x)
		}
		requireRange(t, sets, 0, want[0], want[1])
	}
}
