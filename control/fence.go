package control

import (
	"math"

	"clvf/solver/grid"
	"clvf/solver/system"
)

// A fence stands a little inside a hard limit, so that no peak between two tested instants can cross it.
type fence struct {
	axis int
	at   float64
	cell float64 // the grid's spacing there, negative for a lower limit
}

func fencesOf(axis int, state *system.State, nodes *grid.Axis) (fences []fence) {
	for side, limit := range [...]float64{state.Limits.Min, state.Limits.Max} {
		if isFinite(limit) && !state.Periodic {
			cell := nodes.Spacing(limit)
			buffer := min(cell, math.Abs(limit-state.Equilibrium)) / 4
			outward := float64(2*side - 1)
			fences = append(fences, fence{axis, limit - outward*buffer, outward * cell})
		}
	}
	return fences
}

// breach returns by how many cells x lies beyond the fences.
func breach(fences []fence, x []float64) (cells float64) {
	for _, f := range fences {
		cells += max(0, (x[f.axis]-f.at)/f.cell)
	}
	return cells
}
