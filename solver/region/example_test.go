package region_test

import (
	"context"
	"fmt"
	"log"

	"clvf/solver"
	"clvf/solver/region"
	"clvf/solver/system"
)

// In the paper's third example one control drives both x1 and x2, so it cannot serve both when they differ in sign.
func ExampleAdmissible() {
	sys, err := system.Load("single_input_3d", system.Overrides{})
	if err != nil {
		log.Fatal(err)
	}
	t, err := solver.Solve(context.Background(), sys, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(t.Guarantee)
	sets := region.NewAdmissible(t)
	for _, x := range [][]float64{{0.5, 0.5, 0}, {0.5, -0.5, 0}} {
		sets.At(x)
		fmt.Println(x, "empty:", sets.Empty())
	}
	// Output:
	// clf
	// [0.5 0.5 0] empty: false
	// [0.5 -0.5 0] empty: true
}
