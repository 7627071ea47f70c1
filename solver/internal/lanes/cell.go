package lanes

import (
	"math"
	"slices"
)

// Cell is a point in an array, between its entries.
type Cell struct {
	index     int   // the node that holds the first corner's index
	fractions []int // a node for each axis
	shape     []int
}

// Locate returns the cell at a position, counted in entries along each axis of a C-order array. It asks for one axis at
// a time, which keeps that in the accumulator. The position is clamped to the array, so no read can leave it.
func (b *Builder) Locate(position func(axis int) Value, shape []int) Cell {
	cell := Cell{shape: shape, fractions: make([]int, len(shape))}
	clamped := make([]int, len(shape))
	for axis, n := range shape {
		// Just short of the last entry, so that the cell's far corner exists.
		last := math.Nextafter32(float32(n-1), 0)
		at := b.add(node{op: opClamp, a: b.plain(position(axis)), c: last})
		clamped[axis], cell.fractions[axis] = at.node, b.Fraction(at).node
	}
	cell.index = b.plain(Const(0))
	stride := 1
	for axis, n := range slices.Backward(shape) {
		cell.index = b.add(node{op: opIndex, a: cell.index, r: clamped[axis], literal: int32(stride)}).node
		stride *= n
	}
	b.cells[cell.index] = cell
	return cell
}

// Interpolate returns the multilinear value in a cell of the array that starts
// at the given entry of the table.
func (b *Builder) Interpolate(cell Cell, start int) Value {
	size := 1
	for _, n := range cell.shape {
		size *= n
	}
	b.tableSize = max(b.tableSize, start+size)
	return b.blend(cell, 0, start, size)
}

func (b *Builder) blend(cell Cell, axis, start, size int) Value {
	fraction := cell.fractions[axis]
	if axis == len(cell.shape)-1 {
		return b.add(node{op: opLerp, a: fraction, r: cell.index, literal: int32(start)})
	}
	if axes := len(cell.shape) - axis; cellHandler(b.set, axes) != 0 {
		return b.add(node{op: opCell, r: cell.index, k: float32(axes), literal: int32(start)})
	}
	stride := size / cell.shape[axis]
	low := b.blend(cell, axis+1, start, stride)
	high := b.blend(cell, axis+1, start+stride, stride)
	return b.add(node{op: opMulAdd, a: b.plain(b.Sub(high, low)), r: fraction, s: low.node})
}
