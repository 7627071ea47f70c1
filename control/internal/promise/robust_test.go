package promise

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"clvf/internal/testkit"
	"clvf/solver/system"
)

func robustSystem(t *testing.T, name string, parameters map[string]float64) *system.System {
	t.Helper()
	sys, err := system.Load(testkit.Path("systems", name+".yaml"), system.Overrides{Parameters: parameters})
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

func robustText(t *testing.T, text string) *system.System {
	t.Helper()
	sys, err := system.Parse("test", []byte(text), system.Overrides{})
	if err != nil {
		t.Fatalf("%v in\n%s", err, text)
	}
	return sys
}

func expectRatio(t *testing.T, what string, got, truth, most float64) {
	t.Helper()
	if ratio := got / truth; !(ratio >= 1 && ratio <= most) {
		t.Errorf("%s is %g, which is %.4f of the least true bound", what, got, ratio)
	}
}

func TestTrackersFloorIsNearTheLeastTrueBound(t *testing.T) {
	for name, acceleration := range map[string]float64{"fastrack_x": 9.81*math.Tan(0.1) - 0.01, "fastrack_z": 1.99} {
		terms := Robust(robustSystem(t, name, nil), 0.01, 0).Terms()
		expectRatio(t, name+"'s floor", terms.Floor, 0.6*0.6/acceleration, 1.045)
		expectRatio(t, name+"'s bound on v", terms.InvariantSet[1], 0.6, 1.045)
	}
}

func TestResonatorsFloorIsNearItsClosedForm(t *testing.T) {
	for _, p := range []map[string]float64{{"w": 10, "z": 0.1, "push": 0.1}, {"w": 30, "z": 0.05, "push": 0.05}, {"w": 100, "z": 0.2, "push": 0.2}} {
		k := math.Exp(-math.Pi * p["z"] / math.Sqrt(1-p["z"]*p["z"]))
		expectRatio(t, fmt.Sprint("the floor at ", p), Robust(robustSystem(t, "resonator", p), 0.01, 0).Terms().Floor, p["push"]*(1+k)/(1-k), 1.01)
	}
}

func TestResonatorThatCanLeaveItsRangeGetsNoPromise(t *testing.T) {
	if terms := Robust(robustSystem(t, "resonator", map[string]float64{"w": 30, "z": 0.05}), 0.01, 0).Terms(); terms.Basis != None {
		t.Errorf("p can reach 1.274, but the terms are %+v", terms)
	}
}

func TestQuadrotorInWindHoldsItsPositionWithinTenCentimetres(t *testing.T) {
	sys := testkit.System(t, "quadrotor_10d_wind", 0.1).Split()[0].System
	c := Robust(sys, 0.01, 0)
	x, u := sys.Equilibrium()
	// To stand still in a steady gust, x4 must be 8 atan(0.2/9.81).
	expectRatio(t, "the floor", c.Terms().Floor, 8*math.Atan(0.2/9.81), 1.2)
	if terms := c.Terms(); terms.InvariantSet[0] > 0.1 || c.Height(u, x) != terms.Floor {
		t.Errorf("the terms are %+v, and the promise at rest is %g", terms, c.Height(u, x))
	}
	x[0] = 1.5
	if height := c.Height(u, x); height > 2.2 {
		t.Errorf("the promise at rest 1.5 m away is %g", height)
	}
	if allocations := testing.AllocsPerRun(5, func() { c.Keeps(x, u, c.Height(u, x)) }); allocations > 0 {
		t.Errorf("a step allocates %g times", allocations)
	}
}

// randomDisturbed returns a chain of integrators with random feedback, nonlinear terms, limits, weights and lopsided bounds.
func randomDisturbed(random *rand.Rand) string {
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	n, bend := 1+random.IntN(3), float64(random.IntN(2))
	text := fmt.Sprintf("gamma: %.2f\nstates:\n", max(between(-0.1, 0.4), 0))
	for i := range n {
		rate := fmt.Sprintf("x%d + %.2f*e", i+1, between(0, 1))
		if i == n-1 {
			rate = fmt.Sprintf("(1 + %.2f*x0)*u + (1 + %.2f*x0)*d + %.2f*x0^2", bend*between(-0.2, 0.2), bend*between(-0.3, 0.3), bend*between(-0.3, 0.3))
		}
		text += fmt.Sprintf("  x%d: {range: [%.2f, %.2f], limits: [-9, %.2f], weight: %.2f, rate: %s + %.2f*x%d + %.2f*sin(x%d)}\n",
			i, -between(1, 2), between(1, 2), between(0.6, 3), between(0.2, 1), rate, between(-1, 0.3), i, bend*between(-0.5, 0.5), random.IntN(n))
	}
	return text + fmt.Sprintf("controls: {u: {range: [%.2f, %.2f]}}\ndisturbances: {d: {range: [%.2f, %.2f]}, e: {range: [-0.2, %.2f]}}\n",
		-between(1, 3), between(1, 3), -between(0, 0.4), between(0.05, 0.4), between(0, 0.2))
}

// attack runs the guarded loop from a random promised start. The reference and the disturbance jump between their
// bounds, the disturbance also within a period, and half of the time it takes the corner that raises the promise most.
func attack(t *testing.T, sys *system.System, c Certificate, period float64, steps int, random *rand.Rand) {
	t.Helper()
	const substeps = 4
	x, backup := sys.Equilibrium()
	u, wanted, bounds := slices.Clone(backup), slices.Clone(backup), slices.Clone(x)
	d, floor, envelope := make([]float64, len(sys.Disturbances)), c.Terms().Floor, math.Inf(1)
	for scale := 1.0; math.IsInf(envelope, 1); scale *= 0.95 {
		for i, s := range sys.States {
			x[i] = s.Equilibrium + scale*(s.Range.Min+random.Float64()*s.Range.Width()-s.Equilibrium)
		}
		envelope = c.Height(backup, x)
		if scale < 1e-4 {
			return
		}
	}
	c.Bounds(bounds, x, envelope)
	jump := func(values []float64, inputs []system.Input, chance float64) {
		for j, input := range inputs {
			if random.Float64() < chance {
				values[j] = input.Range.Min + float64(random.IntN(2))*input.Range.Width()
			}
		}
	}
	jump(d, sys.Disturbances, 1)
	greedy, chance := random.IntN(2) == 0, math.Pow(0.01, random.Float64())
	for step := range steps {
		height := c.Height(backup, x)
		if !(sys.Loss(x) <= height+1e-12 && height <= envelope+1e-8) {
			t.Fatalf("step %d at %v: the loss is %g, the promise %g and the envelope %g", step, x, sys.Loss(x), height, envelope)
		}
		for i, s := range sys.States {
			if !s.Periodic && (math.Abs(x[i]-s.Equilibrium) > bounds[i]+1e-8 || !s.Range.Contains(x[i])) {
				t.Fatalf("step %d: %v is outside its ranges, or its bounds %v", step, x, bounds)
			}
		}
		jump(wanted, sys.Controls, 0.03)
		copy(u, wanted)
		sys.Admit(u)
		Guard(c, u, backup, x, height)
		for k := 0; greedy && k < len(d); k++ {
			d[k] = worseEnd(sys, c, x, u, d, k, period)
		}
		for range substeps {
			sys.Advance(x, u, d, period/substeps)
			if sys.Clearance(x) < 0 {
				t.Fatalf("step %d: %v breaks a limit", step, x)
			}
			if !greedy {
				jump(d, sys.Disturbances, chance)
			}
		}
		envelope = floor + (height-floor)*math.Exp(-sys.Gamma*period)
	}
}

func worseEnd(sys *system.System, c Certificate, x, u, d []float64, k int, period float64) float64 {
	harm := func(end float64) float64 {
		next, trial := slices.Clone(x), slices.Clone(d)
		trial[k] = end
		sys.Advance(next, u, trial, period)
		return c.Height(slices.Clone(u), next) + 1e-6*sys.Loss(next)
	}
	ends := sys.Disturbances[k].Range
	if harm(ends.Min) > harm(ends.Max) {
		return ends.Min
	}
	return ends.Max
}

func TestNoDisturbanceOrReferenceBreaksAPromise(t *testing.T) {
	const systems = 18
	kinds := map[string]int{}
	for seed := range uint64(systems) {
		random := rand.New(rand.NewPCG(seed, 13))
		text, period := randomDisturbed(random), []float64{0.02, 0.05, 0.2}[random.IntN(3)]
		t.Run(fmt.Sprint(seed), func(t *testing.T) {
			sys := robustText(t, text)
			c := Robust(sys, period, 0)
			kinds[fmt.Sprintf("%T", c)]++
			for run := 0; run < 6 && c.Terms().Basis != None; run++ {
				attack(t, sys, c, period, 300, random)
			}
		})
	}
	t.Log(kinds)
	if min(kinds["*promise.tube"], kinds["*promise.polygons"], kinds["*promise.cells"]) < systems/9 {
		t.Errorf("too few of the systems have a promise: %v", kinds)
	}
}

func TestTubeKeepsAnObstacleAndADiscOfControls(t *testing.T) {
	sys := robustText(t, `
gamma: 0.2
states:
  x: {range: [-2, 2], rate: vx}
  y: {range: [-2, 2], rate: vy}
  vx: {range: [-2, 2], weight: 0, rate: ax + dx - 0.2*vx*abs(vx)}
  vy: {range: [-2, 2], weight: 0, rate: ay + dy}
controls: {ax: {range: [-2, 2]}, ay: {range: [-2, 2]}}
disturbances: {dx: {range: [-0.2, 0.4]}, dy: {range: [-0.3, 0.3]}}
constraints:
  - ax^2 + ay^2 <= 4
  - (x - 1)^2 + (y - 1)^2 >= 0.25`)
	c, random := Robust(sys, 0.05, 0), rand.New(rand.NewPCG(1, 1))
	if height := c.Height(make([]float64, 2), []float64{0.4, -0.4, 0, 0}); !(height < 1) {
		t.Fatalf("the promise is %g, with the terms %+v", height, c.Terms())
	}
	for range 8 {
		attack(t, sys, c, 0.05, 200, random)
	}
}

// One period at the bound would turn the tilt past tan's pole, so the whole range has no certificate.
func TestNeedlesslyWideControlKeepsItsPromise(t *testing.T) {
	sys := robustText(t, `
gamma: 0.5
states:
  x: {range: [-2, 2], rate: v}
  v: {range: [-3, 3], weight: 0.3, rate: 9.81*tan(tilt) + push}
  tilt: {range: [-0.6, 0.6], weight: 0.5, rate: 10*(u - tilt)}
controls: {u: {range: [-50, 50]}}
disturbances: {push: {range: [-1, 1]}}`)
	c, random := Robust(sys, 0.01, 0), rand.New(rand.NewPCG(1, 1))
	x := []float64{0.5, 0, 0}
	height := c.Height(make([]float64, 1), x)
	if _, isNarrowed := c.(narrowed); !isNarrowed || !(height < 1) || c.Keeps(x, []float64{-5}, height) {
		t.Fatalf("a %T promises %g, with the terms %+v", c, height, c.Terms())
	}
	for range 8 {
		attack(t, sys, c, 0.01, 300, random)
	}
}

func TestDisturbedPendulumIsPromisedItsSwingUp(t *testing.T) {
	sys := robustText(t, `
gamma: 0.1
states:
  angle: {range: [-pi, pi], periodic: true, rate: speed}
  speed: {range: [-8, 8], weight: 0.3, rate: 15*sin(angle) + 3*torque + gust}
controls: {torque: {range: [-2, 2]}}
disturbances: {gust: {range: [-0.5, 0.5]}}`)
	c, random := Robust(sys, 0.01, 0), rand.New(rand.NewPCG(1, 1))
	hanging, u := []float64{math.Pi, 0}, []float64{0}
	height := c.Height(u, hanging)
	if !(height < 2*math.Pi) {
		t.Errorf("the promise from hanging is %g", height)
	}
	if allocations := testing.AllocsPerRun(20, func() { c.Keeps(hanging, u, c.Height(u, hanging)) }); allocations > 0 {
		t.Errorf("a step allocates %g times", allocations)
	}
	for range 4 {
		attack(t, sys, c, 0.01, 1000, random)
	}
}
