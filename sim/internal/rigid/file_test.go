package rigid

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"clvf/config"
)

func TestBadVehicleFileIsRefusedWithLineAndKey(t *testing.T) {
	good, err := config.Vehicles.ReadFile("vehicles/crazyflie.yaml")
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ old, new, want string }{
		{"mass:", "masse:", `v.yaml:2: unknown key "masse"; did you mean "mass"`},
		{"mass: 0.03", "mass: -1", "v.yaml:2: mass: must be more than 0"},
		{"mass: 0.03", "mass: .nan", "v.yaml:2: mass: expected a finite number"},
		{"mass: 0.03", "mass: 30", "v.yaml:10: rotor.max_speed: hovering takes"},
		{", 2.89e-5]", "]", "v.yaml:3: inertia: expected a list of 3"},
		{"arm: 0.043", "", `"arm" is missing`},
		{"lag: 0.072", "lag: -1", "v.yaml:11: rotor.lag: must be 0 or more"},
		{"kp: 310", "kp: 1030", "v.yaml:17: attitude_loop.kd: with this kp and rotor lag the attitude loop is unstable"},
		{"kd: 57", "kd: 5000", "v.yaml:17: attitude_loop.kd: the attitude loop runs at 500 Hz"},
	} {
		path := filepath.Join(t.TempDir(), "v.yaml")
		if err := os.WriteFile(path, []byte(strings.Replace(string(good), c.old, c.new, 1)), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := ReadVehicle(path); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gave %v, want %q", c.new, err, c.want)
		}
	}
}

func TestMisspeltVehicleGetsAHint(t *testing.T) {
	if _, err := ReadVehicle("crazyfly"); err == nil || !strings.Contains(err.Error(), `did you mean "crazyflie"`) {
		t.Errorf("got %v", err)
	}
}
