package sweep

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"

	"clvf/internal/numeric/timescale"
	"clvf/solver/system"
)

// A control that can move a state far faster than anything else moves would set every step length, and yet lower
// the value little more than a weaker one. So a solve uses a control only up to the larger of these speeds.
const (
	overDrift   = 2  // times the fastest motion with the controls at rest
	overSlowest = 30 // times the slowest motion
	// leastExcess is how many times too strong a control must be for it to be narrowed at all.
	leastExcess = 1.5
)

// Narrowed returns the system with each needlessly wide control range shrunk toward its equilibrium.
// Generosity multiplies what is kept. If no range is too wide, it returns sys itself.
func Narrowed(sys *system.System, generosity float64) *system.System {
	if !sys.IsAffine() {
		return sys
	}
	// With few exceptions no control is that much faster than the slowest motion, which is quickly seen.
	whole := sys.TimeScales()
	slowest := slowestMotion(sys, whole)
	if whole.Fastest() < leastExcess*overSlowest*slowest {
		return sys
	}
	drift := onlyControl(sys, -1).TimeScales()
	allowed := generosity * max(overDrift/drift.LongestStep, overSlowest*slowest)
	narrowed := *sys
	narrowed.Controls = slices.Clone(sys.Controls)
	for j, control := range sys.Controls {
		share := allowed / onlyControl(sys, j).TimeScales().Fastest()
		if share*leastExcess < 1 {
			// Both sides keep the same amount, as far as they have it.
			kept, r := share*control.Range.Width()/2, control.Range
			narrowed.Controls[j].Range = system.Interval{Min: r.Clamp(control.Equilibrium - kept), Max: r.Clamp(control.Equilibrium + kept)}
		}
	}
	if slices.Equal(narrowed.Controls, sys.Controls) {
		return sys
	}
	return &narrowed
}

// onlyControl returns the system with every other control held at its equilibrium.
func onlyControl(sys *system.System, free int) *system.System {
	held := *sys
	held.Controls = slices.Clone(sys.Controls)
	for j, control := range sys.Controls {
		if j != free {
			held.Controls[j].Range = system.Interval{Min: control.Equilibrium, Max: control.Equilibrium}
		}
	}
	return &held
}

// slowestMotion returns the speed of the slowest state, or that of the drift across the controls' directions if it is
// less. Strong controls that act on every state make them all fast, but not a combination such as a converter's energy.
// That drift counts as no slower than gamma, since a run cannot wait for it longer.
func slowestMotion(sys *system.System, scales timescale.Scales) float64 {
	const samples, rounding = 64, 1e-9
	n, m := len(sys.States), len(sys.Controls)
	random := rand.New(rand.NewPCG(1, 1))
	x, f, g := make([]float64, n), make([]float64, n), make([]float64, n*m)
	scaled, across := make([]float64, n*m), 0.0
	directions := slices.Collect(slices.Chunk(scaled, n))
	for range samples {
		for i, s := range sys.States {
			x[i] = s.Range.Min + random.Float64()*s.Range.Width()
		}
		sys.Affine(f, g, nil, x)
		for i, s := range sys.States {
			f[i] /= s.Range.Width() / 2
			for j := range directions {
				directions[j][i] = g[i*m+j] / s.Range.Width()
			}
		}
		// Gram and Schmidt's method takes each direction out of the later ones and out of the drift.
		negligible := rounding * floats.Norm(scaled, 2)
		for j, direction := range directions {
			if length := floats.Norm(direction, 2); length > negligible {
				floats.Scale(1/length, direction)
				for _, later := range append(slices.Clone(directions[j+1:]), f) {
					floats.AddScaled(later, -floats.Dot(later, direction), direction)
				}
			}
		}
		if speed := floats.Norm(f, 2); speed < math.Inf(1) {
			across += speed / samples
		}
	}
	if across <= rounding*scales.Slowest() {
		return scales.Slowest()
	}
	return min(scales.Slowest(), max(across, sys.Gamma))
}
