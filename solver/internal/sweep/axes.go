package sweep

import (
	"math"
	"slices"

	"clvf/solver/grid"
)

// zones is how many runs of even spacing lie on each side of the equilibrium.
const zones = 3

// gridOf returns a grid of offsets with the given nodes on each axis. A periodic
// axis gets one more, so that both ends of its seam are nodes.
func (m *model) gridOf(shape []int, grading float64) *grid.Grid {
	axes := make([]grid.Axis, len(shape))
	for i, axis := range m.axes {
		axes[i].Nodes = gradedNodes(axis, axis.cells(shape[i]), grading)
	}
	return grid.New(axes...)
}

// cells returns how many cells a table with that many nodes has along the axis.
func (s span) cells(nodes int) int {
	if s.periodic {
		return nodes
	}
	return nodes - 1
}

// gradedNodes returns nodes of which one is zero, and whose spacing grows by
// the factor grading from there to the edges. Errors near the equilibrium are
// relatively larger, and e^(gamma t) carries them outward.
func gradedNodes(axis span, cells int, grading float64) []float64 {
	// The shorter side is a larger share of small values, so it gets more than its share of cells.
	left, right := math.Pow(-axis.low, 0.7), math.Pow(axis.high, 0.7)
	below := int(math.Round(float64(cells) * left / (left + right)))
	if left > 0 && right > 0 {
		below = min(max(below, 1), cells-1)
	}
	nodes := side(axis.low, below, grading)
	slices.Reverse(nodes)
	return slices.Concat(nodes, []float64{0}, side(axis.high, cells-below, grading))
}

// side returns the nodes after zero, up to edge.
func side(edge float64, cells int, grading float64) []float64 {
	nodes := make([]float64, cells)
	sum := 0.0
	for i := range nodes {
		zone := math.Floor(zones * (float64(i) + 0.5) / float64(cells))
		sum += math.Pow(grading, zone/(zones-1))
		nodes[i] = sum
	}
	for i := range nodes {
		nodes[i] = nodes[i] / sum * edge
	}
	return nodes
}
