package flight_test

import (
	"math"
	"testing"

	"clvf/control/flight"

	"gonum.org/v1/gonum/spatial/r3"
)

var autopilot = flight.Link{Subscribed: true, Armed: true, Obeying: true, Autopilot: true}

func autoEngage(s *flight.Settings) { s.AutoEngage = true }

func fenced(s *flight.Settings) { s.Fence = r3.NewBox(-1, -1, 0, 1, 1, 2) }

func TestARefusalNamesAllThatIsMissing(t *testing.T) {
	r := newRig(t, r3.Vec{X: 2}, fenced, func(s *flight.Settings) { s.StateTopic, s.CommandTopic = "/odom", "/command" })
	r.SetLink(flight.Link{Rivals: 1})
	refuses(t, r.Engage(r.now), "no fresh state on /odom", "nothing subscribes to /command", "another publisher on /command")
	r.SetLink(flight.DirectLink())
	r.run(0.1)
	refuses(t, r.Engage(r.now), "outside the geofence")
	refuses(t, r.TakeOff(), "engage first")
	refuses(t, r.Land(), "not engaged")
	refuses(t, r.Excite(), "hover")
	r.is(flight.Disengaged, flight.None)
}

func TestBadGoalsAndSettingsAreRefused(t *testing.T) {
	r := newRig(t, zAxis, fenced)
	refuses(t, r.SetGoal(r3.Vec{X: math.NaN(), Z: 1}), "not a place")
	refuses(t, r.SetGoal(r3.Vec{}), "floor")
	refuses(t, r.SetPath([]r3.Vec{{X: 5, Z: 1}, zAxis}), "geofence")
	refuses(t, r.SetPath(nil), "empty")
	refuses(t, r.SetHeading(math.Inf(1)), "radians")
	near(t, "distance of the goal from the first", apart(r.Status().Goal, zAxis), 0, 0)
	for want, change := range map[string]func(*flight.Settings){
		"delay is NaN":   func(s *flight.Settings) { s.Delay = math.NaN() },
		"tilt is 30":     func(s *flight.Settings) { s.MaxTilt = 30 },
		"choose auto":    func(s *flight.Settings) { s.TiltLoop = "" },
		"corner first":   func(s *flight.Settings) { s.Fence.Min = corner },
		"raise it above": func(s *flight.Settings) { s.Floor = 1 },
	} {
		s := flight.DefaultSettings()
		change(&s)
		_, err := flight.NewPilot(paperTable(t), s)
		refuses(t, err, want)
	}
}

func TestTheFirstCommandToBeObeyedIsThatOfAFreshStart(t *testing.T) {
	under := r3.Vec{Z: 0.5}
	fresh, ignored := newRig(t, under), newRig(t, under)
	fresh.engage()
	fresh.step()
	ignored.SetLink(flight.Link{Subscribed: true, Armed: true})
	ignored.engage()
	ignored.held = true
	ignored.run(10)
	ignored.is(flight.Waiting, flight.Fly)
	if s := ignored.Status(); s.InControl || s.Guaranteed {
		t.Errorf("in control %t, guaranteed %t", s.InControl, s.Guaranteed)
	}
	contains(t, ignored.warnings(), "not in control")
	ignored.SetLink(autopilot)
	ignored.step()
	ignored.is(flight.Flying, flight.Fly)
	near(t, "difference from a fresh start", difference(fresh.command, ignored.command), 0, 1e-9)
}

func TestAStaleStateLevelsTheVehicleAndThenHandsItOver(t *testing.T) {
	r := hovering(t, r3.Vec{Z: 2})
	r.SetLink(autopilot)
	r.wind = r3.Vec{X: -7}
	r.run(4)
	near(t, "pitch", r.command.Pitch, 0.2, 0.06)
	r.silent = true
	r.until(flight.Failsafe, 0.1+period)
	r.each = r.isLevel
	near(t, "grace", r.until(flight.Disengaged, 1), 0.5, period)
	r.is(flight.Disengaged, flight.HandOver)
	r.each, r.silent, r.held = nil, false, true
	r.run(1)
	r.is(flight.Disengaged, flight.None)
}

func TestAfterAShortOutageItFliesOnAndAfterALongOneItLands(t *testing.T) {
	for seconds, want := range map[float64]flight.Mode{0.3: flight.Flying, 2: flight.Grounded} {
		r := hovering(t, r3.Vec{Z: 2})
		r.silent = true
		r.run(seconds)
		r.is(flight.Failsafe, flight.Fly)
		r.silent = false
		r.run(12)
		if r.Status().Mode != want || r.impact > 0.4 {
			t.Errorf("after %g s of silence: %s, with an impact of %.2f m/s", seconds, r.Status().Mode, r.impact)
		}
	}
}

