//go:build ros

package action

import (
	"clvf/msgs"
	"clvf/msgs/cdr"
)

// An action's services and topics are its name with these endings.
const (
	sendGoalSuffix = "/_action/send_goal"
	cancelSuffix   = "/_action/cancel_goal"
	resultSuffix   = "/_action/get_result"
	feedbackSuffix = "/_action/feedback"
	statusSuffix   = "/_action/status"
)

// The envelopes that rosidl puts around an action's three messages.
type (
	goalID = [16]byte

	goalRequest struct {
		id   goalID
		goal msgs.SolveGoal
	}
	goalResponse struct {
		accepted bool
		stamp    msgs.Time
	}
	resultRequest  struct{ id goalID }
	resultResponse struct {
		status int8
		result msgs.SolveResult
	}
	feedbackMessage struct {
		id       goalID
		feedback msgs.SolveFeedback
	}
)

const solve = "clvf_msgs/action/Solve"

func (*goalRequest) TypeName() string     { return solve + "_SendGoal_Request" }
func (*goalResponse) TypeName() string    { return solve + "_SendGoal_Response" }
func (*resultRequest) TypeName() string   { return solve + "_GetResult_Request" }
func (*resultResponse) TypeName() string  { return solve + "_GetResult_Response" }
func (*feedbackMessage) TypeName() string { return solve + "_FeedbackMessage" }

func (m *goalRequest) Code(c *cdr.Codec) {
	cdr.Octets(c, m.id[:])
	m.goal.Code(c)
}

func (m *goalResponse) Code(c *cdr.Codec) {
	cdr.Bool(c, &m.accepted)
	m.stamp.Code(c)
}

func (m *resultRequest) Code(c *cdr.Codec) { cdr.Octets(c, m.id[:]) }

func (m *resultResponse) Code(c *cdr.Codec) {
	cdr.Number(c, &m.status)
	m.result.Code(c)
}

func (m *feedbackMessage) Code(c *cdr.Codec) {
	cdr.Octets(c, m.id[:])
	m.feedback.Code(c)
}
