package vehicle

import (
	"errors"
	"slices"

	"gonum.org/v1/gonum/num/quat"

	"clvf/control/flight"
)

// Firmware is the autopilot behind MAVROS.
type Firmware int

// The firmwares.
const (
	PX4Firmware Firmware = iota + 1
	ArduCopterFirmware
)

// ignoreRates is the only mask with an attitude and no rates that ArduCopter accepts.
const ignoreRates = 1 | 2 | 4

type mavrosModes struct {
	following []string // we ask for the first
	land      string
}

var modesOf = map[Firmware]mavrosModes{
	PX4Firmware:        {[]string{"OFFBOARD"}, "AUTO.LAND"},
	ArduCopterFirmware: {[]string{"GUIDED", "GUIDED_NOGPS"}, "LAND"},
}

// AttitudeTarget is the message on setpoint_raw/attitude. MAVROS takes ROS's own frames.
type AttitudeTarget struct {
	Send        bool
	TypeMask    uint8
	Orientation quat.Number
	Thrust      float32
}

// MAVROS encodes for PX4 or ArduCopter behind MAVROS.
type MAVROS struct {
	Autopilot
	modes mavrosModes
}

// NewMAVROS checks the settings.
func NewMAVROS(firmware Firmware, s AutopilotSettings) (*MAVROS, error) {
	modes, ok := modesOf[firmware]
	if !ok {
		return nil, errors.New("name the firmware behind MAVROS: its modes cannot be guessed")
	}
	autopilot, err := newAutopilot(s)
	if err != nil {
		return nil, err
	}
	return &MAVROS{autopilot, modes}, nil
}

// Observe takes the fields of MAVROS's state topic.
func (m *MAVROS) Observe(connected, armed bool, mode string) {
	m.Armed = connected && armed
	m.Following = connected && slices.Contains(m.modes.following, mode)
}

// Mode gives the name of the mode that a request asks for, or "" when it asks for none.
func (m *MAVROS) Mode(r Request) string {
	switch r {
	case TakeControl:
		return m.modes.following[0]
	case Land:
		return m.modes.land
	}
	return ""
}

// Encode gives the target and the request to send now. Targets flow in every mode,
// since PX4 enters Offboard only while they do.
func (m *MAVROS) Encode(now float64, command flight.Command) (AttitudeTarget, Request) {
	return AttitudeTarget{
		Send:        command.Action != flight.None,
		TypeMask:    ignoreRates,
		Orientation: command.Attitude,
		Thrust:      m.throttle(command),
	}, m.request(now, command.Action)
}
