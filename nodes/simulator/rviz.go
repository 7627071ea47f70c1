//go:build ros

package main

import (
	"errors"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/plan"
	"clvf/control/record"
	"clvf/internal/foreign/geometrymsgs"
	"clvf/internal/foreign/navmsgs"
	"clvf/internal/foreign/tf2msgs"
	"clvf/internal/foreign/visualizationmsgs"
	"clvf/msgs"
	"clvf/nodes/internal/geometry"
	"clvf/nodes/rcl"
)

const (
	drawInterval = 50 * time.Millisecond
	trailStep    = 0.02 // m
	trailLength  = 2000 // points
)

// rviz publishes the true flight for RViz, at a pace that an eye can follow.
type rviz struct {
	paths, markers *rcl.Publisher
	transforms     *rcl.Publisher // nil where there is no tf2_msgs
	bodyFrame      string
	radius         float64
	room           *plan.Room
	trail          []r3.Vec
	drawn          time.Time
}

func newRViz(s *simulator, bodyFrame string, radius float64) (*rviz, error) {
	r := &rviz{bodyFrame: bodyFrame, radius: radius, room: s.scenario.Room}
	var errs [3]error
	r.paths, errs[0] = rcl.NewPublisher(s.n.Node, "~/path", &navmsgs.Path{}, rcl.Reliable)
	r.markers, errs[1] = rcl.NewPublisher(s.n.Node, "~/markers", &visualizationmsgs.MarkerArray{}, rcl.Reliable)
	r.transforms, errs[2] = rcl.NewPublisher(s.n.Node, "/tf", &tf2msgs.TFMessage{}, rcl.QoS{Depth: 100})
	for i, err := range errs {
		if errors.Is(err, rcl.ErrMissingPackage) {
			s.n.Infof("RViz will get less: %v", err)
			errs[i] = nil
		}
	}
	return r, errors.Join(errs[:]...)
}

func heard(p *rcl.Publisher) bool { return p != nil && p.Subscribers() > 0 }

func (r *rviz) publish(header msgs.Header, f *record.Flight) error {
	if n := len(r.trail); n == 0 || r3.Norm(r3.Sub(f.Position, r.trail[n-1])) > trailStep {
		r.trail = append(slices.Delete(r.trail, 0, max(0, n+1-trailLength)), f.Position)
	}
	var errs [3]error
	if heard(r.transforms) {
		transform := geometrymsgs.Transform{Translation: msgs.Vector3(f.Position), Rotation: geometry.Orientation(f.Attitude)}
		errs[0] = r.transforms.Publish(&tf2msgs.TFMessage{Transforms: []geometrymsgs.TransformStamped{
			{Header: header, ChildFrameID: r.bodyFrame, Transform: transform}}})
	}
	if time.Since(r.drawn) >= drawInterval {
		r.drawn = time.Now()
		if heard(r.paths) {
			errs[1] = r.paths.Publish(geometry.Path(header, r.trail))
		}
		if heard(r.markers) {
			errs[2] = r.markers.Publish(markers(header, f, r.radius, r.room))
		}
	}
	return errors.Join(errs[:]...)
}
