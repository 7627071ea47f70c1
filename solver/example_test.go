package solver_test

import (
	"context"
	"fmt"
	"log"

	"clvf/solver"
	"clvf/solver/system"
)

func ExampleSolve() {
	sys, err := system.Load("double_integrator", system.Overrides{})
	if err != nil {
		log.Fatal(err)
	}
	t, err := solver.Solve(context.Background(), sys, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%s, V(1, 1) = %.2f\n", t.Guarantee, t.Value([]float64{1, 1}))
	// Output: exact, V(1, 1) = 1.67
}
