package system_test

import (
	"fmt"
	"log"

	"clvf/solver/system"
)

func Example() {
	sys, err := system.Load("multi_input_3d", system.Overrides{})
	if err != nil {
		log.Fatal(err)
	}
	rate := make([]float64, 3)
	sys.Rate(rate, []float64{0, 0, 1}, []float64{1, -1, 0.5}, nil)
	fmt.Println("rate:", rate)
	for _, part := range sys.Split() {
		fmt.Println(part.System.StateNames(), part.System.ControlNames())
	}
	// Output:
	// rate: [2 0 0.5]
	// [x1 x3] [u1 u3]
	// [x2 x3] [u2 u3]
}
