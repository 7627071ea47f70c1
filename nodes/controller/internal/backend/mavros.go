//go:build ros

package backend

import (
	"errors"

	"clvf/control/flight"
	"clvf/control/vehicle"
	"clvf/internal/foreign/mavrosmsgs"
	"clvf/nodes/internal/geometry"
	"clvf/nodes/internal/shell"
	"clvf/nodes/rcl"
)

type mavros struct {
	*vehicle.MAVROS
	*rcl.Publisher
	n                *shell.Node
	setMode, command *rcl.Client
	target           mavrosmsgs.AttitudeTarget
}

func mavrosWith(firmware vehicle.Firmware) func(*shell.Node, *Settings) (Backend, error) {
	return func(n *shell.Node, s *Settings) (Backend, error) {
		encoder, err := vehicle.NewMAVROS(firmware, s.autopilot)
		o := opener{n, err}
		m := &mavros{
			MAVROS: encoder, n: n,
			Publisher: o.publisher("mavros/setpoint_raw/attitude", &mavrosmsgs.AttitudeTarget{}),
			setMode:   o.client("mavros/set_mode", &mavrosmsgs.SetModeRequest{}),
			command:   o.client("mavros/cmd/command", &mavrosmsgs.CommandLongRequest{}),
		}
		if o.err != nil {
			return nil, o.err
		}
		// Not latched: MAVROS keeps ten old states, and repeats the current one every second.
		_, err = rcl.Subscribe(n.Node, "mavros/state", rcl.Sensor, func(state *mavrosmsgs.State) {
			m.Observe(state.Connected, state.Armed, state.Mode)
		})
		return m, err
	}
}

func (m *mavros) Link() flight.Link {
	link := LinkOf(m.Publisher)
	link.Armed, link.Obeying, link.Autopilot = m.Armed, m.Following, true
	return link
}

func (m *mavros) Obstacle() string {
	return autopilotObstacle(&m.Autopilot, m.Mode(vehicle.TakeControl))
}

func (m *mavros) Send(s Step) (err error) {
	target, request := m.Encode(s.Now, s.Command)
	if target.Send {
		m.target = mavrosmsgs.AttitudeTarget{
			Header: s.Header, TypeMask: target.TypeMask, Orientation: geometry.Orientation(target.Orientation), Thrust: target.Thrust,
		}
		err = m.Publish(&m.target)
	}
	return errors.Join(err, m.ask(request))
}

func (m *mavros) ask(request vehicle.Request) error {
	if mode := m.Mode(request); mode != "" {
		return call(m.n, m.setMode, request, &mavrosmsgs.SetModeRequest{CustomMode: mode})
	}
	if c, ok := request.MAVLink(); ok {
		return call(m.n, m.command, request, &mavrosmsgs.CommandLongRequest{Command: c.ID, Param1: c.Param1, Param2: c.Param2, Param3: c.Param3})
	}
	return nil
}
