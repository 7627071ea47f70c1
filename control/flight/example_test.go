package flight_test

import (
	"context"
	"fmt"

	"clvf/control/flight"
	"clvf/solver"
	"clvf/solver/system"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"
)

func ExamplePilot() {
	sys, _ := system.Load("quadrotor_10d", system.Overrides{})
	table, _ := solver.Solve(context.Background(), sys, solver.Settings{Nodes: []int{15}})
	pilot, _ := flight.NewPilot(table, flight.DefaultSettings())
	fmt.Println(pilot.Engage(0))

	// The vehicle hovers half a metre short of the goal, (0, 0, 1).
	pilot.SetLink(flight.DirectLink())
	for _, now := range []float64{0.01, 0.02, 0.03} {
		_ = pilot.Observe(now, flight.Sample{Stamp: now, Position: r3.Vec{X: -0.5, Z: 1}, Attitude: quat.Number{Real: 1}})
	}
	fmt.Println(pilot.Engage(0.03))
	pilot.Step(0.03)
	command := pilot.Step(0.04)
	fmt.Println(pilot.Status().Mode, command.Action, command.Pitch > 0)
	// Output:
	// cannot engage: there is no fresh state on the state topic; nothing subscribes to the command topic
	// <nil>
	// flying fly true
}
