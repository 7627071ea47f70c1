package flight_test

import (
	"flag"
	"math"
	"testing"

	"clvf/control/flight"
	"clvf/internal/testkit"
	"clvf/solver/table"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
	"pgregory.net/rapid"
)

var (
	anyNumber = rapid.OneOf(rapid.Float64Range(-3, 3), rapid.Float64(), rapid.SampledFrom([]float64{0, math.NaN(), math.Inf(1), math.Inf(-1), 1e300}))
	anyVector = vectors(anyNumber)
	anySample = rapid.Custom(func(t *rapid.T) flight.Sample {
		q := quat.Number{Real: anyNumber.Draw(t, "w"), Imag: anyNumber.Draw(t, "x"), Jmag: anyNumber.Draw(t, "y"), Kmag: anyNumber.Draw(t, "z")}
		return flight.Sample{
			Stamp: anyNumber.Draw(t, "stamp"), Position: anyVector.Draw(t, "position"), Attitude: quat.Scale(1/quat.Abs(q), q),
			Velocity: anyVector.Draw(t, "velocity"), VelocityFrame: flight.Frame(rapid.IntRange(0, 2).Draw(t, "frame")),
			AngularVelocity: anyVector.Draw(t, "spin"), Resets: rapid.IntRange(0, 1).Draw(t, "resets"),
		}
	})
)

func vectors(numbers *rapid.Generator[float64]) *rapid.Generator[r3.Vec] {
	return rapid.Custom(func(t *rapid.T) r3.Vec {
		return r3.Vec{X: numbers.Draw(t, "x"), Y: numbers.Draw(t, "y"), Z: numbers.Draw(t, "z")}
	})
}

// ordeal is a rig under random events. A refused request is one of the outcomes, so errors are ignored.
type ordeal struct {
	*rig
	settings flight.Settings
	tables   []*table.Table
	stopped  bool
	misled   bool // the samples have been false, so only the estimate can be held against the Pilot
}

func (o *ordeal) events() map[string]func(*rapid.T) {
	pass := func(t *rapid.T) { o.run(rapid.SampledFrom([]float64{0.01, 0.05, 0.3, 1, 4}).Draw(t, "seconds")) }
	return map[string]func(*rapid.T){
		"wait": pass, "wait on": pass, "wait more": pass,
		"engage":    func(t *rapid.T) { o.stopped = o.Engage(o.now) != nil && o.stopped; pass(t) },
		"take off":  func(t *rapid.T) { _ = o.TakeOff(); pass(t) },
		"land":      func(t *rapid.T) { _ = o.Land(); pass(t) },
		"excite":    func(*rapid.T) { _ = o.Excite() },
		"goal":      func(t *rapid.T) { _ = o.SetPath(rapid.SliceOfN(anyVector, 0, 2).Draw(t, "path")) },
		"heading":   func(t *rapid.T) { _ = o.SetHeading(anyNumber.Draw(t, "yaw")) },
		"reference": func(t *rapid.T) { _ = o.SetReference(o.now, rapid.SliceOfN(anyNumber, 2, 4).Draw(t, "u")) },
		"table":     func(t *rapid.T) { _ = o.SetTable(o.tables[rapid.IntRange(0, len(o.tables)-1).Draw(t, "table")]) },
		"shove":     func(t *rapid.T) { o.velocity = vectors(rapid.Float64Range(-5, 5)).Draw(t, "velocity") },
		"outage":    func(t *rapid.T) { o.silent = true; pass(t); o.silent = false },
		"clock":     func(t *rapid.T) { o.now = max(0, o.now+rapid.Float64Range(-200, 200).Draw(t, "jump")) },
		"bad time":  func(t *rapid.T) { o.command = o.Step(anyNumber.Draw(t, "now")); o.each() },
		"false samples": func(t *rapid.T) {
			sample := anySample.Draw(t, "sample")
			o.misled, o.spoil = true, func(s *flight.Sample) { *s = sample }
			pass(t)
			o.spoil = nil
		},
		"link": func(t *rapid.T) {
			o.SetLink(rapid.Make[flight.Link]().Draw(t, "link"))
			pass(t)
			o.SetLink(flight.DirectLink())
		},
		"end": func(t *rapid.T) {
			switch rapid.IntRange(0, 2).Draw(t, "how") {
			case 0:
				o.Stop()
				o.stopped = true
			case 1:
				o.Disengage()
			case 2:
				o.command = o.Shutdown(o.now)
				o.each()
			}
		},
	}
}

