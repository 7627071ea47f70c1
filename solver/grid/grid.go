// Package grid holds the rectangular grids on which values are stored, and
// reads a value and its gradient between the nodes.
//
// Axes need not be evenly spaced. Values are in C order, so the last axis
// varies fastest, and +Inf marks a node that has no finite value.
package grid

import "slices"

// MaxAxes is the largest dimension of a grid.
const MaxAxes = 6

// Axis is the nodes along one coordinate.
type Axis struct {
	// Nodes increase, and there are at least two.
	Nodes []float64
	// Period is zero unless the axis wraps. Then one more cell joins the last
	// node to Nodes[0] + Period.
	Period float64
}

// Uniform returns n evenly spaced nodes from low to high.
func Uniform(low, high float64, n int) Axis {
	nodes := make([]float64, n)
	for i := range nodes {
		nodes[i] = low + (high-low)*float64(i)/float64(n-1)
	}
	nodes[n-1] = high
	return Axis{Nodes: nodes}
}

// Grid is the product of its axes. It is not changed after New.
type Grid struct {
	Axes    []Axis
	strides [MaxAxes]int
	size    int
}

// New returns the grid with the given axes. It panics unless there are
// between one and MaxAxes of them.
func New(axes ...Axis) *Grid {
	if len(axes) == 0 || len(axes) > MaxAxes {
		panic("grid: bad number of axes")
	}
	g := &Grid{Axes: slices.Clone(axes), size: 1}
	for i, axis := range slices.Backward(axes) {
		g.strides[i] = g.size
		g.size *= len(axis.Nodes)
	}
	return g
}

// Len returns the number of nodes.
func (g *Grid) Len() int { return g.size }

// Shape returns the number of nodes on each axis.
func (g *Grid) Shape() []int {
	shape := make([]int, len(g.Axes))
	for i, axis := range g.Axes {
		shape[i] = len(axis.Nodes)
	}
	return shape
}

// Stride returns the distance in the values between neighbours along an axis.
func (g *Grid) Stride(axis int) int { return g.strides[axis] }

// Point writes the coordinates of the node with the given index to dst.
func (g *Grid) Point(dst []float64, index int) {
	for i, axis := range g.Axes {
		dst[i] = axis.Nodes[index/g.strides[i]]
		index %= g.strides[i]
	}
}
