//go:build ros

package main

import (
	"errors"
	"fmt"

	"clvf/internal/foreign/stdsrvs"
	"clvf/nodes/rcl"
)

func (c *controller) serve() error {
	return errors.Join(
		c.trigger("engage", c.engage),
		c.trigger("takeoff", c.ofQuadrotor((*quadrotor).TakeOff)),
		c.trigger("land", c.ofQuadrotor((*quadrotor).Land)),
		c.trigger("excite", c.ofQuadrotor((*quadrotor).Excite)),
		c.trigger("disengage", func() error { c.loop.Disengage(); return nil }),
		c.trigger("stop", c.stop),
	)
}

// trigger serves an order to the supervisor. The answer is the new phase, or why the order was refused.
func (c *controller) trigger(name string, order func() error) error {
	return rcl.Serve(c.n.Node, "~/"+name, func(_ *stdsrvs.TriggerRequest, response *stdsrvs.TriggerResponse) {
		err := errNoTable
		if c.loop != nil {
			c.updateLink()
			err = order()
		}
		if err != nil {
			response.Message = err.Error()
			c.n.Warnf("refused to %s: %v", name, err)
			return
		}
		response.Success, response.Message = true, c.loop.Status().Mode.String()
	})
}

func (c *controller) ofQuadrotor(order func(*quadrotor) error) func() error {
	return func() error {
		if c.quadrotor == nil {
			return fmt.Errorf("%s is not a quadrotor", c.tables.inUse)
		}
		return order(c.quadrotor)
	}
}

func (c *controller) engage() error {
	before := c.loop.Status().Mode
	err := c.loop.Engage(c.clock.now())
	if autopilot, ok := c.vehicle.(interface{ Engaged() }); ok && c.loop.Status().Mode != before {
		autopilot.Engaged()
	}
	return err
}

// stop does not wait for the next step.
func (c *controller) stop() error {
	if c.settings.DryRun {
		return errors.New("a dry run commands nothing, and so cannot cut the motors")
	}
	c.loop.Stop()
	c.loop.command(c.clock.now())
	return nil
}
