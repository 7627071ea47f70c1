package lanes

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"clvf/solver/internal/simd"
)

// mirrored is a value in a program beside what float64 arithmetic makes of it.
type mirrored struct {
	value Value
	want  [Width]float64
}

func mirror(v Value, f func(lane int) float64) mirrored {
	m := mirrored{value: v}
	for lane := range m.want {
		m.want[lane] = f(lane)
	}
	return m
}

func randomOperation(b *Builder, random *rand.Rand, x, y mirrored) mirrored {
	k := 2*random.Float64() - 1
	operations := []struct {
		build func() Value
		want  func(x, y float64) float64
	}{
		{func() Value { return b.Add(x.value, y.value.Times(k)) }, func(x, y float64) float64 { return x + k*y }},
		{func() Value { return b.Sub(x.value.Plus(k), y.value) }, func(x, y float64) float64 { return x + k - y }},
		{func() Value { return b.Mul(x.value, y.value.Times(k)) }, func(x, y float64) float64 { return x * y * k }},
		{func() Value { return b.Div(x.value, b.Abs(y.value).Plus(1)) }, func(x, y float64) float64 { return x / (math.Abs(y) + 1) }},
		{func() Value { return b.Min(x.value, y.value) }, math.Min},
		{func() Value { return b.Max(x.value.Times(k), y.value) }, func(x, y float64) float64 { return max(k*x, y) }},
		{func() Value { return b.Clamp(x.value, k-1, k+1) }, func(x, _ float64) float64 { return min(max(x, k-1), k+1) }},
		{func() Value { return b.Sqrt(b.Abs(x.value).Plus(1)) }, func(x, _ float64) float64 { return math.Sqrt(math.Abs(x) + 1) }},
		{func() Value { return b.AddHinge(x.value, 2*k, y.value, k) }, func(x, y float64) float64 { return x + 2*k*max(y-k, 0) }},
		{func() Value { return b.MaxAbs(x.value, y.value.Times(k)) }, func(x, y float64) float64 { return max(x, math.Abs(k*y)) }},
		{func() Value { return b.AddDistance(x.value, k, y.value, b.Clamp(y.value, k-1, k)) }, func(x, y float64) float64 { return x + k*max(k-1-y, y-k, 0) }},
		{func() Value { return b.AddDistance(x.value, k, x.value, y.value) }, func(x, y float64) float64 { return x + k*math.Abs(x-y) }},
		{func() Value { return b.Call(math.Hypot, x.value, y.value) }, math.Hypot},
		{func() Value { return Const(k) }, func(_, _ float64) float64 { return k }},
	}
	op := operations[random.IntN(len(operations))]
	return mirror(op.build(), func(lane int) float64 { return op.want(x.want[lane], y.want[lane]) })
}

func forEachSet(t *testing.T, test func(t *testing.T, set simd.Set)) {
	for _, set := range simd.Available() {
		t.Run(string(set), func(t *testing.T) { test(t, set) })
	}
}

// runOn compiles b, fills the first registers, and runs it.
func runOn(b *Builder, table []float32, inputs ...mirrored) *Machine {
	program := b.Compile(len(inputs))
	m := NewMachine(program)
	for r, input := range inputs {
		for lane, x := range input.want {
			m.Register(Register(r))[lane] = float32(x)
		}
	}
	m.Run(program, table)
	return m
}

func expect(t *testing.T, got *Lanes, want [Width]float64, tolerance float64) {
	t.Helper()
	for lane := range got {
		if !(math.Abs(float64(got[lane])-want[lane]) <= tolerance*(1+math.Abs(want[lane]))) {
			t.Fatalf("lane %d is %g, want %g", lane, got[lane], want[lane])
		}
	}
}

