// Package vehicle translates between a flight.Pilot and real quadrotors: the
// signs, units and frames of their messages, and the order in which each must be
// unlocked, given control and handed back. It sends nothing itself, and time is
// passed in, so every rule here is tested without ROS.
//
// An encoder's Encode is called once a step, also when the action is flight.None,
// because a hand-over takes several steps.
package vehicle

// Request is something to ask of a vehicle beside the stream of set-points.
type Request int

// The requests.
const (
	NoRequest   Request = iota
	TakeControl         // switch to the mode that follows our set-points
	Arm                 // arm the motors
	Release             // stop waiting for set-points, and accept other commands again
	Land                // land by itself
	Kill                // cut the motors, even in the air
)

func (r Request) String() string {
	return [...]string{"none", "take control", "arm", "release", "land", "kill"}[r]
}
