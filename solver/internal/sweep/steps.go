package sweep

import "math"

// A rollout's steps follow from the system's time scales and the grid.
const (
	// cellsPerStep is how many cells the fastest state crosses in the first step.
	cellsPerStep = 3
	// stretch is the factor by which each step is longer than the one before. The first control matters most.
	stretch = 1.06
	// maxStretch bounds a step in units of the first. A node's control may remove a whole error in the first step.
	// Held for over twice as long it would leave a larger one, and the rollouts would swing about the equilibrium.
	maxStretch = 2
	// rolloutSpan is the time that a rollout should cover, in units of the slowest motion's time scale.
	rolloutSpan        = 0.35
	minSteps, maxSteps = 4, 20
	maxDisturbedSteps  = 24
	// disturbedStretch is stretch against a disturbance, where the control is held and so needs no short steps.
	disturbedStretch = 1.35
)

// crossing returns the least time in which a typical cell is crossed.
func (f *field) crossing() float64 {
	crossing := math.Inf(1)
	for i, axis := range f.grid.Axes {
		crossing = min(crossing, 2/float64(len(axis.Nodes)-1)/f.scales.Speeds[i])
	}
	return crossing
}

// steps returns the lengths of the steps that a rollout takes on the field's grid.
func (f *field) steps() []float64 {
	first := min(cellsPerStep*f.crossing(), f.scales.LongestStep)
	if len(f.disturbanceCorners) > 1 {
		return f.disturbedSteps(min(first, f.firstStep, f.longestHold))
	}
	// Where the fastest state is far faster than the slowest, the span sets the steps, and not the cells.
	first = max(first, f.coveringStep(maxSteps)/maxStretch)
	return f.growingSteps(first, stretch, min(maxStretch*first, f.scales.LongestStep), minSteps, maxSteps)
}

// disturbedSteps grow so quickly that they reach the covering step after two thirds of the most steps.
func (f *field) disturbedSteps(first float64) []float64 {
	factor := math.Pow(f.coveringStep(maxDisturbedSteps)/first, 1.5/maxDisturbedSteps)
	return f.growingSteps(first, max(factor, disturbedStretch), f.scales.LongestStep, 1, maxDisturbedSteps)
}

// coveringStep returns the length to which that many steps must grow to cover the span, if they can.
func (m *model) coveringStep(count int) float64 {
	return min(2*m.wantedSpan()/float64(count), m.scales.LongestStep)
}

func (m *model) growingSteps(dt, factor, longest float64, least, most int) []float64 {
	var steps []float64
	for left := m.wantedSpan(); len(steps) < least || left > dt/2 && len(steps) < most; {
		steps = append(steps, dt)
		left -= dt
		dt = min(dt*factor, longest)
	}
	return steps
}

// wantedSpan returns the time that a rollout should cover. It is kept so short that e^(gamma t) stays modest.
func (m *model) wantedSpan() float64 {
	return min(rolloutSpan/m.slowest, 5/m.gamma, m.longestHold)
}
