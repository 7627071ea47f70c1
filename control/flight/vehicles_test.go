package flight_test

import (
	"math"
	"testing"

	"clvf/sim"

	"gonum.org/v1/gonum/spatial/r3"
)

// flyRigid flies the simulator's rigid body, and passes each step's time and distance from the goal.
func flyRigid(t *testing.T, s sim.Scenario, each func(time, distance float64)) {
	loop, err := sim.NewLoop(paperTable(t), s)
	must(t, err)
	for range int(s.Duration / period) {
		f, err := loop.Step()
		must(t, err)
		each(f.Time, r3.Norm(r3.Sub(f.Flight.Position, f.Flight.Goal)))
	}
}

func TestRigidBodiesTakeOffAndHoldGoalsInALab(t *testing.T) {
	for _, vehicle := range []string{"hummingbird", "crazyflie"} {
		t.Run(vehicle, func(t *testing.T) {
			worst := 0.0
			flyRigid(t, sim.Scenario{
				Vehicle: vehicle, Duration: 39, Start: []float64{0, 0, 0},
				Goals:     []sim.Goal{{At: 13, Position: [3]float64{3, 0, 1}}, {At: 26, Position: [3]float64{0.6, 1.8, 1}}},
				PosesOnly: true, Noise: 0.001, Delay: 0.03, Wind: [3]float64{3, 0, 0}, ThrustError: -0.12, Yaw: math.Pi / 2,
			}, func(time, distance float64) {
				if math.Mod(time+period, 13) > 10 {
					worst = max(worst, distance)
				}
			})
			near(t, "distance from a goal after 10 s", worst, 0, 0.03)
		})
	}
}

func TestAGoalAMetreAwayIsReachedBriskly(t *testing.T) {
	for _, vehicle := range []string{"model", "hummingbird", "crazyflie"} {
		arrival := 0.0
		flyRigid(t, sim.Scenario{Vehicle: vehicle, Duration: 10}, func(time, distance float64) {
			if distance > 0.03 {
				arrival = time
			}
		})
		near(t, vehicle+": seconds to within 3 cm", arrival, 0, 7)
	}
}
