package identify

import (
	"errors"
	"fmt"
	"math"

	"clvf/control/flight"
	"clvf/control/record"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

const tick = 0.002 // s between the points of a leg's commands

// row is one step of a flight.
type row struct {
	time, measuredAt  float64
	command, measured [2]float64 // tilts toward x and y
	lift, height      float64    // the vertical part of the commanded thrust, and where that led
}

// leg is an unbroken stretch of free flight.
type leg []row

// legsOf cuts a log at gaps, at bad rows and wherever the vehicle did not fly free.
func legsOf(run *record.Run) ([]leg, error) {
	const gap, shortest, lengthiest = 0.25, 2.0, 60.0 // s
	if len(run.Frames) == 0 || run.Frames[0].Flight == nil {
		return nil, errors.New("this is not a quadrotor's log: it has no column px")
	}
	extras := map[string][]float64{}
	for _, name := range flight.Extras() {
		if extras[name] = run.Extra(name); extras[name] == nil {
			return nil, fmt.Errorf("the log has no column %s of numbers; record it with the controller's log parameter", name)
		}
	}
	var legs []leg
	var current leg
	cut := func() {
		if len(current) > 0 && current.duration() >= shortest {
			legs = append(legs, current)
		}
		current = nil
	}
	for i, f := range run.Frames {
		r, ok := rowOf(f, func(name string) float64 { return extras[name][i] })
		if n := len(current); !ok || n > 0 && (r.time < current[n-1].time || r.time > current[n-1].time+gap || current.duration() > lengthiest) {
			cut()
		}
		if ok {
			current = append(current, r)
		}
	}
	cut()
	return legs, nil
}

func rowOf(f record.Frame, extra func(name string) float64) (r row, usable bool) {
	command := quat.Number{Real: extra("cqw"), Imag: extra("cqx"), Jmag: extra("cqy"), Kmag: extra("cqz")}
	measured := quat.Number{Real: extra("mqw"), Imag: extra("mqx"), Jmag: extra("mqy"), Kmag: extra("mqz")}
	age := extra("age")
	r = row{time: f.Time, measuredAt: f.Time - age, height: f.Flight.Position.Z}
	r.command[0], r.command[1] = flight.Tilt(command)
	r.measured[0], r.measured[1] = flight.Tilt(measured)
	r.lift = extra("thrust") * r3.Rotation(measured).Rotate(r3.Vec{Z: 1}).Z
	unit := func(q quat.Number) bool { return math.Abs(quat.Abs(q)-1) < 0.01 }
	return r, extra("flown") == 1 && unit(command) && unit(measured) && math.Abs(age) < 1 &&
		r.lift > 0 && r.lift < 1e3 && math.Abs(r.height) < 1e7
}

func (l leg) duration() float64 { return l[len(l)-1].time - l[0].time }

// commands returns the mean set-point of an axis over each tick of the leg.
func (l leg) commands(axis int) []float64 {
	commands := make([]float64, int(l.duration()/tick)+1)
	for i, r := range l[:len(l)-1] {
		from, to := (r.time-l[0].time)/tick, (l[i+1].time-l[0].time)/tick
		for k := int(from); k <= int(to); k++ {
			commands[k] += r.command[axis] * (min(to, float64(k+1)) - max(from, float64(k)))
		}
	}
	return commands
}

// excited counts the seconds in which the command moves enough, at about a hertz, to show the loop.
func (l leg) excited() (seconds float64) {
	const (
		slow, fast = 0.25, 0.04 // s; the band's time constants leave out manoeuvres and noise
		enough     = 0.012      // rad
		window     = int(1 / tick)
	)
	x, y := l.commands(0), l.commands(1)
	var energy float64
	trend, smooth := l[0].command, l[0].command
	for k := range x {
		for axis, c := range [2]float64{x[k], y[k]} {
			trend[axis] += (c - trend[axis]) * tick / slow
			smooth[axis] += (c - smooth[axis]) * tick / fast
			band := smooth[axis] - trend[axis]
			energy += band * band / 2
		}
		if (k+1)%window == 0 {
			if energy >= enough*enough*float64(window) {
				seconds++
			}
			energy = 0
		}
	}
	return seconds
}

// hoverThrust compares the commanded impulse with the one that gravity and the change of speed account for.
func hoverThrust(legs []leg) float64 {
	var commanded, needed float64
	for _, l := range legs {
		// Weigh by a parabola that vanishes at both ends. By parts, the speeds
		// there drop out, and only heights remain.
		first, last, span := l[0], l[len(l)-1], l.duration()
		needed += span * (first.height + last.height)
		for i, r := range l[:len(l)-1] {
			dt := l[i+1].time - r.time
			weight := (r.time + dt/2 - first.time) * (last.time - r.time - dt/2) * dt
			commanded += weight * r.lift
			needed += weight*flight.Gravity - (r.height+l[i+1].height)*dt
		}
	}
	return flight.Gravity * commanded / needed
}
