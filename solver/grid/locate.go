package grid

import "math"

// onNode is the share of a cell within which a point counts as on a node, so
// that rounding cannot bring in an infinite neighbour.
const onNode = 1e-9

// cell is where a coordinate lies on an axis.
type cell struct {
	low, high int     // the nodes on either side
	fraction  float64 // 0 at low, 1 at high
	width     float64
}

// locate returns the cell that holds x, or false if x is off the axis.
func (a *Axis) locate(x float64) (cell, bool) {
	last := len(a.Nodes) - 1
	first, end := a.Nodes[0], a.Nodes[last]
	if a.Period > 0 && !(x >= first && x <= end) {
		if x = math.Mod(x-first, a.Period); x < 0 {
			x += a.Period
		}
		if x += first; x > end {
			return newCell(last, 0, x-end, first+a.Period-end), true
		}
	}
	if !(x >= first && x <= end) {
		return cell{}, false
	}
	// The bisection has no branch, since a mispredicted one costs more than the whole step.
	low := 0
	for span := last; span > 1; span -= span / 2 {
		beyond := 0
		if a.Nodes[low+span/2] <= x {
			beyond = 1
		}
		low += span / 2 & -beyond
	}
	high := low + 1
	return newCell(low, high, x-a.Nodes[low], a.Nodes[high]-a.Nodes[low]), true
}

func newCell(low, high int, along, width float64) cell {
	fraction := along / width
	switch {
	case fraction < onNode:
		fraction = 0
	case fraction > 1-onNode:
		fraction = 1
	}
	return cell{low, high, fraction, width}
}

// Spacing returns the width of the cell at x, or of the nearest cell.
func (a *Axis) Spacing(x float64) float64 {
	c, _ := a.locate(a.clamp(x))
	return c.width
}

func (a *Axis) clamp(x float64) float64 {
	if a.Period > 0 {
		return x
	}
	return min(max(x, a.Nodes[0]), a.Nodes[len(a.Nodes)-1])
}
