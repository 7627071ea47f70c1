package solver_test

import (
	"math"
	"strings"
	"testing"
	"time"

	"clvf/internal/testkit"
	"clvf/solver"
)

func TestCoarseGridKeepsTheStatesNearTheRegionsEdge(t *testing.T) {
	for name, gamma := range map[string]float64{"quadrotor_x": 0.1, "coupled_4d": 0.3} {
		solved := solve(t, testkit.System(t, name, gamma), solver.Settings{Nodes: []int{17}})
		for _, p := range testkit.Reference(t, name, gamma) {
			if e := solved.Value(p.State)/p.Value - 1; e > 0.2 || e < -0.02 {
				t.Errorf("%s: at %v the value is %g, want %g", name, p.State, solved.Value(p.State), p.Value)
			}
		}
	}
}

// strong is a double integrator with far more control than it needs.
const strong = "gamma: 0.1\nstates:\n  x: {range: [-2, 2], rate: v}\n  v: {range: [-2, 2], rate: u}\ncontrols: {u: {range: [-100, 100]}}"

func TestNeedlesslyWideControlIsNamedAndCostsLittleAccuracy(t *testing.T) {
	// Full braking from (1.5, 1) peaks at 1.505.
	usual := solveText(t, strong, nil, solver.Settings{Nodes: []int{61}})
	expectValue(t, usual, 1.505, 0.02, 1.5, 1)
	if len(usual.Warnings) != 1 || !strings.Contains(usual.Warnings[0], "of [-100, 100]") {
		t.Errorf("the warnings are %q", usual.Warnings)
	}
	exact := solveText(t, strong, nil, solver.Settings{Tolerance: 0.004})
	expectValue(t, exact, 1.505, 0.004, 1.5, 1)
	if len(exact.Warnings) != 0 {
		t.Errorf("the warnings are %q", exact.Warnings)
	}
}

func TestStrongControlLeavesTheValueRightNearTheEquilibrium(t *testing.T) {
	solved := solveText(t, strong, nil, solver.Settings{})
	// Full braking adds under 0.1 % to the position here, and the state can then decay far faster than gamma.
	for _, x := range [][]float64{{0, 0.03}, {0.05, 0}, {-0.1, 0.05}, {0.05, -0.2}, {0.3, 0.1}} {
		expectValue(t, solved, max(math.Abs(x[0]), math.Abs(x[1])), 0.01, x...)
	}
}

// With two controls for three states no state is slow, but one combination of them is.
func TestStrongControlsOnEveryStateAreNarrowedToTheSlowCombination(t *testing.T) {
	const spin = `
gamma: 0.2
states:
  a: {range: [-2, 2], rate: u}
  b: {range: [-2, 2], rate: v}
  c: {range: [-2, 2], rate: u + v + a}
controls: {u: {range: [-1000, 1000]}, v: {range: [-1000, 1000]}}`
	solved := solveText(t, spin, nil, solver.Settings{})
	if part := solved.Parts[0]; !part.Converged || len(solved.Warnings) != 2 || !strings.Contains(solved.Warnings[0], "of [-1e+03, 1e+03]") {
		t.Errorf("converged is %v, and the warnings are %q", part.Converged, solved.Warnings)
	}
	// Where c = a + b, the controls can take the state straight home.
	expectValue(t, solved, 1, 0.02, 0.5, 0.5, 1)
}

func TestStiffSystemHasTheValueOfItsSlowPart(t *testing.T) {
	const instant = `
gamma: 0.2
states:
  angle: {range: [-1, 1], rate: spin}
  spin: {range: [-2, 2], rate: (0.5*sin(angle) + 0.1*(voltage - 0.1*spin)/2)/0.25}
controls: {voltage: {range: [-12, 12]}}`
	stiff, slow := testkit.Solve(t, "motor_pendulum", 0.2), solveText(t, instant, nil, solver.Settings{Nodes: []int{101}})
	for _, x := range [][]float64{{0.5, 0.5}, {-0.3, -1}, {0.7, 0}, {0.8, -1}, {0.1, 1.3}} {
		expectValue(t, stiff, slow.Value(x), 0.03, x[0], x[1], 0)
	}
}

func TestStoppedSolveKeepsItsLastGridAndSaysSo(t *testing.T) {
	stop, stopped := make(chan struct{}), false
	settings := solver.Settings{Nodes: []int{101}, Stop: stop, Progress: func(p solver.Progress) {
		if p.Fraction > 0.001 && !stopped {
			stopped = true
			close(stop)
		}
	}}
	solved := solve(t, testkit.System(t, "quadrotor_10d", 0.1), settings)
	if size := solved.Parts[0].Grid.Len(); size > 1e6 || !strings.Contains(strings.Join(solved.Warnings, ""), "stopped early") {
		t.Errorf("%d nodes, and the warnings %q", size, solved.Warnings)
	}
	expectValue(t, solved, 1, 0.1, 1, 0, 0, 0, 0, 0, 0, 0, 0, 0)
}

func TestTimeLimitThatHasPassedStillGivesATable(t *testing.T) {
	for name, x := range map[string][]float64{"double_integrator": {1, 0}, "disturbed_integrator": {1, 0}} {
		solved := solve(t, testkit.System(t, name, 0.1), solver.Settings{TimeLimit: time.Nanosecond})
		if size := solved.Parts[0].Grid.Len(); size > 5000 || math.IsInf(solved.Value(x), 1) || !strings.Contains(strings.Join(solved.Warnings, ""), "stopped early") {
			t.Errorf("%s: %d nodes, the value %g, and the warnings %q", name, size, solved.Value(x), solved.Warnings)
		}
	}
}

func TestAmpleTimeRefinesBeyondTheDefault(t *testing.T) {
	sys := testkit.System(t, "multi_input_3d", 0.1)
	usual, best := solve(t, sys, solver.Settings{Direct: true}), solve(t, sys, solver.Settings{Direct: true, TimeLimit: time.Hour, MaxBytes: 25 << 20})
	if a, b := usual.Parts[0], best.Parts[0]; b.Grid.Len() <= a.Grid.Len() || b.Error >= a.Error || len(best.Warnings) > 0 {
		t.Errorf("errors of %g on %v and %g on %v, and the warnings %q", a.Error, a.Grid.Shape(), b.Error, b.Grid.Shape(), best.Warnings)
	}
}
