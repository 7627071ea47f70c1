//go:build ros

// The tag stands for the project's Python environment, which has RotorPy.

package rigid

import (
	"bytes"
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"testing"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

// manoeuvre swings all three angles and the thrust, and ends with a step that saturates the rotors.
func manoeuvre(time float64) Load {
	attitude := quat.Mul(turn(1.5*math.Sin(time), r3.Vec{Z: 1}),
		quat.Mul(turn(0.4*math.Sin(3*time), r3.Vec{Y: 1}), turn(0.3*math.Cos(2*time), r3.Vec{X: 1})))
	load := Load{Attitude: attitude, Thrust: Gravity + 3*math.Sin(4*time), Wind: r3.Vec{X: 3, Y: -1, Z: 0.5}}
	if time > 2.5 {
		load.Attitude, load.Thrust = turn(-0.7, r3.Vec{Y: 1}), 25
	}
	return load
}

func flyRotorPy(t *testing.T, request map[string]any) (motions [][13]float64) {
	t.Helper()
	input, err := json.Marshal(request)
	if err != nil {
		t.Fatal(err)
	}
	python := exec.Command("python3", "testdata/rotorpy_flight.py")
	python.Stdin, python.Stderr = bytes.NewReader(input), os.Stderr
	output, err := python.Output()
	if err != nil {
		t.Fatalf("RotorPy did not run (source build/env.sh first): %v", err)
	}
	if err := json.Unmarshal(output, &motions); err != nil {
		t.Fatal(err)
	}
	return motions
}

func TestSameCommandsGiveRotorPysFlight(t *testing.T) {
	const period, steps = 0.01, 300
	for _, name := range Names() {
		t.Run(name, func(t *testing.T) {
			body, wind := hovering(t, name), manoeuvre(0).Wind
			var commands [][]float64
			for i := range steps {
				load := manoeuvre(float64(i) * period)
				q := load.Attitude
				commands = append(commands, []float64{load.Thrust, q.Imag, q.Jmag, q.Kmag, q.Real})
			}
			theirs := flyRotorPy(t, map[string]any{"vehicle": name, "period": period, "commands": commands,
				"position": []float64{0, 0, body.Position.Z}, "wind": []float64{wind.X, wind.Y, wind.Z}})
			if len(theirs) != steps {
				t.Fatalf("RotorPy gave %d steps, want %d", len(theirs), steps)
			}
			worst := 0.0
			for i, want := range theirs {
				body.Advance(manoeuvre(float64(i)*period), period)
				p, v, q, w := body.Position, body.Velocity, body.Attitude, body.Spin
				for j, got := range []float64{p.X, p.Y, p.Z, v.X, v.Y, v.Z, q.Imag, q.Jmag, q.Kmag, q.Real, w.X, w.Y, w.Z} {
					worst = max(worst, math.Abs(got-want[j]))
				}
			}
			t.Logf("largest difference in any coordinate: %.2g", worst)
			if !(worst < 1e-3) {
				t.Errorf("position, velocity, attitude or spin differs from RotorPy's by %g", worst)
			}
		})
	}
}
