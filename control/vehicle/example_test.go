package vehicle_test

import (
	"fmt"
	"log"

	"clvf/control/flight"
	"clvf/control/vehicle"
)

func ExampleCrazyflie() {
	crazyflie, err := vehicle.NewCrazyflie(vehicle.CrazyflieSettings{
		Server: vehicle.CppServer, ThrustCurve: "cf2_2026.04", Mass: 0.034,
	})
	if err != nil {
		log.Fatal(err)
	}
	now := 0.0
	for ; !crazyflie.Unlocked(); now += 0.01 {
		crazyflie.Encode(now, flight.Command{Action: flight.Idle}, true)
	}
	twist, _ := crazyflie.Encode(now, flight.Command{Action: flight.Fly, Pitch: 0.1, Thrust: flight.Gravity}, true)
	fmt.Printf("pitch %.2f degrees, thrust %.0f\n", twist.LinearX, twist.LinearZ)
	// Output: pitch 5.73 degrees, thrust 45539
}
