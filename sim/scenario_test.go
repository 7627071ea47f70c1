package sim

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/config"
	"clvf/internal/testkit"
)

func writeFile(t *testing.T, folder, name, text string) string {
	t.Helper()
	path := filepath.Join(folder, name)
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestBadScenarioIsRefusedWithLineAndKey(t *testing.T) {
	folder := t.TempDir()
	writeFile(t, folder, "room.yaml", "bounds: {min: [-2, -2, 0], max: [2, 2, 2]}\n")
	writeFile(t, folder, "broken.yaml", "mass: 1\n")
	for _, c := range []struct{ system, text, want string }{
		{"", "dealy: 0.1", `s.yaml:2: unknown key "dealy"; did you mean "delay"`},
		{"", "delay: -1", "s.yaml:2: delay: -1 is out of range"},
		{"", "delay: 30ms", "s.yaml:2: delay: expected a finite number"},
		{"", "noise: .nan", "s.yaml:2: noise: expected a finite number"},
		{"", "dropouts: 5", "s.yaml:2: dropouts: 5 is out of range"},
		{"", "wind: [1, 2]", "s.yaml:2: wind: expected a list of 3"},
		{"", "wind: [1, 2, 0]", "s.yaml:2: wind: the model feels no air"},
		{"", "disturbance: wrost", `s.yaml:2: disturbance: "wrost" is unknown; did you mean "worst"`},
		{"", "vehicle: humingbird", `s.yaml:2: vehicle: "humingbird" is neither a vehicle file nor a built-in vehicle; did you mean "hummingbird"`},
		{"", "vehicle: broken.yaml", `broken.yaml:1: "inertia" is missing`},
		{"", "room: nowhere.yaml", "s.yaml:2: room: "},
		{"", "goals:\n- {at: 5, position: [0, 0, 1]}\n- {at: 2, position: [1, 0, 1]}", "s.yaml:4: goals[1]: give this goal a time"},
		{"", "goals:\n- {position: [0, 0, -1]}", "s.yaml:3: goals[0].position[2]: -1 is out of range"},
		{"", "goals:\n- {at: 1}", `s.yaml:3: goals[0]: "position" is missing`},
		{"", "start: [1, 2]", "s.yaml:2: start: the number of values is 2"},
		{"", "start: [0, 0, -1]", "s.yaml:2: start: it is 1 m under the ground"},
		{"", "start: [5, 0, 1]\nroom: room.yaml", "s.yaml:2: start: at (5, 0, 1) the vehicle touches a wall"},
		{"double_integrator", "start: [1, 2, 3]", "s.yaml:2: start: the number of values is 3; give one for each of x1, x2"},
		{"double_integrator", "thrust_error: 0.1", "s.yaml:2: thrust_error: this is for quadrotors only"},
	} {
		s, err := LoadScenario(writeFile(t, folder, "s.yaml", "seed: 1\n"+c.text))
		if err == nil && c.system == "" {
			_, err = NewVehiclePlant(testkit.System(t, "quadrotor_10d", 0.1), s)
		} else if err == nil {
			_, err = NewModelPlant(testkit.System(t, c.system, 0.1), s)
		}
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gave %v\nwant %s", c.text, err, c.want)
		}
	}
}

func TestVehicleFileIsFoundBesideTheScenario(t *testing.T) {
	folder := t.TempDir()
	text, err := config.Vehicles.ReadFile("vehicles/crazyflie.yaml")
	if err != nil {
		t.Fatal(err)
	}
	writeFile(t, folder, "mine.yaml", strings.Replace(string(text), "radius: 0.066", "radius: 0.5", 1))
	s, err := LoadScenario(writeFile(t, folder, "s.yaml", "vehicle: mine.yaml"))
	if err != nil {
		t.Fatal(err)
	}
	if plant, err := NewVehiclePlant(testkit.System(t, "quadrotor_10d", 0.1), s); err != nil || plant.Radius() != 0.5 {
		t.Errorf("got %+v, %v", plant, err)
	}
}

func TestScheduleGivesEachGoalOnceAtItsTime(t *testing.T) {
	s := Scenario{Goals: []Goal{{0, [3]float64{1, 0, 1}}, {2, [3]float64{2, 0, 1}}}}
	schedule := s.Schedule()
	_, early := schedule.Due(1.99)
	goal, due := schedule.Due(2)
	_, again := schedule.Due(3)
	if s.FirstGoal() != (r3.Vec{X: 1, Z: 1}) || early || !due || goal != (r3.Vec{X: 2, Z: 1}) || again {
		t.Errorf("first %v; early %t; due %t with %v; again %t", s.FirstGoal(), early, due, goal, again)
	}
}
