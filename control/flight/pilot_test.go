package flight_test

import (
	"math"
	"slices"
	"testing"

	"clvf/control/flight"
	"clvf/control/plan"
	"clvf/internal/testkit"

	"gonum.org/v1/gonum/spatial/r3"
)

// roughen adds what a lab has: noise, a delay that nobody measured, wind, weak thrust and a turned vehicle.
func (r *rig) roughen() {
	r.noise, r.late, r.wind, r.efficiency, r.yaw = 0.001, 3, r3.Vec{X: 3}, 0.88, math.Pi/2
}

// tour takes off, holds goals 3 m apart within 3 cm, and lands softly.
func (r *rig) tour() {
	r.t.Helper()
	must(r.t, r.TakeOff())
	r.until(flight.Flying, 6)
	r.impact = 0
	for _, goal := range []r3.Vec{zAxis, {X: 3, Z: 1}, {X: 3, Y: -2.4, Z: 2.8}} {
		must(r.t, r.SetGoal(goal))
		r.run(10)
		r.holds(goal, 0.03)
	}
	must(r.t, r.Land())
	r.until(flight.Grounded, 15)
	r.is(flight.Grounded, flight.Idle)
	near(r.t, "distance from the landing spot", apart(r.position, r3.Vec{X: 3, Y: -2.4}), 0, 0.05)
	near(r.t, "impact", r.impact, 0, 0.4)
}

func TestARoughFlightHoldsItsGoalsAndLands(t *testing.T) {
	for name, change := range map[string]func(*craft){
		"underdamped loop": func(*craft) {},
		"quick loop":       func(c *craft) { c.d0, c.d1, c.n0 = 544, 46.64, 544 },
		"sluggish loop":    func(c *craft) { c.d0, c.d1, c.n0 = 100, 23, 85 },
		"strong thrust":    func(c *craft) { c.efficiency = 1.3 },
		"heavy payload":    func(c *craft) { c.efficiency = 0.7 },
	} {
		t.Run(name, func(t *testing.T) {
			r := newRig(t, r3.Vec{})
			r.roughen()
			change(&r.craft)
			r.engage()
			r.tour()
		})
	}
}

func TestPathsAgreeAtAnyYaw(t *testing.T) {
	var first []r3.Vec
	for _, yaw := range []float64{0, math.Pi / 2, math.Pi} {
		r := newRig(t, r3.Vec{X: 0.5, Z: 1})
		r.yaw, r.frame = yaw, flight.BodyFrame
		r.engage()
		for i := range 600 {
			if r.step(); yaw == 0 {
				first = append(first, r.position)
			}
			near(t, "distance from the path at zero yaw", apart(r.position, first[i]), 0, 0.002)
		}
		r.holds(zAxis, 0.03)
	}
}

func TestTurningThroughTheSeamOfYawMakesNoJump(t *testing.T) {
	r := newRig(t, zAxis)
	r.yaw, r.wind = 3, r3.Vec{X: 3}
	r.engage()
	r.run(6)
	must(t, r.SetHeading(-3))
	r.step()
	last := r.command
	r.each = func() {
		near(t, "change of the command", difference(r.command, last), 0, 0.03)
		last = r.command
	}
	r.run(5)
	near(t, "yaw", r.yaw, 2*math.Pi-3, 0.01)
	near(t, "commanded heading", flight.Heading(r.command.Attitude), -3, 0.01)
}

func TestWithoutTheObserverWeakThrustSinksTheVehicle(t *testing.T) {
	high := r3.Vec{Z: 10}
	for rate, sinks := range map[float64]bool{0: true, flight.DefaultSettings().ObserverRate: false} {
		r := hovering(t, high, func(s *flight.Settings) { s.ObserverRate = rate })
		r.efficiency = 0.88
		if r.run(10); sinks != (apart(r.position, high) > 0.01) {
			t.Errorf("at an observer rate of %g it ends at %v", rate, r.position)
		}
	}
}

