package control_test

import (
	"context"
	"fmt"
	"log"

	"clvf/control"
	"clvf/solver"
	"clvf/solver/system"
)

func Example() {
	sys, err := system.Load("double_integrator", system.Overrides{})
	if err != nil {
		log.Fatal(err)
	}
	t, err := solver.Solve(context.Background(), sys, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	c, err := control.New(t, control.Options{Period: 0.01})
	if err != nil {
		log.Fatal(err)
	}

	// The caller wants to speed up, but at this state only braking lets the value decay.
	u := make([]float64, 1)
	status, err := c.Step(u, []float64{1, 1}, []float64{0.5})
	fmt.Printf("u = %.0f, V = %.1f, %v, guaranteed: %v, %v\n", u[0], status.Value, status.Mode, status.Guaranteed, err)
	// Output: u = -1, V = 1.7, qp, guaranteed: true, <nil>
}
