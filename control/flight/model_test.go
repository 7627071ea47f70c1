package flight_test

import (
	"strings"
	"testing"

	"clvf/control/flight"
	"clvf/solver"
	"clvf/solver/system"

	"gonum.org/v1/gonum/spatial/r3"
)

// homemade has other names, another order, true tilt rates, drag, wind, and thrust as its control.
const homemade = `
name: homemade
gamma: 0.3
states:
  climb: {range: [-2, 2], rate: 0.91*thrust - 9.81 + gust}
  height: {range: [-1, 3], equilibrium: 1, rate: climb}
  q: {range: [-4, 4], rate: -17*q - 245*pitch + 196*forward}
  pitch: {range: [-0.4, 0.4], rate: q}
  u: {range: [-2, 2], rate: 9.8*tan(pitch) - 0.2*u}
  north: {range: [-2, 2], rate: u + wind}
  west: {range: [-2, 2], rate: v}
  v: {range: [-2, 2], rate: 9.8*tan(roll)}
  roll: {range: [-0.4, 0.4], rate: w - 8*roll}
  w: {range: [-3, 3], rate: 10*(left - roll)}
controls:
  thrust: {range: [8, 13], equilibrium: 9.81/0.91}
  forward: {range: [-0.3, 0.3]}
  left: {range: [-0.3, 0.3]}
disturbances:
  wind: {range: [-0.1, 0.1]}
  gust: {range: [-0.1, 0.1]}
`

func recognize(t *testing.T, text string) (*flight.Model, error) {
	t.Helper()
	sys, err := system.Parse("test", []byte(text), system.Overrides{})
	must(t, err)
	return flight.Recognize(sys)
}

func TestAQuadrotorIsRecognisedByTheFormOfItsRates(t *testing.T) {
	m, err := recognize(t, homemade)
	must(t, err)
	got := [...]int{m.X.Position, m.X.Velocity, m.X.Tilt, m.X.Spin, m.X.Control, m.Y.Position, m.Y.Spin, m.Z.Position, m.Z.Velocity, m.Z.Control}
	if want := [...]int{5, 4, 3, 2, 1, 6, 9, 1, 0, 0}; got != want {
		t.Errorf("indices %v, want %v", got, want)
	}
	for name, pair := range map[string][2]float64{
		"d0": {m.X.D0, 245}, "d1": {m.X.D1, 17}, "n0": {m.X.N0, 196}, "gravity": {m.X.Gravity, 9.8}, "drag": {m.X.Drag, 0.2},
		"d0 along y": {m.Y.D0, 10}, "d1 along y": {m.Y.D1, 8}, "thrust gain": {m.Z.Gain, 0.91},
		"a true rate": {m.X.SpinAt(0.1, 0.5), 0.5}, "the paper's state": {m.Y.SpinAt(0.1, 0.5), 1.3},
	} {
		near(t, name, pair[0], pair[1], 1e-5)
	}
}

func TestAQuadrotorWrittenAnotherWayFlies(t *testing.T) {
	calm, _, _ := strings.Cut(strings.NewReplacer(" + wind", "", " + gust", "").Replace(homemade), "disturbances:")
	m, err := recognize(t, calm)
	must(t, err)
	table, err := solver.Solve(t.Context(), m.System, solver.Settings{})
	must(t, err)
	r := newRig(t, r3.Vec{})
	r.roughen()
	must(t, r.SetTable(table))
	r.engage()
	r.tour()
}

func TestWhatIsNotAQuadrotorIsRefusedWithTheReason(t *testing.T) {
	for _, c := range []struct{ from, to, want string }{
		{"9.8*tan(roll)", "9.8*sin(roll)", "the rate of v must be a constant times tan(roll)"},
		{"9.8*tan(roll)", "-9.8*tan(roll)", "a positive roll must raise v"},
		{"rate: v}", "rate: 2*v}", "the rate of west must be v"},
		{"-17*q", "17*q", "pitch must settle"},
		{"10*(left - roll)", "10*(left - roll) + pitch*q", "the rate of w must be linear"},
		{"10*(left - roll)", "10*(left + forward - roll)", "forward must reach a position"},
		{"controls:", "  extra: {range: [-1, 1], rate: -extra}\ncontrols:", "11 states"},
	} {
		_, err := recognize(t, strings.Replace(homemade, c.from, c.to, 1))
		refuses(t, err, "homemade is not a quadrotor", c.want)
	}
}
