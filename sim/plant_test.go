package sim

import (
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
	"gonum.org/v1/gonum/stat"

	"clvf/control/flight"
	"clvf/internal/testkit"
	"clvf/solver/system"
)

// scalar returns a plant of one state x, with a control u and a disturbance d.
func scalar(t *testing.T, rate string, s Scenario) *ModelPlant {
	t.Helper()
	sys, err := system.Parse("test", []byte("gamma: 0.1\nstates: {x: {range: [-2, 2], rate: "+rate+"}}\n"+
		"controls: {u: {range: [-1, 1]}}\ndisturbances: {d: {range: [-0.5, 0.25]}}"), system.Overrides{})
	if err != nil {
		t.Fatal(err)
	}
	plant, err := NewModelPlant(sys, s)
	if err != nil {
		t.Fatal(err)
	}
	return plant
}

func advance(t *testing.T, plant *ModelPlant, u float64) {
	t.Helper()
	if err := plant.Advance([]float64{u}); err != nil {
		t.Fatal(err)
	}
}

func TestModelFollowsItsClosedFormOnAnyTimeScale(t *testing.T) {
	for rate, want := range map[string]float64{"-x + u + d": 1 + math.Exp(-1), "2000*(u - x) + d": 1} {
		plant := scalar(t, rate, Scenario{Start: []float64{2}, Disturbance: NoDisturbance})
		for range 100 {
			advance(t, plant, 1)
		}
		if got := plant.State()[0]; math.Abs(got-want) > 1e-8 {
			t.Errorf("x' = %s ends at %g, want %g", rate, got, want)
		}
	}
}

func TestFiniteEscapeEndsWithAReportAndAFiniteState(t *testing.T) {
	plant := scalar(t, "x^3 + u + d", Scenario{Start: []float64{2}})
	var err error
	for i := 0; err == nil && i < 100; i++ {
		err = plant.Advance([]float64{0})
	}
	if x := plant.State()[0]; !errors.Is(err, ErrBlownUp) || !(x < math.Inf(1)) {
		t.Errorf("x is %g, and the error %v", x, err)
	}
}

type lowest struct{}

func (lowest) Extremes(_, d, _ []float64) { d[0] = -0.5 }

func TestDisturbancesMoveAsAsked(t *testing.T) {
	for way, want := range map[string][2]float64{NoDisturbance: {0, 0}, WorstDisturbance: {-0.5, -0.5}, RandomDisturbance: {-0.5, 0.25}} {
		plant := scalar(t, "u + d", Scenario{Disturbance: way})
		plant.Adversary = lowest{}
		var seen []float64
		for range 3000 {
			before := plant.State()[0]
			advance(t, plant, 0)
			seen = append(seen, 100*(plant.State()[0]-before))
		}
		if got := []float64{slices.Min(seen), slices.Max(seen)}; !floats.EqualApprox(got, want[:], 1e-9) {
			t.Errorf("%s disturbances span %v, want %v", way, got, want)
		}
	}
}

func TestDelayIsRoundedUpToWholeSteps(t *testing.T) {
	for delay, steps := range map[float64]float64{0: 0, 0.001: 1, 0.03: 3, 0.07: 7} {
		plant := scalar(t, "u + d", Scenario{Delay: delay, Disturbance: NoDisturbance})
		for range 20 {
			plant.Measure()
			advance(t, plant, 1)
		}
		if x, _ := plant.Measure(); math.Abs(100*(plant.State()[0]-x[0])-steps) > 1e-6 {
			t.Errorf("with a delay of %g s, %g is measured at %g; want it %g steps late", delay, x[0], plant.State()[0], steps)
		}
	}
}

func TestNoiseAndDropoutsHaveTheirStatistics(t *testing.T) {
	const steps = 100000
	plant := scalar(t, "u + d", Scenario{Start: []float64{1}, Noise: 0.1, Dropouts: 0.2, DropoutLength: 0.05})
	var readings []float64
	gap := 0
	for range steps {
		x, arrived := plant.Measure()
		if !arrived {
			gap++
			continue
		}
		if gap%5 != 0 {
			t.Fatalf("a gap lasted %d steps", gap)
		}
		readings, gap = append(readings, x[0]), 0
	}
	mean, deviation := stat.MeanStdDev(readings, nil)
	if got := []float64{mean, deviation, float64(len(readings)) / steps}; !floats.EqualApprox(got, []float64{1, 0.1, 0.8}, 0.01) {
		t.Errorf("the mean, the deviation and the share that arrives are %.3g", got)
	}
}

func TestGustsHaveTheirStatistics(t *testing.T) {
	w := newWeather(&Scenario{Wind: [3]float64{3, 0, 0}, Gusts: 0.5, GustTime: 0.2})
	winds := make([]float64, 200000)
	for i := range winds {
		winds[i] = w.next().X
	}
	mean, deviation := stat.MeanStdDev(winds, nil)
	got := []float64{mean, deviation, stat.Correlation(winds[20:], winds[:len(winds)-20], nil)}
	if !floats.EqualApprox(got, []float64{3, 0.5, 1 / math.E}, 0.03) {
		t.Errorf("the mean, the deviation and the correlation over a gust's time are %.3g", got)
	}
}

func vehicle(t *testing.T, s Scenario) *VehiclePlant {
	t.Helper()
	plant, err := NewVehiclePlant(testkit.System(t, "quadrotor_10d", 0.1), s)
	if err != nil {
		t.Fatal(err)
	}
	return plant
}

func TestVehicleStartsAtTheModelsStateAtAnyYaw(t *testing.T) {
	start := []float64{0.6, -0.5, 0.3, 0.4, -0.2, 0.1, -0.25, 1, 0.8, -0.2}
	for _, yaw := range []float64{0, 1, -3} {
		plant, got := vehicle(t, Scenario{Vehicle: "crazyflie", Start: start, Yaw: yaw}), make([]float64, len(start))
		if plant.State(got, r3.Vec{Z: 1}); !floats.EqualApprox(got, start, 1e-4) {
			t.Errorf("at yaw %g the state is %.5g", yaw, got)
		}
	}
}

func TestOdometryHasTheVelocityInTheBodyFrameAndAPoseHasNone(t *testing.T) {
	s := Scenario{Start: []float64{0, 0, 0, 0, 0, 1, 0, 0, 0, 0}, Yaw: math.Pi / 2}
	if got, _ := vehicle(t, s).Measure(); r3.Norm(r3.Sub(got.Velocity, r3.Vec{X: 1})) > 1e-9 || got.VelocityFrame != flight.BodyFrame {
		t.Errorf("nose first along y, the odometry is %+v", got)
	}
	s.PosesOnly = true
	if got, _ := vehicle(t, s).Measure(); got.Velocity != (r3.Vec{}) || got.VelocityFrame != flight.NoVelocity || got.Position != (r3.Vec{Z: 1}) {
		t.Errorf("the pose is %+v", got)
	}
}

func TestFallIsACrash(t *testing.T) {
	plant := vehicle(t, Scenario{Vehicle: "hummingbird"})
	var err error
	for i := 0; err == nil && i < 100; i++ {
		err = plant.Advance(quat.Number{Real: 1}, 0, nil)
	}
	if !errors.Is(err, ErrCrashed) {
		t.Errorf("got %v", err)
	}
}
