package table_test

import (
	"fmt"
	"log"

	"clvf/solver/table"
)

func Example() {
	t, err := table.Load("testdata/version1.npz")
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(t.System.StateNames(), t.Guarantee)
	fmt.Printf("inside: %.2f\n", t.Value([]float64{1, 0.5, 0, 0}))
	fmt.Printf("outside: %.2f\n", t.Value([]float64{3, 0, 0, 0}))
	// Output:
	// [position speed left right] exact
	// inside: 1.47
	// outside: +Inf
}
