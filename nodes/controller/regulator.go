//go:build ros

package main

import (
	"clvf/control/flight"
	"clvf/msgs"
	"clvf/nodes/controller/internal/backend"
	"clvf/nodes/controller/internal/input"
	"clvf/nodes/rcl"
	"clvf/solver/table"
)

// regulator is the loop from state to control, for a system that is not a quadrotor.
type regulator struct {
	*flight.Regulator
	c        *controller
	controls *rcl.Publisher
	message  msgs.Control
}

func (c *controller) beginRegulator(t *table.Table) (err error) {
	r := &regulator{c: c}
	if r.controls, err = rcl.NewPublisher(c.n.Node, "control", &r.message, rcl.Reliable); err != nil {
		return err
	}
	stateTopic, err := c.n.Resolve("state")
	if err != nil {
		return err
	}
	if r.Regulator, err = flight.NewRegulator(t, c.flightSettings(stateTopic, r.controls.Topic())); err != nil {
		return err
	}
	c.loop = r
	_, err = rcl.Subscribe(c.n.Node, "state", rcl.Sensor, func(m *msgs.State) {
		c.onState(input.Seconds(m.Header.Stamp), func(now, _ float64) error { return r.Observe(now, m.Values) })
	})
	return err
}

func (r *regulator) link() flight.Link { return backend.LinkOf(r.controls) }

func (r *regulator) command(now float64) {
	if u, send := r.Step(now); send {
		r.message = msgs.Control{Header: r.c.header(), Values: u}
		r.c.warn("the control", r.controls.Publish(&r.message))
	}
}

func (r *regulator) shutdown(now float64) {
	r.Disengage()
	r.command(now)
}
