package sweep

import (
	"context"
	"math"
	"testing"

	"clvf/internal/numeric/lqr"
	"clvf/solver/grid"
	"clvf/solver/internal/lanes"
	"clvf/solver/internal/simd"
	"clvf/solver/system"
)

func parse(t testing.TB, text string) *system.System {
	t.Helper()
	sys, err := system.Parse("test.yaml", []byte(text), system.Overrides{})
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

// everyFunction has each operation that a rate can hold.
const everyFunction = `
gamma: 0.2
states:
  a: {range: [-1, 1], rate: "b + tan(a)/4 + a^3 - sinh(b)/3 + atan2(a, 2 + b)"}
  b:
    range: [-1, 1]
    rate: sin(3*a)*cos(b) + u/(2 + a)^2 + exp(a) - cosh(b) + tanh(30*b)/9 + log(2 + a) - log(2) + asin(a/2)*acos(b/2) + atan(c - 2)
  c:
    range: [1, 3]
    equilibrium: 2
    rate: min(a, b) + max(a, 2*b) + abs(a)*sign(b) + sqrt(c) - sqrt(2) + c^1.5 - 2^1.5 + c^a - 1
controls: {u: {range: [-1, 2]}}`

func TestCompiledRatesMatchTheSystemOnEveryInstructionSet(t *testing.T) {
	sys := parse(t, everyFunction)
	for _, set := range simd.Available() {
		m := newModel(sys, 1)
		m.set = set
		f := m.newField(m.gridOf([]int{6, 6, 7}, 2), 1)
		p := f.start()
		p.z = p.stage(p.z, []lanes.Value{lanes.Const(0.3)}, nil, 0, func(_ int, rate lanes.Value) lanes.Value { return rate })
		p.writeState()
		program := f.compile(p.Builder)
		machine := lanes.NewMachine(program)
		f.loadRun(machine, 0, f.grid.Len())
		machine.Run(program, nil)
		x, want := make([]float64, 3), make([]float64, 3)
		for node := range f.grid.Len() {
			f.stateGrid().Point(x, node)
			sys.Rate(want, x, []float64{0.3}, nil)
			for i := range want {
				if got := float64(machine.Register(f.stateRegister(i))[node]); !(math.Abs(got-want[i]) < 1e-4) {
					t.Fatalf("%s: rate %d at %v is %g, want %g", set, i, x, got, want[i])
				}
			}
		}
	}
}

// solvedField returns a coarse field of a built-in system's first part.
func solvedField(t testing.TB, name string, nodes int, set simd.Set) *field {
	t.Helper()
	sys, err := system.Load(name, system.Overrides{})
	if err != nil {
		t.Fatal(err)
	}
	sys = sys.Split()[0].System
	m, law, ctx := newModel(sys, 1), lqr.Design(sys.Linearization()), context.Background()
	m.set = set
	n := len(sys.States)
	f := m.newField(m.gridOf(evenShape(make([]int, n), math.Pow(float64(nodes), float64(n))), 2), len(sys.Controls))
	if f.begin(ctx, law) != nil || f.seed(ctx, law) != nil {
		t.Fatal("no start")
	}
	if end, err := f.newSearch(false).settle(ctx, 1, func(float64) {}); err != nil || !end.converged {
		t.Fatal(end, err)
	}
	return f
}

func TestVectorRolloutsMatchPlainGo(t *testing.T) {
	f := solvedField(t, "quadrotor_10d", 9, simd.Best())
	points := f.sample(f.valueCap)
	rolledOut := func() []float64 {
		program, costs := f.trialRollout(), make([]float64, len(points))
		f.eachBatch(program, points, func(m *lanes.Machine, first, end int) {
			m.Register(f.controlRegister(0)).Fill(0)
			m.Run(program, f.data)
			for lane := range end - first {
				costs[first+lane] = float64(m.Register(costRegister)[lane])
			}
		})
		return costs
	}
	f.set = simd.Plain
	want := rolledOut()
	for _, f.set = range simd.Available() {
		for i, got := range rolledOut() {
			if math.Abs(got/want[i]-1) > 1e-3 {
				t.Fatalf("%s: the rollout from %v costs %g, want %g", f.set, points[i], got, want[i])
			}
		}
	}
}

func TestMarchedValueOfAFiniteHorizonHasItsClosedForm(t *testing.T) {
	// From x > 1 the best control leaves 1 + (x - 1) e^t.
	sys := parse(t, "gamma: 0.3\nstates: {x: {range: [-4, 4], rate: x + u}}\ncontrols: {u: {range: [-1, 1]}}")
	g := grid.New(grid.Uniform(-4, 4, 801))
	m := NewMarcher(sys, g, 0.1)
	now, next := make([]float32, g.Len()), make([]float32, g.Len())
	m.Start(now)
	for range 10 {
		m.Step(next, now)
		now, next = next, now
	}
	for x, want := range map[float64]float64{0.5: 0.5, -1.5: math.Exp(0.3) * (1 + 0.5*math.E), 3.5: math.Inf(1)} {
		if got := g.Interpolate(now, []float64{x}); got != want && !(math.Abs(got/want-1) < 1e-3) {
			t.Errorf("at %g: %g, want %g", x, got, want)
		}
	}
}

// BenchmarkRay times the inner loop on the quadrotor's X subsystem.
func BenchmarkRollout(b *testing.B) {
	f := solvedField(b, "quadrotor_10d", 21, simd.Best())
	for _, f.set = range simd.Available() {
		b.Run(string(f.set), func(b *testing.B) {
			program := f.trialRollout()
			machine := lanes.NewMachine(program)
			first := 0
			for b.Loop() {
				first = (first + lanes.Width) % (f.own - lanes.Width)
				f.loadRun(machine, first, first+lanes.Width)
				machine.Run(program, f.data)
			}
			b.ReportMetric(float64(b.Elapsed().Nanoseconds())/float64(b.N*lanes.Width*len(f.steps())), "ns/step")
		})
	}
}
