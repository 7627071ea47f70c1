//go:build ros

package main

import (
	"cmp"
	"math"
	"time"

	"clvf/control/flight"
	"clvf/msgs"
	"clvf/nodes/rcl"
)

// status publishes what each step did, and logs the changes of phase.
type status struct {
	publisher *rcl.Publisher
	message   msgs.Status
}

func (c *controller) startStatus() (err error) {
	c.status.publisher, err = rcl.NewPublisher(c.n.Node, "~/status", &c.status.message, rcl.Reliable)
	return err
}

func (c *controller) publishStatus(stepTime time.Duration) {
	m := &c.status.message
	phase := m.Phase
	if c.loop == nil {
		*m = msgs.Status{Value: math.Inf(1), Phase: flight.Disengaged.String(), Reason: errNoTable.Error()}
	} else {
		*m = statusMessage(c.loop.Status())
		m.Reason = c.reason()
	}
	m.Header, m.StepTime = c.header(), stepTime.Seconds()
	c.warn("the status", c.status.publisher.Publish(m))
	switch {
	case m.Phase == phase:
	case m.Reason == "":
		c.n.Infof("%s", m.Phase)
	default:
		c.n.Infof("%s: %s", m.Phase, m.Reason)
	}
}

// reason is the supervisor's, unless the back end or the planner knows better.
func (c *controller) reason() string {
	s := c.loop.Status()
	if s.Mode == flight.Waiting && c.vehicle != nil {
		return cmp.Or(c.vehicle.Obstacle(), s.Reason)
	}
	if s.Mode == flight.Flying && s.Blocked != nil {
		return s.Blocked.Error()
	}
	return s.Reason
}

func statusMessage(s *flight.Status) msgs.Status {
	return msgs.Status{
		Mode: s.Control.Mode.String(), Value: s.Control.Value, Values: s.Control.Values, Slack: s.Control.Slack,
		Envelope: s.Envelope, Controls: s.Input, Guaranteed: s.Guaranteed, Phase: s.Mode.String(), InControl: s.InControl,
		Goal: msgs.Point(s.Goal), Reference: msgs.Point(s.Reference), Box: msgs.Vector3(s.Box), Disturbance: msgs.Vector3(s.Disturbance),
	}
}
