package sim

import (
	"fmt"
	"io"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/record"
	"clvf/solver/system"
	"clvf/solver/table"
)

// A circuit is a plant with its controller.
type circuit interface {
	// decide fills the frame of the present instant.
	decide(f *record.Frame)
	advance() error
	setGoal(goal r3.Vec) error
	shove(delta []float64)
	reset() error
}

// Loop is a table's controller on a plant, under a scenario. It is a Process,
// and for one goroutine at a time. A step allocates nothing unless it plans a path.
type Loop struct {
	// Warn, unless nil, is told of a goal that is refused or cannot be reached.
	Warn func(error)

	scenario Scenario
	circuit  circuit
	frame    record.Frame
	steps    int
	goals    Schedule
	ended    error // what the next step returns
}

// NewLoop returns a loop at the scenario's start.
func NewLoop(t *table.Table, s Scenario) (*Loop, error) {
	if s.Plant == nil {
		s.Plant = t.System
	}
	if err := sameShape(t.System, s.Plant); err != nil {
		return nil, err
	}
	if s.Disturbance == WorstDisturbance && len(s.Plant.Disturbances) != len(t.System.Disturbances) {
		return nil, errorAt(s.file, []any{"disturbance"}, "the table does not know the disturbances of %s, so it cannot tell the worst; use random", s.Plant.Name)
	}
	l := &Loop{scenario: s, goals: s.Schedule()}
	var err error
	if s.IsFlight() {
		l.circuit, err = newPiloted(t, &l.scenario, l.warn)
	} else {
		l.circuit, err = newDirect(t, &l.scenario)
	}
	if err != nil {
		return nil, err
	}
	return l, l.circuit.reset()
}

func sameShape(model, plant *system.System) error {
	if len(plant.States) != len(model.States) || len(plant.Controls) != len(model.Controls) {
		return fmt.Errorf("%s has %d states and %d controls, but the table is of %s, with %d and %d; give a system of the same shape",
			plant.Name, len(plant.States), len(plant.Controls), model.Name, len(model.States), len(model.Controls))
	}
	return nil
}

// Step returns the present instant, which holds until the next call, and moves
// on by one period. After the scenario's last instant it returns io.EOF, and
// after the last good one of a run that went wrong, ErrBlownUp or ErrCrashed.
func (l *Loop) Step() (record.Frame, error) {
	if l.ended != nil {
		return record.Frame{}, l.ended
	}
	s := &l.scenario
	now := float64(l.steps) * s.Period()
	if goal, due := l.goals.Due(now); due {
		l.SetGoal(goal)
	}
	l.circuit.decide(&l.frame)
	l.frame.Time = now
	if s.IsOver(now) {
		l.ended = io.EOF
	} else {
		l.ended = l.circuit.advance()
	}
	l.steps++
	return l.frame, nil
}

// SetGoal sends a quadrotor to goal. Other systems ignore it.
func (l *Loop) SetGoal(goal r3.Vec) { l.warn(l.circuit.setGoal(goal)) }

// Shove adds delta to the state; for a quadrotor, three numbers, in m/s, to the velocity.
func (l *Loop) Shove(delta []float64) { l.circuit.shove(delta) }

// Reset goes back to the start. The same run follows.
func (l *Loop) Reset() {
	l.steps, l.goals, l.ended = 0, l.scenario.Schedule(), l.circuit.reset()
}

func (l *Loop) warn(err error) {
	if err != nil && l.Warn != nil {
		l.Warn(err)
	}
}
