//go:build ros

package rcl_test

import (
	"fmt"
	"log"
	"time"

	"clvf/msgs"
	"clvf/nodes/rcl"
)

func Example() {
	node, err := rcl.NewNode("example", []string{"example", "--ros-args", "--disable-external-lib-logs", "-r", "state:=/plant/state"})
	if err != nil {
		log.Fatal(err)
	}
	defer node.Close()

	publisher, err := rcl.NewPublisher(node, "state", &msgs.State{}, rcl.Latched)
	if err == nil {
		err = publisher.Publish(&msgs.State{Values: []float64{1, 0}})
	}
	var heard []float64
	if err == nil {
		_, err = rcl.Subscribe(node, "state", rcl.Latched, func(m *msgs.State) { heard = append(heard, m.Values...) })
	}
	for err == nil && heard == nil {
		err = node.Wait(time.Second)
	}
	fmt.Println(publisher.Topic(), heard, err)
	// Output: /plant/state [1 0] <nil>
}
