// Package rigid is a quadrotor that is not the controller's model: a rigid body
// with four lagging rotors, drag, the ground and an attitude loop of its own.
// The world has z up, and the body x forward, y left and z up.
package rigid

import (
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

// Gravity is in m/s².
const Gravity = 9.81

// maxStep is the period of the vehicle's own attitude loop, in seconds.
const maxStep = 0.002

// Motion is where a body is and how it moves.
type Motion struct {
	Position, Velocity r3.Vec      // in the world
	Attitude           quat.Number // body to world
	Spin               r3.Vec      // rad/s, in the body
}

// Load is all that acts on a body during a step.
type Load struct {
	Attitude quat.Number // the set-point of the attitude loop
	Thrust   float64     // the thrust asked for, in m/s² of the nominal mass
	Wind     r3.Vec      // m/s
	Drift    r3.Vec      // m/s, added to the rate of the position
	Push     r3.Vec      // m/s², added to the rate of the velocity
}

// Body is a quadrotor in flight.
type Body struct {
	Motion
	MassError, ThrustError float64 // shares, unknown to the attitude loop: -0.12 is 12 % less

	vehicle *Vehicle // nil for the ideal vehicle
	rotors  [4]float64
}

// New returns a body whose rotors turn at the speed of a nominal hover. A nil
// vehicle is the ideal one: a point mass that takes any attitude and thrust at
// once, and feels no air.
func New(v *Vehicle, m Motion) Body {
	b := Body{Motion: m, vehicle: v}
	if v != nil {
		b.rotors = v.rotorSpeeds(v.Mass*Gravity, r3.Vec{})
	}
	return b
}

// Advance moves the body on by dt seconds. It returns the speed with which the
// body met the ground, or zero if it did not.
func (b *Body) Advance(load Load, dt float64) (impact float64) {
	if b.vehicle == nil {
		b.stepIdeal(load, dt)
		return b.meetGround()
	}
	steps := math.Ceil(dt/maxStep - 1e-9)
	for range int(steps) {
		b.step(b.vehicle.attitudeLoop(b.Motion, load), load, dt/steps)
		impact = max(impact, b.meetGround())
	}
	return impact
}

func (b *Body) stepIdeal(load Load, dt float64) {
	turn := quat.Mul(quat.Conj(b.Attitude), load.Attitude)
	b.Spin = r3.Scale(math.Copysign(2, turn.Real)/dt, imaginary(turn))
	b.Attitude = load.Attitude
	thrust := max(load.Thrust, 0) * (1 + b.ThrustError) / (1 + b.MassError)
	acceleration := r3.Add(Rotate(b.Attitude, r3.Vec{Z: thrust}), r3.Add(load.Push, r3.Vec{Z: -Gravity}))
	b.Position = along(b.Position, dt, along(r3.Add(b.Velocity, load.Drift), dt/2, acceleration))
	b.Velocity = along(b.Velocity, dt, acceleration)
}

// step is one Runge-Kutta step. The rotors' lag is solved exactly, so a very
// quick motor needs no shorter step.
func (b *Body) step(target [4]float64, load Load, dt float64) {
	left := math.Exp(-dt / 2 / b.vehicle.Rotor.Lag)
	var middle, end [4]float64
	for i, speed := range b.rotors {
		middle[i] = target[i] + (speed-target[i])*left
		end[i] = target[i] + (speed-target[i])*left*left
	}
	k1 := b.rate(b.Motion, b.rotors, &load)
	k2 := b.rate(b.plus(dt/2, k1), middle, &load)
	k3 := b.rate(b.plus(dt/2, k2), middle, &load)
	k4 := b.rate(b.plus(dt, k3), end, &load)
	b.Motion = b.plus(dt/6, k1.plus(2, k2).plus(2, k3).plus(1, k4))
	b.Attitude, b.rotors = unit(b.Attitude), end
}

// rate is Newton's and Euler's equations.
func (b *Body) rate(m Motion, rotors [4]float64, load *Load) Motion {
	v, attitude := b.vehicle, unit(m.Attitude)
	airspeed := Rotate(quat.Conj(attitude), r3.Sub(m.Velocity, load.Wind))
	force, torque := v.wrench(rotors, 1+b.ThrustError, airspeed, m.Spin)
	torque = r3.Sub(torque, r3.Cross(m.Spin, times(v.Inertia, m.Spin)))
	return Motion{
		Position: r3.Add(m.Velocity, load.Drift),
		Velocity: along(r3.Add(load.Push, r3.Vec{Z: -Gravity}), 1/(v.Mass*(1+b.MassError)), Rotate(attitude, force)),
		Attitude: quat.Mul(m.Attitude, quat.Number{Imag: m.Spin.X / 2, Jmag: m.Spin.Y / 2, Kmag: m.Spin.Z / 2}),
		Spin:     r3.Vec{X: torque.X / v.Inertia.X, Y: torque.Y / v.Inertia.Y, Z: torque.Z / v.Inertia.Z},
	}
}

// meetGround stands a body that has sunk below z = 0 level on its legs.
func (b *Body) meetGround() (impact float64) {
	if b.Position.Z >= 0 {
		return 0
	}
	impact = r3.Norm(b.Velocity)
	heading := quat.Number{Real: b.Attitude.Real, Kmag: b.Attitude.Kmag}
	if heading == (quat.Number{}) {
		heading.Real = 1 // exactly upside down
	}
	b.Motion = Motion{Position: r3.Vec{X: b.Position.X, Y: b.Position.Y}, Attitude: unit(heading)}
	return impact
}

func (m Motion) plus(scale float64, rate Motion) Motion {
	return Motion{
		Position: along(m.Position, scale, rate.Position),
		Velocity: along(m.Velocity, scale, rate.Velocity),
		Attitude: quat.Add(m.Attitude, quat.Scale(scale, rate.Attitude)),
		Spin:     along(m.Spin, scale, rate.Spin),
	}
}
