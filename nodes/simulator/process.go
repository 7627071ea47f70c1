//go:build ros

package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control"
	"clvf/control/record"
	"clvf/internal/foreign/rosgraphmsgs"
	"clvf/msgs"
	"clvf/nodes/internal/shell"
	"clvf/nodes/rcl"
	"clvf/sim"
)

// A plant is a simulated system with its topics.
type plant interface {
	Time() float64
	Shove(delta []float64)
	Reset()
	oppose(sim.Adversary)
	setGoal(goal r3.Vec) error
	// advance obeys a command for one period.
	advance(command []float64) error
	// publish sends what is measured, and reports whether it was not lost.
	publish(header msgs.Header) (bool, error)
	// describe completes a frame that has the controller's view.
	describe(f *record.Frame, heard *news)
}

// process is a sim.Process whose controller is at the other end of ROS 2. But
// for the inbox, it belongs to the player's goroutine.
type process struct {
	*simulator
	plant plant
	inbox *inbox
	clock *rcl.Publisher // nil unless time is simulated

	steps   int // since the start or a reset, held ones included; the first is 1, as a stamp of zero means none
	began   time.Time
	opposed bool
	sent    bool // the last state was not lost
	heard   news
	frame   record.Frame
	failure error // it stays until a reset
}

func newProcess(s *simulator) (p *process, err error) {
	p = &process{simulator: s, inbox: newInbox(), began: time.Now()}
	p.frame.State, p.frame.Control = s.system.Equilibrium()
	if s.scenario.IsFlight() {
		p.plant, err = newQuadrotor(s, p.inbox)
	} else {
		p.plant, err = newGeneric(s, p.inbox)
	}
	if err != nil {
		return nil, err
	}
	if s.publishClock {
		if p.clock, err = rcl.NewPublisher(s.n.Node, "/clock", &rosgraphmsgs.Clock{}, rcl.QoS{Depth: 1}); err != nil {
			return nil, err
		}
	}
	_, err = rcl.Subscribe(s.n.Node, "controller/status", rcl.Sensor, p.inbox.hearStatus)
	return p, err
}

// Step obeys the answer to the last state, and publishes the next one.
func (p *process) Step() (record.Frame, error) {
	if p.failure != nil {
		return p.frame, p.failure
	}
	if p.scenario.IsOver(p.plant.Time()) {
		return p.frame, io.EOF
	}
	if p.clock != nil {
		p.inbox.awaitAnswer(p.sent)
	}
	p.inbox.read(&p.heard)
	p.failure = p.advance()
	p.steps++
	p.failure = errors.Join(p.failure, p.publish())
	return p.frame, nil
}

// advance holds the plant still until there is a command, as a hand would.
func (p *process) advance() error {
	if len(p.heard.command) == 0 {
		if p.scenario.Duration > 0 && time.Since(p.began).Seconds() > p.patience {
			return fmt.Errorf("no command came in %g s; is a controller running, with auto_engage?", p.patience)
		}
		return nil
	}
	if t := p.table.Load(); t != nil && !p.opposed && len(t.System.Disturbances) == len(p.system.Disturbances) {
		adversary, err := control.New(t, control.Options{})
		if err != nil {
			return err
		}
		p.plant.oppose(adversary)
		p.opposed = true
	}
	return p.plant.advance(p.heard.command)
}

func (p *process) publish() (err error) {
	now := p.n.Now()
	if p.clock != nil {
		now = time.Unix(0, int64(math.Round(float64(p.steps)*p.scenario.Period()*1e9)))
		p.inbox.ask(now)
		if err := p.clock.Publish(&rosgraphmsgs.Clock{Clock: shell.Stamp(now)}); err != nil {
			return err
		}
	}
	f, status := &p.frame, &p.heard.status
	f.Time, f.Value, f.Envelope, f.Guaranteed, f.Mode = p.plant.Time(), status.Value, status.Envelope, status.Guaranteed, status.Mode
	if status.Phase != "flying" {
		f.Mode = status.Phase
	}
	copy(f.Control, status.Controls)
	p.plant.describe(f, &p.heard)
	p.sent, err = p.plant.publish(msgs.Header{Stamp: shell.Stamp(now), FrameID: p.worldFrame})
	return err
}

func (p *process) SetGoal(goal r3.Vec) {
	if err := p.plant.setGoal(goal); err != nil {
		p.n.Warnf("the goal was not sent: %v", err)
	}
}

func (p *process) Shove(delta []float64) { p.plant.Shove(delta) }

func (p *process) Reset() {
	p.inbox.forget()
	p.plant.Reset()
	p.steps, p.began, p.failure = 0, time.Now(), nil
}
