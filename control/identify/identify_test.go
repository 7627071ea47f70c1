package identify_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"clvf/control/flight"
	"clvf/control/identify"
	"clvf/control/record"
	"clvf/solver/system"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

// vehicle makes a log with known constants.
type vehicle struct {
	d0, d1, n0, delay, hover float64
	amplitude, noise         float64 // rad
	seconds                  int
	twist                    float64 // rad between the commands' x axis and the measurements'
}

func leaning(x, y, yaw float64) quat.Number {
	axis := r3.Unit(r3.Vec{X: math.Tan(x), Y: math.Tan(y), Z: 1})
	lean := quat.Number{Real: 1 + axis.Z, Imag: -axis.Y, Jmag: axis.X}
	return quat.Mul(quat.Scale(1/quat.Abs(lean), lean), quat.Number(r3.NewRotation(yaw, r3.Vec{Z: 1})))
}

// log flies square waves at 100 Hz, at a yaw of 2 rad, with samples 20 ms old and a trim error.
func (v vehicle) log() *record.Run {
	const substeps, h, age, trim = 100, 1e-4, 0.02, 0.03
	random := rand.New(rand.NewPCG(1, 2))
	run := &record.Run{Extras: flight.Extras()}
	var command, tilt, rate [2]float64
	var past [][2]float64
	height, climb := 1.0, 0.1
	for step := range 100 * v.seconds {
		now := float64(step) / 100
		if step%15 == 0 {
			command = [2]float64{v.amplitude * (2*random.Float64() - 1), v.amplitude * (2*random.Float64() - 1)}
		}
		past = append(past, tilt)
		seen := past[max(0, step-int(math.Round(100*(age+v.delay))))]
		sin, cos := math.Sincos(v.twist)
		measured := leaning(cos*seen[0]-sin*seen[1]+trim+v.noise*random.NormFloat64(), sin*seen[0]+cos*seen[1]+v.noise*random.NormFloat64(), 2)
		q, thrust := leaning(command[0], command[1], 2), v.hover*(1.003+0.02*math.Sin(now))
		run.Frames = append(run.Frames, record.Frame{
			Time:   now,
			Flight: &record.Flight{Position: r3.Vec{Z: height}},
			Extra:  []float64{q.Imag, q.Jmag, q.Kmag, q.Real, thrust, measured.Imag, measured.Jmag, measured.Kmag, measured.Real, age, 1},
		})
		for range substeps {
			for i := range tilt {
				rate[i] += h * (v.n0*command[i] - v.d1*rate[i] - v.d0*tilt[i])
				tilt[i] += h * rate[i]
			}
			climb += h * flight.Gravity * (thrust/v.hover*math.Cos(math.Hypot(tilt[0], tilt[1])) - 1)
			height += h * climb
		}
	}
	return run
}

var crazyflie = vehicle{d0: 245.67, d1: 17.32, n0: 196.18, delay: 0.03, hover: 11.1, amplitude: 0.1, noise: 0.003, seconds: 20}

func requireNear(t *testing.T, name string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.4g, want %.4g within %.2g", name, got, want, tolerance)
	}
}

func requireFits(t *testing.T, run *record.Run, v vehicle) identify.Result {
	t.Helper()
	r, err := identify.Fit(run)
	if err != nil {
		t.Fatal(err)
	}
	requireNear(t, "d0", r.D0, v.d0, 0.06*v.d0)
	requireNear(t, "d1", r.D1, v.d1, 0.06*v.d1)
	requireNear(t, "n0", r.N0, v.n0, 0.06*v.n0)
	requireNear(t, "delay", r.Delay, v.delay, 0.003)
	requireNear(t, "hover thrust", r.HoverThrust, v.hover, 0.002*v.hover)
	requireNear(t, "residual", r.Residual, v.noise, 0.001)
	return r
}

func TestKnownConstantsAreFoundAndPrintedAsAQuadrotor(t *testing.T) {
	for name, v := range map[string]vehicle{
		"underdamped":       crazyflie,
		"critically damped": {d0: 544, d1: 46.64, n0: 544, hover: 9.81, amplitude: 0.1, noise: 0.001, seconds: 20},
		"slow and late":     {d0: 10, d1: 8, n0: 10, delay: 0.15, hover: 8, amplitude: 0.2, noise: 0.0005, seconds: 30},
	} {
		t.Run(name, func(t *testing.T) {
			r := requireFits(t, v.log(), v)
			sys, err := system.Parse(name, []byte(r.System()), system.Overrides{})
			if err != nil {
				t.Fatal(err)
			}
			m, err := flight.Recognize(sys)
			if err != nil {
				t.Fatal(err)
			}
			requireNear(t, "the file's d0", m.X.D0, r.D0, 0.001*r.D0)
			requireNear(t, "the file's d1", m.Y.D1, r.D1, 0.001*r.D1)
			requireNear(t, "the file's n0", m.Y.N0, r.N0, 0.001*r.N0)
		})
	}
}

func TestBadRowsGapsAndTimeOnTheGroundAreLeftOut(t *testing.T) {
	v := crazyflie
	v.seconds = 30
	run := v.log()
	for _, f := range run.Frames[:300] {
		copy(f.Extra[4:], []float64{5, 0, 0, 0, 1, 0, 0})
	}
	run.Frames[900].Extra[8] = math.NaN()
	run.Frames[1400].Extra[4] = math.Inf(1)
	run.Frames = append(run.Frames[:2000], run.Frames[2100:]...)
	requireNear(t, "free flight", requireFits(t, run, v).Flown, 26, 0.1)
}

func TestUnfitLogsAreRefusedWithTheCause(t *testing.T) {
	for _, c := range []struct {
		name, want string
		change     func(*vehicle)
	}{
		{"hover", "too little excitation", func(v *vehicle) { v.amplitude = 0.01 }},
		{"short", "too little excitation", func(v *vehicle) { v.seconds = 5 }},
		{"body turned in the tracker", "x axis forward", func(v *vehicle) { v.twist = math.Pi / 2 }},
		{"wrong sign", "check the signs", func(v *vehicle) { v.twist = math.Pi }},
	} {
		v := crazyflie
		c.change(&v)
		_, err := identify.Fit(v.log())
		if err == nil || !strings.Contains(err.Error(), c.want) || errors.Is(err, identify.ErrTooLittleExcitation) != strings.HasPrefix(c.want, "too") {
			t.Errorf("%s: got %v, want %q", c.name, err, c.want)
		}
	}
	run := crazyflie.log()
	run.Extras[4] = "power"
	if _, err := identify.Fit(run); err == nil || !strings.Contains(err.Error(), "no column thrust") {
		t.Errorf("a log without the thrust: %v", err)
	}
}

func ExampleFit() {
	result, err := identify.Fit(crazyflie.log()) // or the run that record.Read returns
	if err != nil {
		panic(err)
	}
	fmt.Printf("gain %.1f, delay %.2f s, hover thrust %.1f m/s^2\n", result.N0/result.D0, result.Delay, result.HoverThrust)
	// Output: gain 0.8, delay 0.03 s, hover thrust 11.1 m/s^2
}