func (o *ordeal) check(t *rapid.T) {
	c, s, limits := o.command, o.Status(), o.settings
	tilt := math.Acos(min(1, r3.Rotation(c.Attitude).Rotate(zAxis).Z))
	if !(math.Abs(quat.Abs(c.Attitude)-1) < 1e-9 && max(tilt, math.Abs(c.Roll), math.Abs(c.Pitch)) <= limits.MaxTilt+1e-6 && math.Abs(c.YawRate) <= limits.MaxYawRate) {
		t.Fatalf("%s: the attitude of %+v is out of bounds", s.Mode, c)
	}
	switch c.Action {
	case flight.Fly, flight.HandOver:
		if !(c.Thrust >= limits.MinThrust && c.Thrust <= limits.MaxThrust) {
			t.Fatalf("%s: the thrust of %+v is out of bounds", s.Mode, c)
		}
	case flight.Idle:
		if c.Thrust != 0 || math.Abs(s.Position.Z) > 0.3 || !o.misled && o.fresh() && o.position.Z > 0.3 {
			t.Fatalf("%s (%s): idle at a height of %.2f m, estimated as %.2f m", s.Mode, s.Reason, o.position.Z, s.Position.Z)
		}
	case flight.Stop:
		if !o.stopped {
			t.Fatal("the motors were cut unasked")
		}
	}
	if s.Guaranteed && (c.Action != flight.Fly || !s.InControl || math.IsInf(s.Control.Value, 0)) {
		t.Fatalf("%s: a guarantee with %+v at a value of %g", s.Mode, c, s.Control.Value)
	}
}

func (o *ordeal) fresh() bool { return apart(o.Status().Position, o.position) < 0.1 }

func TestNoSequenceOfEventsGivesAnUnsafeCommand(t *testing.T) {
	if seed := flag.Lookup("rapid.seed"); seed.Value.String() == "0" {
		must(t, seed.Value.Set("6"))
	}
	tables := []*table.Table{paperTable(t), testkit.Solve(t, "quadrotor_10d", 0.7), testkit.Solve(t, "double_integrator", 0.1)}
	rapid.Check(t, func(rt *rapid.T) {
		o := &ordeal{tables: tables}
		o.rig = newRig(t, r3.Vec{Z: rapid.SampledFrom([]float64{0, 1}).Draw(rt, "height")}, func(s *flight.Settings) {
			s.AutoEngage, s.MaxTilt = rapid.Bool().Draw(rt, "auto"), rapid.Float64Range(0.1, 1).Draw(rt, "tilt")
			s.TiltLoop = rapid.SampledFrom([]flight.TiltLoop{flight.AutoLoop, flight.VehicleLoop}).Draw(rt, "loop")
			s.TiltLag, s.Delay = rapid.Float64Range(0, 0.2).Draw(rt, "lag"), rapid.Float64Range(0, 0.05).Draw(rt, "delay")
			if rapid.Bool().Draw(rt, "fence") {
				fenced(s)
			}
			o.settings = *s
		})
		o.frame, o.efficiency = flight.Frame(rapid.IntRange(0, 2).Draw(rt, "frame")), rapid.Float64Range(0.5, 1.5).Draw(rt, "efficiency")
		o.each = func() { o.check(rt) }
		o.engage()
		rt.Repeat(o.events())
	})
}
