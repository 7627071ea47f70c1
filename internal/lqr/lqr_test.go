package lqr

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"clvf/solver/system"
)

func load(t *testing.T, name string, gamma float64) *system.System {
	t.Helper()
	sys, err := system.Load(name, system.Overrides{Gamma: &gamma})
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

func TestRegulatorOfTheDoubleIntegratorIsTheTextbookOne(t *testing.T) {
	k, ok := regulator(mat.NewDense(2, 2, []float64{0, 1, 0, 0}), mat.NewDense(2, 1, []float64{0, 1}))
	if !ok || !mat.EqualApprox(k, mat.NewDense(1, 2, []float64{1, math.Sqrt(3)}), 1e-8) {
		t.Errorf("got %v, %v", k, ok)
	}
}

func TestDesignedLoopDecaysFasterThanGamma(t *testing.T) {
	for _, name := range []string{"quadrotor_10d", "nonlinear_2d", "multi_input_3d", "pendulum"} {
		for _, gamma := range []float64{0, 0.1, 3} {
			sys := load(t, name, gamma)
			if law := Design(sys); !law.Decays || !isStable(closedLoop(sys, law.Gain)) || law.Speed <= gamma {
				t.Errorf("%s at %g: %+v", name, gamma, law)
			}
		}
	}
}

func TestConservedQuantityIsLeftAloneAndReported(t *testing.T) {
	law := Design(load(t, "single_input_3d", 0.1))
	if k := law.Gain[0]; law.Decays || !(k[0] > 0) || math.Abs(k[0]-k[1]) > 1e-9 {
		t.Errorf("got %+v", law)
	}
}
