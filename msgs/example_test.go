package msgs_test

import (
	"fmt"

	"clvf/msgs"
	"clvf/msgs/cdr"
)

func Example() {
	data := cdr.Append(nil, &msgs.State{Values: []float64{1, -0.5}})

	var state msgs.State
	err := cdr.Decode(&state, data)
	fmt.Println(state.TypeName(), state.Values, err)
	// Output: clvf_msgs/msg/State [1 -0.5] <nil>
}