func TestALaunchStartsAtTheModelsStateAndKeepsWhatWasLearnt(t *testing.T) {
	r := hovering(t, zAxis)
	r.frame, r.efficiency = flight.WorldFrame, 0.88
	r.run(10)
	x := []float64{0.5, 0, 0.1, 0.3, 0, 0, 0, 0, 0, 0}
	r.position.X = x[0]
	must(t, r.Launch(r.now, r.sample(), x))
	r.Step(r.now)
	for i, got := range r.Status().State {
		near(t, "a state", got, x[i], 0.001)
	}
	r.each = func() { near(t, "height", r.position.Z, 1, 0.02) }
	r.run(3)
}

func TestTheGuaranteeIsClaimedOnlyWhileTheVehicleMovesAsTheModel(t *testing.T) {
	r := hovering(t, zAxis)
	claims := func(want bool, caveat string) {
		t.Helper()
		if s := r.Status(); s.Guaranteed != want {
			t.Errorf("guaranteed is %t (%s)", s.Guaranteed, s.Caveat)
		}
		contains(t, r.Status().Caveat, caveat)
	}
	claims(true, "")
	r.wind = r3.Vec{X: 8}
	r.run(0.3)
	claims(false, "does not move as the model")
	r.run(5)
	claims(true, "")
	near(t, "the observed push", r.Status().Disturbance.X, 8*r.drag*r.d0/r.n0, 0.1) // with the tilt that the vehicle leaves out
	must(t, r.Land())
	r.step()
	claims(false, "free flight")
}

func TestLimitsThatTheTableExceedsAreReportedAndKept(t *testing.T) {
	r := hovering(t, zAxis, func(s *flight.Settings) { s.MaxTilt, s.MinThrust, s.MaxThrust = 0.03, 9, 10.5 })
	contains(t, r.warnings(), "a tilt of", "a thrust as low as 8.81", "a thrust of")
	must(t, r.SetGoal(r3.Vec{X: 1.5, Z: 1}))
	cut := false
	r.each = func() {
		near(t, "pitch", r.command.Pitch, 0, 0.03+1e-12)
		cut = cut || r.Status().Caveat == "a tilt or thrust limit cuts the command"
	}
	if r.run(2); !cut {
		t.Error("the guarantee was never withheld")
	}
}

func TestAFarGoalIsApproachedInsideTheTable(t *testing.T) {
	r, goal := hovering(t, zAxis), r3.Vec{X: 12, Y: -5, Z: 4}
	must(t, r.SetGoal(goal))
	r.each = func() {
		if s := r.Status(); !s.Control.Guaranteed {
			t.Fatalf("the state %.2f is outside the guaranteed set", s.State)
		}
	}
	r.run(30)
	r.holds(goal, 0.03)
}

func TestAPathIsFlownAroundAnObstacleAndAShutWayIsReported(t *testing.T) {
	room := &plan.Room{
		Bounds:    r3.NewBox(-1.5, -2.5, 0, 5.5, 2.5, 3),
		Obstacles: []plan.Obstacle{{Name: "pillar", Centre: r3.Vec{X: 2, Z: 1.5}, Half: r3.Vec{X: 0.4, Y: 0.4, Z: 1.5}}},
	}
	r, goal := newRig(t, r3.Vec{}), r3.Vec{X: 4, Z: 1}
	r.SetRoom(room)
	r.engage()
	must(t, r.SetPath([]r3.Vec{zAxis, goal}))
	must(t, r.TakeOff())
	r.until(flight.Flying, 6)
	r.each = func() {
		if room.Clearance(r.position, r3.Vec{}) < 0.1 {
			t.Fatalf("too near an obstacle at %v", r.position)
		}
	}
	r.run(35)
	r.holds(goal, 0.03)
	must(t, r.SetGoal(r3.Vec{X: 2, Z: 1}))
	r.holds(goal, 0.03)
	contains(t, r.warnings(), "pillar")
}

