package control

import (
	"math"

	"clvf/solver/system"
)

// steerBack writes to far the command at a state of the table near the observed
// one. Clamping each state alone keeps a far position from hiding the speed.
func (g *group) steerBack() {
	if g.lawDoesBetter(math.Inf(1)) {
		g.local.command(g.far, g.x)
		return
	}
	g.moveInside((*surface).isNear)
	g.local.command(g.law, g.x)
	g.filter.apply(g.far, g.law, g.law, g.x, g.surface)
}

const (
	// doubtful is the miss, as a share of the value, from which the table's command is checked against the law's.
	doubtful = 0.02
	// trialSteps is how long the law is tried, in half horizons.
	trialSteps = 24
)

// rescue replaces far, which misses the condition badly, by what is most likely
// to keep the state in the region, and returns the miss. A reference has no say in it.
func (g *group) rescue(miss float64, filtering bool) float64 {
	if filtering {
		miss = g.filter.apply(g.far, g.law, g.law, g.x, g.surface)
	}
	if g.lawDoesBetter(g.value + miss) {
		copy(g.far, g.law)
	}
	return miss
}

// lawDoesBetter runs the local law for a few horizons, and reports whether it
// keeps the limits and proves a value under the given one. Beside infinite nodes a
// coarse table can hide a good way out that one horizon does not get past.
func (g *group) lawDoesBetter(value float64) bool {
	if !g.local.trusted {
		return false
	}
	sys, x, u := g.System, g.trial, g.near
	dt := g.filter.far.horizon / 2
	growth, stepGrowth := 1.0, math.Exp(sys.Gamma*dt)
	copy(x, g.x)
	for step := range trialSteps {
		g.local.command(u, x)
		sys.Advance(x, u, nil, dt)
		if growth *= stepGrowth; !(growth*sys.Loss(x) < value) || !keepsLimits(sys, x) {
			return false
		}
		if step%4 == 3 && growth*g.surface.read(nil, x) < value {
			return true
		}
	}
	return false
}

func keepsLimits(sys *system.System, x []float64) bool {
	for i := range x {
		if s := &sys.States[i]; !s.Limits.Contains(x[i] + limitBuffer*(x[i]-s.Equilibrium)) {
			return false
		}
	}
	return true
}

// moveInside brings x into the ranges, then toward the equilibrium until it is inside.
func (g *group) moveInside(isInside func(*surface, []float64) bool) {
	const shrink, tries = 0.95, 100
	for i := range g.x {
		if state := &g.System.States[i]; !state.Periodic {
			g.x[i] = state.Range.Clamp(g.x[i])
		}
	}
	for try := 0; try < tries && !isInside(g.surface, g.x); try++ {
		g.System.Offset(g.x, g.x)
		for i := range g.x {
			g.x[i] = g.System.States[i].Equilibrium + shrink*g.x[i]
		}
	}
}
