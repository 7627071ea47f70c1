package system_test

import (
	"math"
	"testing"

	"clvf/solver/system"
)

// A current with a time constant of 0.5 ms, whose exact step is known.
func TestSubstepsAreAccurateHoweverWideTheControlIs(t *testing.T) {
	const text = `
gamma: 0.1
parameters: {most: 12}
states: {i: {range: [-8, 8], rate: 1000*u - 2000*i}}
controls: {u: {range: [-most, most]}}`
	const period, start, voltage = 0.001, -7, 12
	want := voltage/2 + (start-voltage/2)*math.Exp(-2000*period)
	for _, most := range []float64{12, 1200, 120_000} {
		sys, err := system.Parse("test.yaml", []byte(text), system.Overrides{Parameters: map[string]float64{"most": most}})
		if err != nil {
			t.Fatal(err)
		}
		count, accurate := sys.Substeps(period)
		x := []float64{start}
		for range count {
			sys.Advance(x, []float64{voltage}, nil, period/float64(count))
		}
		if !accurate || count > 64 || math.Abs(x[0]-want) > 16e-7 {
			t.Errorf("up to %g V: %d substeps (accurate: %v) end at %g, want %g", most, count, accurate, x[0], want)
		}
	}
}