func TestAnInterruptedRoundTripVisitsEachWaypointOnce(t *testing.T) {
	r, path := hovering(t, zAxis), []r3.Vec{{X: 3, Z: 1}, {X: 3, Y: 3, Z: 1}, {Y: 3, Z: 1}, zAxis}
	must(t, r.SetPath(path))
	var visits []int
	r.each = func() {
		r.silent = math.Mod(r.now, 4) < 0.15
		for i, w := range path[:3] {
			if apart(r.position, w) < 0.8 && (len(visits) == 0 || visits[len(visits)-1] != i) {
				visits = append(visits, i)
			}
		}
	}
	r.run(45)
	if !slices.Equal(visits, []int{0, 1, 2}) || apart(r.position, zAxis) > 0.1 {
		t.Errorf("visited %v, and ended at %v", visits, r.position)
	}
}

func TestANewTableInFlightLeavesNoGapAndNoJump(t *testing.T) {
	r, goal := hovering(t, zAxis), r3.Vec{X: 2, Z: 1.5}
	must(t, r.SetGoal(goal))
	r.run(0.7)
	refuses(t, r.SetTable(testkit.Solve(t, "double_integrator", 0.1)), "not a quadrotor")
	before := r.command
	must(t, r.SetTable(testkit.Solve(t, "quadrotor_10d", 0.7)))
	r.each = func() { r.is(flight.Flying, flight.Fly) }
	r.step()
	near(t, "change of the command", difference(r.command, before), 0, 0.002)
	r.run(10)
	r.holds(goal, 0.01)
	contains(t, r.fact("table"), "gamma 0.7")
}

func TestAReferenceIsFilteredAndGivesWayWhenSilent(t *testing.T) {
	r := newRig(t, r3.Vec{X: 1, Z: 1})
	r.engage()
	refuses(t, r.SetReference(r.now, []float64{0, math.NaN(), 0}), "u2")
	refuses(t, r.SetReference(r.now, []float64{0}), "1 controls")

	gentle := []float64{-0.05, 0, 0}
	r.each = func() { must(t, r.SetReference(r.now, gentle)) }
	r.run(0.6)
	if s := r.Status(); !s.Filtering || math.Abs(s.Input[0]-gentle[0]) > 1e-9 {
		t.Errorf("a reference that lowers the value became %v", s.Input)
	}
	r.each = func() {
		must(t, r.SetReference(r.now, []float64{0.7, -0.7, 1}))
		near(t, "distance under a reference that flees", apart(r.position, zAxis), 0, 1.6)
	}
	r.run(10)
	r.each = nil
	if r.run(0.1); r.Status().Filtering {
		t.Error("a silent reference is still in force")
	}
	r.run(10)
	r.holds(zAxis, 0.03)
}

func TestAStepAllocatesNothing(t *testing.T) {
	r := hovering(t, zAxis)
	must(t, r.SetGoal(corner))
	r.run(0.5)
	sample := r.sample()
	allocations := testing.AllocsPerRun(100, func() {
		r.now += period
		sample.Stamp, sample.Position = r.now, r3.Add(sample.Position, r3.Scale(period, r.velocity))
		must(t, r.Observe(r.now, sample))
		r.Step(r.now)
	})
	near(t, "allocations", allocations, 0, 0)
}

func BenchmarkStep(b *testing.B) {
	r := newRig(b, corner)
	r.engage()
	var samples []flight.Sample
	r.spoil = func(s *flight.Sample) { samples = append(samples, *s) }
	r.run(10)
	b.ReportAllocs()
	for i := 0; b.Loop(); i++ {
		s := samples[i%len(samples)]
		if i%len(samples) == 0 {
			must(b, r.Launch(s.Stamp, s, nil))
		} else {
			_ = r.Observe(s.Stamp, s) // a replayed sample may be dropped
		}
		r.Step(s.Stamp)
	}
}

func BenchmarkNewPilot(b *testing.B) {
	t := paperTable(b)
	b.ReportAllocs()
	for b.Loop() {
		_, err := flight.NewPilot(t, flight.DefaultSettings())
		must(b, err)
	}
}
