//go:build ros

// Probe is the least node that uses all of the shell, for the tests in tests/test_shell.py.
package main

import (
	"context"
	"errors"
	"fmt"
	"time"

	"clvf/internal/foreign/navmsgs"
	"clvf/internal/foreign/stdsrvs"
	"clvf/msgs"
	"clvf/msgs/cdr"
	"clvf/nodes/internal/param"
	"clvf/nodes/internal/shell"
	"clvf/nodes/rcl"
)

type probe struct {
	rate, mass float64
	goal       []float64
	frame      string
	depth      int
	jumps      float64
}

func main() {
	var p probe
	shell.Main("probe", p.declare, p.start)
}

func (p *probe) declare(s *param.Set) {
	param.Declare(s, &p.rate, "rate", 50, "Ticks a second.", param.Range(1, 1000))
	param.Declare(s, &p.mass, "mass", 1, "Sent back as the thrust.", param.Range(0, 100), param.Live(func() error {
		if p.mass == 13 {
			return errors.New("unlucky")
		}
		return nil
	}))
	param.Declare(s, &p.goal, "goal", []float64{0, 0, 0.5}, "A point.", param.Length(3), param.Live(nil))
	param.Declare(s, &p.frame, "twist.frame", "body", "A choice.", param.OneOf("body", "world"), param.Live(nil))
	param.Declare(s, &p.depth, "depth", 3, "A count.", param.Range(1, 9))
}

func (p *probe) start(n *shell.Node) error {
	commands, err := rcl.NewPublisher(n.Node, "command", &msgs.AttitudeThrust{}, rcl.Reliable)
	if err != nil {
		return err
	}
	ticks, err := rcl.NewPublisher(n.Node, "ticks", &msgs.State{}, rcl.QoS{Depth: 1000})
	if err != nil {
		return err
	}
	peer, err := rcl.NewClient(n.Node, "peer", &stdsrvs.SetBoolRequest{})
	if err != nil {
		return err
	}
	send := func(to *rcl.Publisher, m cdr.Message) {
		if err := to.Publish(m); err != nil {
			n.Stop(err)
		}
	}
	n.Every(time.Duration(float64(time.Second)/p.rate), func(now time.Time) {
		send(ticks, &msgs.State{Header: msgs.Header{Stamp: shell.Stamp(now)}, Values: []float64{p.jumps}})
	})
	n.OnTimeJump(func() { p.jumps++ })
	n.OnShutdown(func() { send(commands, &msgs.AttitudeThrust{Header: msgs.Header{FrameID: "last"}}) })
	n.Go(func(ctx context.Context) error {
		var answer stdsrvs.SetBoolResponse
		if err := peer.Call(ctx, &stdsrvs.SetBoolRequest{Data: true}, &answer); err != nil {
			return err
		}
		n.Infof("the peer says %s", answer.Message)
		return nil
	})
	_, err = rcl.Subscribe(n.Node, "odom", rcl.Sensor, func(m *navmsgs.Odometry) {
		send(commands, &msgs.AttitudeThrust{Header: m.Header, Orientation: m.Pose.Pose.Orientation, Thrust: p.mass})
	})
	return errors.Join(err,
		rcl.Serve(n.Node, "~/count", func(_ *stdsrvs.TriggerRequest, r *stdsrvs.TriggerResponse) {
			r.Success = true
			r.Message = fmt.Sprintf("%s %d %d", commands.Topic(), commands.Subscribers(), commands.OtherPublishers())
		}),
		rcl.Serve(n.Node, "~/panic", func(onLoop *stdsrvs.SetBoolRequest, _ *stdsrvs.SetBoolResponse) {
			if onLoop.Data {
				panic("asked to")
			}
			n.Go(func(context.Context) error { panic("asked to") })
		}),
	)
}
