package sim

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/flight"
)

func vector(v []float64) r3.Vec { return r3.Vec{X: v[0], Y: v[1], Z: v[2]} }

// axes holds the indices of three states, along x, y and z.
type axes [3]int

func positions(m *flight.Model) axes  { return axes{m.X.Position, m.Y.Position, m.Z.Position} }
func velocities(m *flight.Model) axes { return axes{m.X.Velocity, m.Y.Velocity, m.Z.Velocity} }

func pick(x []float64, a axes) r3.Vec { return r3.Vec{X: x[a[0]], Y: x[a[1]], Z: x[a[2]]} }

func addTo(x []float64, a axes, v r3.Vec) {
	x[a[0]] += v.X
	x[a[1]] += v.Y
	x[a[2]] += v.Z
}

// displacement returns how far the state x is from the goal.
func displacement(m *flight.Model, x []float64) r3.Vec {
	rest := func(i int) float64 { return m.System.States[i].Equilibrium }
	return r3.Sub(pick(x, positions(m)), r3.Vec{X: rest(m.X.Position), Y: rest(m.Y.Position), Z: rest(m.Z.Position)})
}

// attitudeOf returns the attitude that has the state's tilts, at a heading.
func attitudeOf(m *flight.Model, x []float64, yaw float64) quat.Number {
	axis := r3.Unit(r3.Vec{X: math.Tan(x[m.X.Tilt]), Y: math.Tan(x[m.Y.Tilt]), Z: 1})
	tilt := quat.Number{Real: 1 + axis.Z, Imag: -axis.Y, Jmag: axis.X} // the shortest turn from upright
	return quat.Mul(quat.Scale(1/quat.Abs(tilt), tilt), quat.Number{Real: math.Cos(yaw / 2), Kmag: math.Sin(yaw / 2)})
}