func TestATakeOverIsFinalEvenWithAutoEngage(t *testing.T) {
	for want, link := range map[string]flight.Link{"took over": {Subscribed: true, Armed: true}, "disarmed": {Subscribed: true, Obeying: true}} {
		r := hovering(t, zAxis, autoEngage)
		r.SetLink(link)
		r.held, r.each = true, func() { r.is(flight.Disengaged, flight.None) }
		r.step()
		r.SetLink(autopilot)
		r.run(1)
		r.now = 0
		r.run(1)
		contains(t, r.Status().Reason, want)
	}
}

func TestALostSubscriberPausesTheFlightWithoutEndingIt(t *testing.T) {
	r := hovering(t, zAxis)
	r.SetLink(flight.Link{Armed: true, Obeying: true})
	r.run(0.1)
	r.is(flight.Waiting, flight.Fly)
	r.SetLink(flight.DirectLink())
	r.holds(zAxis, 0.01)
	r.is(flight.Flying, flight.Fly)
}

func TestLeavingTheGeofenceLandsInsideIt(t *testing.T) {
	r := hovering(t, r3.Vec{X: 0.8, Z: 1.5}, fenced)
	r.velocity.X = 1
	r.until(flight.Landing, 1)
	r.until(flight.Grounded, 10)
	contains(t, r.Status().Reason, "geofence")
	near(t, "x", r.position.X, 0.8, 0.1)
}

func TestShutdownAndDisengageLeaveALevelCommandAndStopCutsTheMotors(t *testing.T) {
	moving := func() *rig {
		r := hovering(t, zAxis)
		must(t, r.SetGoal(corner))
		r.run(0.5)
		return r
	}
	r := moving()
	r.command = r.Shutdown(r.now)
	r.is(flight.Disengaged, flight.HandOver)
	r.isLevel()

	r = moving()
	r.Disengage()
	r.step()
	r.is(flight.Disengaged, flight.HandOver)
	r.isLevel()
	r.step()
	r.is(flight.Disengaged, flight.None)

	r = moving()
	r.Stop()
	r.run(1)
	r.command = r.Shutdown(r.now)
	r.is(flight.Stopped, flight.Stop)
	near(t, "thrust", r.command.Thrust, 0, 0)
}

func TestAPausedClockTimesNothingOutAndOneThatJumpsBackRestarts(t *testing.T) {
	for _, change := range []func(*flight.Settings){autoEngage, func(*flight.Settings) {}} {
		r := hovering(t, zAxis, change)
		r.wind = r3.Vec{X: 3}
		r.run(3)
		for range 1000 {
			near(t, "change of the command in a pause", difference(r.Step(r.now), r.command), 0, 0.01)
		}
		r.now, r.position, r.wind = 0, r3.Vec{Y: 5, Z: 2}, r3.Vec{}
		r.step()
		r.is(flight.Failsafe, flight.Fly)
		r.until(flight.Flying, 0.09)
		near(t, "disturbance", r3.Norm(r.Status().Disturbance), 0, 0.01)
		r.run(20)
		r.holds(zAxis, 0.03)
	}
}

func TestADryRunLeansTowardTheGoalAndCommandsNothing(t *testing.T) {
	r := newRig(t, r3.Vec{X: -0.5, Y: -0.5}, func(s *flight.Settings) { s.DryRun = true })
	r.SetLink(flight.Link{})
	r.engage()
	r.held, r.each = true, func() { r.is(flight.Flying, flight.None) }
	r.run(5)
	if c, s := r.command, r.Status(); c.Pitch < 0.01 || c.Roll > -0.01 || c.Thrust < flight.Gravity || s.InControl || s.Disturbance != (r3.Vec{}) {
		t.Errorf("command %+v, in control %t, disturbance %v", c, s.InControl, s.Disturbance)
	}
	r.Stop()
	r.command = r.Shutdown(r.now)
	r.is(flight.Stopped, flight.None)
}

func TestTheFailsafeEndsAClimb(t *testing.T) {
	r := hovering(t, zAxis)
	must(t, r.SetGoal(r3.Vec{Z: 6}))
	r.run(2.5)
	if r.velocity.Z < 0.5 {
		t.Fatalf("it climbs at only %.2f m/s", r.velocity.Z)
	}
	r.silent = true
	r.run(1.2)
	near(t, "climb rate", r.velocity.Z, -0.3, 0.3)
}

func TestAClockThatJumpsBackOnTheGroundMayFindTheVehicleInTheAir(t *testing.T) {
	r := newRig(t, r3.Vec{}, autoEngage)
	r.run(6)
	must(t, r.Land())
	r.until(flight.Grounded, 8)
	r.now, r.position, r.held = 0, corner, true
	r.until(flight.Flying, 0.1)
}
