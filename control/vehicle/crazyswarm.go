package vehicle

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/flight"
)

// MendOdometry corrects a sample that was read from the server's odom topic as if
// that followed nav_msgs/Odometry, which neither server's does.
func (server Server) MendOdometry(s flight.Sample) flight.Sample {
	if server == CppServer {
		s.VelocityFrame = flight.WorldFrame
		return s
	}
	s.VelocityFrame = flight.BodyFrame
	s.Attitude = negatePitch(s.Attitude)
	s.AngularVelocity = r3.Scale(1/degrees, s.AngularVelocity)
	return s
}

// negatePitch keeps yaw, roll and the length, so that a bad quaternion stays bad.
func negatePitch(q quat.Number) quat.Number {
	nose := r3.Rotation(q).Rotate(r3.Vec{X: 1})
	pitch := math.Atan2(-nose.Z, math.Hypot(nose.X, nose.Y))
	left := r3.Vec{X: -nose.Y, Y: nose.X}
	return quat.Mul(quat.Number(r3.NewRotation(-2*pitch, left)), q)
}

// FindBody gives the index of a body in a motion-capture frame, which leaves out
// lost bodies and may list a name twice. Neither of two namesakes can be trusted.
func FindBody(names []string, name string) (int, error) {
	i := slices.Index(names, name)
	switch {
	case i < 0:
		return 0, fmt.Errorf("it has no body %q among %q", name, names)
	case slices.Contains(names[i+1:], name):
		return 0, fmt.Errorf("it lists the body %q twice", name)
	}
	return i, nil
}
