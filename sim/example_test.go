package sim_test

import (
	"context"
	"fmt"
	"log"

	"clvf/control/record"
	"clvf/sim"
	"clvf/solver"
	"clvf/solver/system"
)

func ExampleLoop() {
	sys, err := system.Load("double_integrator", system.Overrides{})
	if err != nil {
		log.Fatal(err)
	}
	t, err := solver.Solve(context.Background(), sys, solver.Settings{})
	if err != nil {
		log.Fatal(err)
	}
	scenario := sim.Scenario{Start: []float64{1, 0}, Duration: 10, Delay: 0.03, Noise: 0.001}
	loop, err := sim.NewLoop(t, scenario)
	if err != nil {
		log.Fatal(err)
	}
	var last record.Frame
	for frame, err := loop.Step(); err == nil; frame, err = loop.Step() {
		last = frame
	}
	_, reached := sim.NewTarget(t, &scenario).Summary(last)
	fmt.Println(last.Time, reached)
	// Output: 10 true
}
