package region_test

import (
	"context"
	"math"
	"testing"

	"clvf/solver"
	"clvf/solver/region"
	"clvf/solver/table"
)

func timeVarying(t *testing.T, tab *table.Table, horizon float64) *region.TimeVarying {
	t.Helper()
	w, err := region.NewTimeVarying(context.Background(), tab, horizon)
	if err != nil {
		t.Fatal(err)
	}
	return w
}

// Full braking from x > 0 gives 1 - (1 - x) e^t. Times e^(gamma t), that peaks at e^t = gamma/((1 + gamma)(1 - x)).
func TestTimeVaryingValueAndSetMatchTheClosedForm(t *testing.T) {
	const gamma, x = 0.3, 0.95
	tab := solve(t, line)
	w, sets := timeVarying(t, tab, 0), region.NewAdmissible(tab)
	for _, remaining := range []float64{0, 0.25, 0.5, 1, 2, 100} {
		peak := min(remaining, math.Log(gamma/((1+gamma)*(1-x))))
		want := math.Exp(gamma*peak) * (1 - (1-x)*math.Exp(peak))
		if got := w.Value(0, []float64{x}, remaining); math.Abs(got/want-1) > 0.01 {
			t.Errorf("with %g s left: got %.4f, want %.4f", remaining, got, want)
		}
	}
	// Only full braking is admissible. With the sign of dW/dt reversed or left out, the bound would be far under -1.
	sets.AtTime([]float64{x}, w, 0.5)
	if edge := sets.Parts[0].Bound / sets.Parts[0].Normal[0]; math.Abs(edge+1) > 0.02 {
		t.Errorf("got u <= %.3f, want -1", edge)
	}
}

func TestPartThatConvergesEarlyHoldsItsLastSlice(t *testing.T) {
	tab := solveWith(t, load(t, "multi_input_3d", "u2: {range: [-1, 1]}", "u2: {range: [-0.5, 0.5]}"), solver.Settings{})
	w, x := timeVarying(t, tab, 50), []float64{0.5, 0.2, 1.5}
	if w.Horizon() >= 50 {
		t.Errorf("the march did not converge in %g s", w.Horizon())
	}
	for i, part := range tab.Parts {
		last := w.Value(i, x, w.Horizon())
		if held := w.Value(i, x, 50); math.Abs(held-last) > 1e-9 || !(math.Abs(last/part.Value(x)-1) < 0.01) {
			t.Errorf("part %d: %g at the horizon, %g beyond it, and the CLVF is %g", i, last, held, part.Value(x))
		}
	}
}
