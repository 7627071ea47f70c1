// Package geometry converts between gonum's types and ROS's. Points and vectors need no help: r3.Vec(point) does it.
package geometry

import (
	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"clvf/internal/foreign/geometrymsgs"
	"clvf/internal/foreign/navmsgs"
	"clvf/msgs"
)

// Orientation gives the message of an attitude.
func Orientation(q quat.Number) msgs.Quaternion {
	return msgs.Quaternion{X: q.Imag, Y: q.Jmag, Z: q.Kmag, W: q.Real}
}

// Attitude is the inverse of Orientation.
func Attitude(q msgs.Quaternion) quat.Number {
	return quat.Number{Real: q.W, Imag: q.X, Jmag: q.Y, Kmag: q.Z}
}

// Path gives the message of a line through the points.
func Path(header msgs.Header, points []r3.Vec) *navmsgs.Path {
	path := &navmsgs.Path{Header: header}
	for _, p := range points {
		pose := geometrymsgs.Pose{Position: msgs.Point(p), Orientation: msgs.Quaternion{W: 1}}
		path.Poses = append(path.Poses, geometrymsgs.PoseStamped{Header: header, Pose: pose})
	}
	return path
}

// Points is the inverse of Path.
func Points(path *navmsgs.Path) []r3.Vec {
	points := make([]r3.Vec, len(path.Poses))
	for i, pose := range path.Poses {
		points[i] = r3.Vec(pose.Pose.Position)
	}
	return points
}
