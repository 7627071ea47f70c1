package control

import (
	"math"
	"slices"
	"testing"

	"clvf/internal/testkit"
	"clvf/solver/table"
)

func constant(v float64) func(u, x []float64) {
	return func(u, _ []float64) {
		for j := range u {
			u[j] = v
		}
	}
}

func TestAReferenceIsChangedNoMoreThanDecayNeeds(t *testing.T) {
	// For x' = x + u, V = abs(x) here, and decay needs u <= -(1 + gamma) x.
	c, u := newController(t, solved(t, "unstable")), []float64{0}
	for _, x := range []float64{0.8, 0.3, 0.03, 1e-3, 1e-6} {
		needed := -1.1 * x
		for reference, want := range map[float64]float64{1: needed, 0: needed, -1.2 * x: -1.2 * x} {
			if _, err := c.Step(u, []float64{x}, []float64{reference}); err != nil || math.Abs(u[0]-want) > 0.02*x {
				t.Errorf("x = %g with the reference %g: u = %g, want %g (%v)", x, reference, u[0], want, err)
			}
		}
	}
}

func TestOnlyTheSubsystemThatNeedsItIsOverruled(t *testing.T) {
	c := newController(t, testkit.Solve(t, "nonlinear_2d", 0.1))
	u := []float64{-3.21, 1}
	if _, err := c.Step(u, []float64{1, 0.5}, u); err != nil || u[0] != -3.21 || math.Abs(u[1]+0.55) > 0.01 {
		t.Errorf("u = %v, want [-3.21 -0.55] (%v)", u, err)
	}
}

func TestAHostileReferenceCannotStopTheDecay(t *testing.T) {
	for _, tab := range []*table.Table{
		testkit.Solve(t, "double_integrator", 0.7), testkit.Solve(t, "quadrotor_10d", 0.7),
		solved(t, "balance"), solved(t, "lopsided"), solved(t, "two_inputs"),
	} {
		seconds := 8 / tab.System.Gamma
		l := newLoop(t, tab, seconds)
		var overshoots []float64
		// V is finite up to a cell beyond the region's true edge, where no control can keep the ranges.
		c := newController(t, tab)
		promised := slices.DeleteFunc(starts(t, tab, 9), func(x []float64) bool { return math.IsInf(c.Promise(x), 1) })
		for i, x := range promised[:6] {
			l.reference = constant(float64(i%3-1) * 1e3)
			r, value := l.fly(x...), tab.Value(x)
			// By the last fifth the envelope is down to 0.2 % of the start.
			overshoots = append(overshoots, r.peak/value)
			if r.tail > 0.005*value {
				t.Errorf("%s from %v: %+v", tab.System.Name, x, r)
			}
		}
		median, worst := spread(overshoots)
		t.Logf("%s: overshoot %.3f / %.3f", tab.System.Name, median, worst)
		if median > 1.01 || worst > 1.05 {
			t.Fail()
		}
	}
}

func TestASpeedLimitIsKeptWhileTheValueAsksForFullSpeed(t *testing.T) {
	tab := solved(t, "speed_limit")
	l := newLoop(t, tab, 20)
	for i, start := range starts(t, tab, 18) {
		l.reference = []func(u, x []float64){nil, constant(-1), constant(1)}[i%3]
		l.watch = func(_ float64, x []float64, _ Status) {
			if math.Abs(x[1]) > 0.4 {
				t.Fatalf("from %v it reached %v", start, x)
			}
		}
		if r := l.fly(start...); r.peak > 1.1*tab.Value(start) {
			t.Errorf("from %v, whose value is %g: %+v", start, tab.Value(start), r)
		}
	}
}

func TestHardLimitsAreKeptWhateverTheReference(t *testing.T) {
	tab := solved(t, "fenced")
	l := newLoop(t, tab, 6)
	if s, _ := l.Step([]float64{0}, []float64{1, 1}, nil); s.Guaranteed || s.Mode != OutsideROES {
		t.Errorf("(1, 1) overshoots to 1.5, but: %+v", s)
	}
	// Starts on the very edge of the region, where the value itself says nothing of the limit.
	states := append(starts(t, tab, 10), []float64{1, 0.5})
	for x1 := -1.87; x1 < 1.2; x1 += 0.2 {
		x := []float64{x1, 2}
		for math.IsInf(tab.Value(x), 1) {
			x[1] -= 0.002
		}
		if x[0]+x[1]*x[1]/2 < 1.199 {
			states = append(states, x)
		} else if s, _ := l.Step([]float64{0}, x, nil); s.Guaranteed {
			t.Errorf("%v is within a millimetre of failing, but guaranteed", x)
		}
	}
	for _, start := range states {
		l.watch = func(_ float64, x []float64, _ Status) {
			if x[0] > 1.2 {
				t.Fatalf("from %v it reached %v", start, x)
			}
		}
		for _, l.reference = range []func(u, x []float64){nil, constant(0), constant(1)} {
			l.fly(start...)
		}
	}
}
