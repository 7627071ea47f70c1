package vehicle

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/flight"
)

// AttitudeSetpoint is PX4's VehicleAttitudeSetpoint, and whether to send it and the heartbeat.
type AttitudeSetpoint struct {
	Send, Heartbeat  bool
	Q                [4]float32 // w, x, y, z; forward-right-down to north-east-down
	Roll, Pitch, Yaw float32    // the same attitude, which releases up to 1.15 also carry
	ThrustBody       [3]float32
}

// PX4 encodes for PX4's own ROS 2 bridge.
type PX4 struct{ Autopilot }

// NewPX4 checks the settings.
func NewPX4(s AutopilotSettings) (*PX4, error) {
	autopilot, err := newAutopilot(s)
	if err != nil {
		return nil, err
	}
	return &PX4{autopilot}, nil
}

// Encode gives the set-point and the request to send now. PX4 flies its last
// set-point for as long as the heartbeat flows, so the heartbeat comes only with a
// fresh command. Outside Offboard a set-point would fight PX4's own, so none is sent.
func (p *PX4) Encode(now float64, command flight.Command) (AttitudeSetpoint, Request) {
	q := swapAttitude(command.Attitude)
	w, x, y, z := q.Real, q.Imag, q.Jmag, q.Kmag
	active := command.Action != flight.None
	return AttitudeSetpoint{
		Send:       active && p.Following,
		Heartbeat:  active,
		Q:          [4]float32{float32(w), float32(x), float32(y), float32(z)},
		Roll:       float32(math.Atan2(2*(w*x+y*z), 1-2*(x*x+y*y))),
		Pitch:      float32(math.Asin(min(max(2*(w*y-x*z), -1), 1))),
		Yaw:        float32(flight.Heading(q)),
		ThrustBody: [3]float32{0, 0, -p.throttle(command)},
	}, p.request(now, command.Action)
}

// PX4Odometry holds the fields of PX4's VehicleOdometry that give a sample.
type PX4Odometry struct {
	TimestampSample                     uint64
	PoseFrame, VelocityFrame            uint8
	Position, Velocity, AngularVelocity [3]float32
	Q                                   [4]float32
	ResetCounter                        uint8
}

// Sample converts to ROS's frames. A world frame with any heading is taken for
// north-east-down: PX4 reads our set-points in that same frame.
func (o *PX4Odometry) Sample() (flight.Sample, error) {
	const northEastDown, anyHeading, body = 1, 2, 3
	if o.PoseFrame != northEastDown && o.PoseFrame != anyHeading {
		return flight.Sample{}, fmt.Errorf("its pose_frame is %d, which is no world frame", o.PoseFrame)
	}
	s := flight.Sample{
		Stamp:    float64(o.TimestampSample) / 1e6,
		Position: swapWorld(o.Position),
		Attitude: swapAttitude(quat.Number{Real: float64(o.Q[0]), Imag: float64(o.Q[1]), Jmag: float64(o.Q[2]), Kmag: float64(o.Q[3])}),
		Resets:   int(o.ResetCounter),
	}
	if rates := swapBody(o.AngularVelocity); !math.IsNaN(r3.Norm2(rates)) { // NaN is PX4's "unknown"
		s.AngularVelocity = rates
	}
	switch o.VelocityFrame {
	case o.PoseFrame:
		s.Velocity, s.VelocityFrame = swapWorld(o.Velocity), flight.WorldFrame
	case body:
		s.Velocity, s.VelocityFrame = swapBody(o.Velocity), flight.BodyFrame
	}
	return s, nil
}

// Each swap converts between PX4's frames and ROS's, in either direction.

func swapWorld(v [3]float32) r3.Vec {
	return r3.Vec{X: float64(v[1]), Y: float64(v[0]), Z: -float64(v[2])}
}

func swapBody(v [3]float32) r3.Vec {
	return r3.Vec{X: float64(v[0]), Y: -float64(v[1]), Z: -float64(v[2])}
}

func swapAttitude(q quat.Number) quat.Number {
	return quat.Scale(1/math.Sqrt2, quat.Number{
		Real: q.Real + q.Kmag, Imag: q.Imag + q.Jmag, Jmag: q.Imag - q.Jmag, Kmag: q.Real - q.Kmag,
	})
}
