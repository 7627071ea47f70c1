package flight_test

import (
	"math"
	"testing"

	"clvf/control/flight"
	"clvf/sim"

	"gonum.org/v1/gonum/spatial/r3"
)

func TestRigidBodiesTakeOffHoldGoalsAndLandInALab(t *testing.T) {
	for _, vehicle := range []string{"hummingbird", "crazyflie"} {
		t.Run(vehicle, func(t *testing.T) {
			table := paperTable(t)
			plant, err := sim.NewVehiclePlant(table.System, sim.Scenario{
				Vehicle: vehicle, Start: []float64{0, 0, 0}, Yaw: math.Pi / 2,
				PosesOnly: true, Noise: 0.001, Delay: 0.03, Wind: [3]float64{3, 0, 0}, ThrustError: -0.12,
			})
			must(t, err)
			pilot, err := flight.NewPilot(table, flight.DefaultSettings())
			must(t, err)
			pilot.SetLink(flight.DirectLink())
			// fly returns the largest distance from the goal.
			fly := func(seconds float64) (worst float64) {
				for range int(seconds / period) {
					sample, _ := plant.Measure()
					sample.Stamp = plant.Time()
					_ = pilot.Observe(plant.Time(), sample) // the touchdown may look like a jump
					c := pilot.Step(plant.Time())
					if c.Thrust == 0 {
						c.Attitude = plant.Truth().Attitude
					}
					must(t, plant.Advance(c.Attitude, c.Thrust, nil)) // a hard landing is an error
					worst = max(worst, apart(plant.Truth().Position, pilot.Status().Goal))
				}
				return worst
			}
			fly(0.2)
			must(t, pilot.Engage(plant.Time()))
			must(t, pilot.TakeOff())
			for _, goal := range []r3.Vec{zAxis, {X: 3, Z: 1}, {X: 0.6, Y: 1.8, Z: 1}} {
				must(t, pilot.SetGoal(goal))
				fly(12)
				near(t, "distance from a goal", fly(3), 0, 0.03)
			}
			must(t, pilot.Land())
			fly(6)
			contains(t, pilot.Status().Mode.String(), "grounded")
			near(t, "distance from the landing spot", apart(plant.Truth().Position, r3.Vec{X: 0.6, Y: 1.8}), 0, 0.15)
		})
	}
}

func TestAGoalAMetreAwayIsReachedBriskly(t *testing.T) {
	for _, vehicle := range []string{"model", "hummingbird", "crazyflie"} {
		loop, err := sim.NewLoop(paperTable(t), sim.Scenario{Vehicle: vehicle})
		must(t, err)
		arrival := 0.0
		for range int(12 / period) {
			f, err := loop.Step()
			must(t, err)
			if apart(f.Flight.Position, f.Flight.Goal) > 0.03 {
				arrival = f.Time
			}
		}
		near(t, vehicle+": seconds to within 3 cm", arrival, 0, 7)
	}
}
