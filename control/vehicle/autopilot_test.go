package vehicle

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/flight"
)

// stream encodes an action at 100 Hz for three seconds, and gives the requests.
func stream(m *MAVROS, start float64, action flight.Action, react func(Request)) (requests []Request) {
	for step := range 300 {
		if _, request := m.Encode(start+float64(step)/100, hoverAs(action)); request != NoRequest {
			requests = append(requests, request)
			react(request)
		}
	}
	return requests
}

func ignore(Request) {}

func mavros(t *testing.T, firmware Firmware, requestControl bool) *MAVROS {
	t.Helper()
	m, err := NewMAVROS(firmware, AutopilotSettings{HoverThrust: 0.4, RequestControl: requestControl})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func TestControlIsRequestedOnceAndNeverRetaken(t *testing.T) {
	for action, want := range map[flight.Action][]Request{flight.Idle: {TakeControl, Arm}, flight.Fly: {TakeControl}} {
		m := mavros(t, PX4Firmware, true)
		got := stream(m, 0, action, func(r Request) { m.Observe(true, r == Arm, "OFFBOARD") })
		m.Observe(true, false, "POSCTL")
		m.Encode(3, flight.Command{})
		if got = append(got, stream(m, 3, action, ignore)...); !slices.Equal(got, want) {
			t.Errorf("%v requested %v, want %v", action, got, want)
		}
		m.Engaged()
		if got = stream(m, 6, action, ignore); !slices.Equal(got, want[:1]) {
			t.Errorf("%v requested %v after engaging again", action, got)
		}
	}
}

func TestControlIsNotRequestedByDefault(t *testing.T) {
	if got := stream(mavros(t, PX4Firmware, false), 0, flight.Idle, ignore); got != nil {
		t.Errorf("requested %v", got)
	}
}

func TestHandOverLandsOnlyAVehicleThatFollowsUs(t *testing.T) {
	for _, c := range []struct {
		firmware   Firmware
		connected  bool
		mode, want string
	}{
		{PX4Firmware, true, "OFFBOARD", "AUTO.LAND"},
		{PX4Firmware, false, "OFFBOARD", ""},
		{PX4Firmware, true, "POSCTL", ""},
		{ArduCopterFirmware, true, "GUIDED", "LAND"},
		{ArduCopterFirmware, true, "GUIDED_NOGPS", "LAND"},
		{ArduCopterFirmware, true, "LOITER", ""},
	} {
		m := mavros(t, c.firmware, false)
		m.Observe(c.connected, true, c.mode)
		if _, request := m.Encode(0, hoverAs(flight.HandOver)); m.Mode(request) != c.want {
			t.Errorf("%+v asked for %q", c, m.Mode(request))
		}
	}
}

func TestKillIsRepeatedOnlyBriefly(t *testing.T) {
	got := stream(mavros(t, PX4Firmware, false), 0, flight.Stop, ignore)
	if len(got) < 3 || len(got) > 6 || got[0] != Kill {
		t.Errorf("requested %v", got)
	}
}

func TestThrustIsNormalizedByTheHoverValue(t *testing.T) {
	for _, c := range []struct {
		action       flight.Action
		thrust, want float64
	}{{flight.Fly, 9.81, 0.4}, {flight.Fly, 4.905, 0.2}, {flight.Fly, 100, 1}, {flight.Idle, 9.81, 0}, {flight.Stop, 9.81, 0}} {
		target, _ := mavros(t, ArduCopterFirmware, false).Encode(0, flight.Command{Action: c.action, Thrust: c.thrust})
		near(t, "the thrust", float64(target.Thrust), c.want, 1e-6)
		if !target.Send || target.TypeMask != 7 {
			t.Errorf("the target is %+v", target)
		}
	}
	for _, thrust := range []float64{0, 42, math.NaN()} {
		if _, err := NewPX4(AutopilotSettings{HoverThrust: thrust}); err == nil {
			t.Errorf("accepted a hover thrust of %g", thrust)
		}
	}
}

func TestPX4SetpointIsNorthEastDownAndOnlySentInOffboard(t *testing.T) {
	p, err := NewPX4(AutopilotSettings{HoverThrust: 0.4})
	if err != nil {
		t.Fatal(err)
	}
	command := hover
	command.Attitude = euler(0.3, 0.1, 0.05) // north of east, nose down, right side down
	if s, _ := p.Encode(0, command); s.Send || !s.Heartbeat {
		t.Errorf("outside Offboard: %+v", s)
	}
	p.Following = true
	s, _ := p.Encode(0, command)
	near(t, "yaw", float64(s.Yaw), math.Pi/2-0.3, 1e-6)
	near(t, "pitch", float64(s.Pitch), -0.1, 1e-6)
	near(t, "roll", float64(s.Roll), 0.05, 1e-6)
	near(t, "q's w", float64(s.Q[0]), euler(math.Pi/2-0.3, -0.1, 0.05).Real, 1e-6)
	if !s.Send || s.ThrustBody != [3]float32{0, 0, -0.4} {
		t.Errorf("in Offboard: %+v", s)
	}
	if s, _ := p.Encode(0, flight.Command{}); s.Send || s.Heartbeat {
		t.Errorf("with no command: %+v", s)
	}
}

func TestPX4OdometryComesOutInROSFrames(t *testing.T) {
	o := PX4Odometry{
		TimestampSample: 2_500_000, PoseFrame: 1, ResetCounter: 7,
		Position: [3]float32{1, 2, -3}, Q: [4]float32{1, 0, 0, 0}, // facing north
		Velocity: [3]float32{4, 5, 6}, AngularVelocity: [3]float32{1, 2, 3},
	}
	for frame, velocity := range map[uint8]flight.Sample{
		0: {}, 2: {},
		1: {Velocity: r3.Vec{X: 5, Y: 4, Z: -6}, VelocityFrame: flight.WorldFrame},
		3: {Velocity: r3.Vec{X: 4, Y: -5, Z: -6}, VelocityFrame: flight.BodyFrame},
	} {
		o.VelocityFrame = frame
		got, err := o.Sample()
		sameAttitude(t, got.Attitude, euler(math.Pi/2, 0, 0))
		want := velocity
		want.Stamp, want.Resets, want.Attitude = 2.5, 7, got.Attitude
		want.Position, want.AngularVelocity = r3.Vec{X: 2, Y: 1, Z: 3}, r3.Vec{X: 1, Y: -2, Z: -3}
		if got != want || err != nil {
			t.Errorf("velocity frame %d gave %+v, %v; want %+v", frame, got, err, want)
		}
	}
	o.PoseFrame = 0
	if _, err := o.Sample(); err == nil {
		t.Error("accepted a pose in an unknown frame")
	}
}
