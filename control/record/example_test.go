package record_test

import (
	"log"
	"os"

	"clvf/control/record"
	"clvf/solver/system"
)

func ExampleWriter() {
	sys, err := system.Load("double_integrator", system.Overrides{})
	if err != nil {
		log.Fatal(err)
	}
	w := record.NewWriter(os.Stdout, sys, false)
	frame := record.Frame{State: []float64{1, 0}, Control: []float64{-1}, Value: 1.005, Envelope: 1.005, Mode: "qp", Guaranteed: true}
	if err := w.Write(frame); err != nil {
		log.Fatal(err)
	}
	if err := w.Flush(); err != nil {
		log.Fatal(err)
	}
	// Output:
	// t,x1,x2,u,value,envelope,mode,guaranteed,u_min,u_max
	// 0,1,0,-1,1.005,1.005,qp,1,-1,1
}
