package sim

import (
	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control"
	"clvf/control/flight"
	"clvf/control/record"
	"clvf/solver/table"
)

// epoch is the pilot's time at the start. It is not zero, which as a stamp means none.
const epoch = 1.0

// piloted flies a vehicle as the controller node does.
type piloted struct {
	table    *table.Table
	scenario *Scenario
	plant    *VehiclePlant
	warn     func(error)

	pilot   *flight.Pilot
	command flight.Command
	blocked bool
}

func newPiloted(t *table.Table, s *Scenario, warn func(error)) (*piloted, error) {
	plant, err := NewVehiclePlant(s.Plant, *s)
	if err != nil {
		return nil, err
	}
	if s.Disturbance == WorstDisturbance && len(s.Plant.Disturbances) == len(t.System.Disturbances) {
		if plant.Adversary, err = control.New(t, control.Options{}); err != nil {
			return nil, err
		}
	}
	return &piloted{table: t, scenario: s, plant: plant, warn: warn}, nil
}

// reset makes a new pilot, which has learnt nothing from the last run.
func (p *piloted) reset() (err error) {
	p.plant.Reset()
	if p.pilot, err = flight.NewPilot(p.table, p.scenario.Settings()); err != nil {
		return err
	}
	p.pilot.SetLink(flight.DirectLink())
	p.pilot.SetRoom(p.scenario.Room)
	p.blocked = false
	start := p.plant.Truth()
	if start.Position.Z == 0 && start.Velocity.Z <= 0 {
		return nil // it engages by itself, and takes off
	}
	before := epoch - p.scenario.Period()/1000 // the first measurement must be the newer
	start.Stamp = before
	return p.pilot.Launch(before, start, p.scenario.startState(p.scenario.Plant, p.plant.model))
}

// decide reports what the pilot believes, but for the pose, which is the true one.
func (p *piloted) decide(f *record.Frame) {
	now := epoch + p.plant.Time()
	if sample, arrived := p.plant.Measure(); arrived {
		sample.Stamp = now
		_ = p.pilot.Observe(now, sample) // dropping a sample is part of what is being tried
	}
	p.command = p.pilot.Step(now)
	p.pilot.Frame(f)
	truth := p.plant.Truth()
	f.Flight.Position, f.Flight.Attitude = truth.Position, truth.Attitude

	blocked := p.pilot.Status().Blocked
	if !p.blocked {
		p.warn(blocked)
	}
	p.blocked = blocked != nil
}

func (p *piloted) advance() error {
	return p.plant.Advance(p.command.Attitude, p.command.Thrust, p.pilot.Status().State)
}

func (p *piloted) setGoal(goal r3.Vec) error {
	p.blocked = false
	return p.pilot.SetGoal(goal)
}

func (p *piloted) shove(delta []float64) { p.plant.Shove(delta) }