func TestRandomProgramsAgreeWithFloat64(t *testing.T) {
	forEachSet(t, func(t *testing.T, set simd.Set) {
		const named = 3
		random := rand.New(rand.NewPCG(1, 2))
		for range 200 {
			b := NewBuilder(set)
			var pool []mirrored
			for r := range Register(named) {
				pool = append(pool, mirror(b.Read(r), func(int) float64 { return 2*random.Float64() - 1 }))
			}
			for range 25 {
				pool = append(pool, randomOperation(b, random, pool[random.IntN(len(pool))], pool[len(pool)-1-random.IntN(2)]))
			}
			outputs := []mirrored{pool[len(pool)-1], pool[0], pool[random.IntN(len(pool))]}
			for r, output := range outputs {
				b.Write(Register(r), output.value)
			}
			m := runOn(b, nil, pool[:named]...)
			for r, output := range outputs {
				expect(t, m.Register(Register(r)), output.want, 1e-3)
			}
		}
	})
}

func TestInterpolationIsExactForAMultilinearTableAndStaysInsideIt(t *testing.T) {
	for axes := 1; axes <= 6; axes++ {
		forEachSet(t, func(t *testing.T, set simd.Set) { checkInterpolation(t, set, []int{3, 2, 5, 4, 2, 3}[:axes]) })
	}
}

func checkInterpolation(t *testing.T, set simd.Set, shape []int) {
	const start = 7
	f := func(at func(axis int) float64) float64 {
		sum, product := 0.0, 1.0
		for axis := range shape {
			sum, product = sum+float64(axis+1)*at(axis), product*(1+at(axis)/float64(axis+2))
		}
		return sum + product
	}
	strides := make([]int, len(shape))
	size := 1
	for axis, n := range slices.Backward(shape) {
		strides[axis], size = size, size*n
	}
	table := make([]float32, start+size)
	for i := range size {
		table[start+i] = float32(f(func(axis int) float64 { return float64(i / strides[axis] % shape[axis]) }))
	}
	random := rand.New(rand.NewPCG(3, 4))
	b := NewBuilder(set)
	var inputs []mirrored
	var position []Value
	for axis, n := range shape {
		input := mirror(b.Read(Register(axis)), func(int) float64 { return float64(n+1)*random.Float64() - 1 })
		copy(input.want[axis:], []float64{math.NaN(), math.Inf(1), math.Inf(-1), 1e30})
		inputs, position = append(inputs, input), append(position, input.value)
	}
	b.Write(0, b.Interpolate(b.Locate(func(axis int) Value { return position[axis] }, shape), start))
	want := mirror(Value{}, func(lane int) float64 {
		return f(func(axis int) float64 {
			if x := inputs[axis].want[lane]; x > 0 {
				return min(x, float64(shape[axis]-1))
			}
			return 0
		})
	})
	expect(t, runOn(b, table, inputs...).Register(0), want.want, 1e-5)
}

func TestPolynomialsFollowSmoothFunctionsAndRefuseOthers(t *testing.T) {
	cases := []struct {
		f         func(float64) float64
		low, high float64
		fits      bool
	}{
		{math.Sin, -4, 4, true}, {math.Cos, -4, 4, true}, {math.Tan, -0.8, 0.8, true}, {math.Exp, -1, 2, true},
		{math.Log, 1, 5, true}, {math.Log, -1, 1, false}, {math.Tanh, -50, 50, false}, {math.Tan, -2, 2, false},
	}
	forEachSet(t, func(t *testing.T, set simd.Set) {
		for i, c := range cases {
			b := NewBuilder(set)
			x := mirror(b.Read(0), func(lane int) float64 { return c.low + (c.high-c.low)*float64(lane)/(Width-1) })
			p := Fit(c.f, c.low, c.high)
			if fits := p != nil; fits != c.fits {
				t.Fatalf("case %d: fits is %v", i, fits)
			}
			if p != nil {
				y := b.Evaluate(p, x.value)
				b.Write(0, y)
				expect(t, runOn(b, nil, x).Register(0), mirror(y, func(lane int) float64 { return c.f(x.want[lane]) }).want, 5e-5)
			}
		}
	})
}
