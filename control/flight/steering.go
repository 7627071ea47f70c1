package flight

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

// swing is a tilt and its rate.
type swing struct{ angle, rate float64 }

// follow moves on by dt through a model's tilt loop.
func (s *swing) follow(l *Lateral, setPoint, dt float64) {
	steps := math.Ceil(dt * max(l.D1, math.Sqrt(l.D0)) * 2)
	for range int(steps) {
		// The Taylor series of a linear loop, to the order of Runge-Kutta.
		h := dt / steps
		term := swing{s.rate * h, (l.N0*setPoint - l.D1*s.rate - l.D0*s.angle) * h}
		for order := 2.0; order <= 5; order++ {
			s.angle, s.rate = s.angle+term.angle, s.rate+term.rate
			term = swing{term.rate * h / order, -(l.D1*term.rate + l.D0*term.angle) * h / order}
		}
	}
}

// demand is what a step asks of the vehicle, before the limits.
type demand struct {
	tilt [2]float64 // set-points toward x and y
	lift float64    // the vertical part of the thrust
}

// plus returns d + k e.
func (d demand) plus(k float64, e demand) demand {
	return demand{[2]float64{d.tilt[0] + k*e.tilt[0], d.tilt[1] + k*e.tilt[1]}, d.lift + k*e.lift}
}

// steering makes the vehicle accelerate as the model does. The table's tilt
// states are those of a copy of the model's tilt loop, never measurements: a
// real loop is up to ten times quicker, and would turn the table's control into
// a growing swing.
type steering struct {
	settings *Settings
	model    *Model
	own      bool // the model's tilt loop is the vehicle's own

	virtual  [2]swing   // the model's tilts
	controls [2]float64 // that drive them
	expected [2]swing   // what the vehicle's tilts should be by now
	sent     demand     // the last one, within the limits
	thrust   r3.Vec     // what it should give over the coming period
	limited  bool
}

// slowestRealLoop is the longest lag, in seconds, of a real attitude loop.
// Those measured lie between 0.06 and 0.25; the paper's model has 0.8.
const slowestRealLoop = 0.3

func (s *steering) setModel(m *Model) {
	quick := max(m.X.D1/m.X.D0, m.Y.D1/m.Y.D0) <= slowestRealLoop
	s.model = m
	s.own = s.settings.TiltLoop == VehicleLoop || s.settings.TiltLoop == AutoLoop && quick
}

// start takes the tilts over from a vehicle, which is taken to have some lift.
func (s *steering) start(sample Sample, lift float64) {
	const moment = 1e-3
	x, y := Tilt(sample.Attitude)
	axis := r3.Rotation(sample.Attitude).Rotate(up)
	later := addScaled(axis, moment, r3.Cross(r3.Rotation(sample.Attitude).Rotate(sample.AngularVelocity), axis))
	angles := [2]float64{x, y}
	rates := [2]float64{wrap(math.Atan2(later.X, later.Z)-x) / moment, wrap(math.Atan2(later.Y, later.Z)-y) / moment}
	for i := range angles {
		s.virtual[i] = swing{within(angles[i], s.settings.MaxTilt), within(rates[i], 3)}
	}
	s.expected, s.controls = s.virtual, [2]float64{}
	s.send(demand{[2]float64{s.virtual[0].angle, s.virtual[1].angle}, lift})
}

// advance moves on by dt under the last demand.
func (s *steering) advance(dt float64) {
	for i, l := range s.model.laterals() {
		s.virtual[i].follow(l, s.controls[i], dt)
		s.expected[i] = s.respond(i, dt)
	}
}

// respond returns the vehicle's tilt on an axis after dt more of the last set-point.
func (s *steering) respond(axis int, dt float64) swing {
	tilt, setPoint := s.expected[axis], s.sent.tilt[axis]
	if s.own {
		tilt.follow(s.model.laterals()[axis], setPoint, dt)
	} else if dt > 0 {
		tilt = swing{angle: setPoint + (tilt.angle-setPoint)*math.Exp(-dt/s.settings.TiltLag)}
	}
	return tilt
}

// demand turns the table's controls into tilts and lift, less what the observer sees.
func (s *steering) demand(u []float64, o *observer) demand {
	lift := max(Gravity+s.model.climb(u), s.settings.MinThrust*o.efficiency)
	d := demand{lift: lift / o.efficiency}
	push := [2]float64{o.push.X, o.push.Y}
	for i, l := range s.model.laterals() {
		s.controls[i] = u[l.Control]
		gain, lead := 1.0, s.settings.TiltLag+s.settings.Period/2
		tilt := s.virtual[i].angle + lead*s.virtual[i].rate
		if s.own {
			gain = l.N0 / l.D0
			tilt = gain * u[l.Control]
		}
		d.tilt[i] = math.Atan((l.Gravity*slope(tilt)-push[i])/lift) / gain
	}
	return d
}

// level demands no tilt, and lets the model's tilts settle too.
func (s *steering) level(lift float64) demand {
	s.controls = [2]float64{}
	return demand{lift: lift}
}

// send cuts a demand to the limits, and returns the body's z axis and the thrust.
func (s *steering) send(d demand) (axis r3.Vec, thrust float64) {
	x, y := slope(d.tilt[0]), slope(d.tilt[1])
	// Height comes first: tilt no farther than leaves thrust for the lift.
	affordable := math.Acos(min(1, d.lift/s.settings.MaxThrust))
	most := math.Tan(min(s.settings.MaxTilt, max(0.1, affordable)))
	share := min(1, most/math.Hypot(x, y))
	s.sent = demand{[2]float64{math.Atan(share * x), math.Atan(share * y)}, d.lift}

	midway := s.settings.Period / 2
	actual := thrustAxis(s.respond(0, midway).angle, s.respond(1, midway).angle)
	wanted := d.lift / actual.Z
	thrust = clamp(wanted, s.settings.MinThrust, s.settings.MaxThrust)
	s.thrust, s.limited = r3.Scale(thrust, actual), share < 1 || thrust != wanted
	return thrustAxis(s.sent.tilt[0], s.sent.tilt[1]), thrust
}
