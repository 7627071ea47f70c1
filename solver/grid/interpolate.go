package grid

import "math"

// Interpolate returns the multilinear value at x. It is +Inf off the grid, and
// wherever a node that carries weight is +Inf.
func (g *Grid) Interpolate(values []float32, x []float64) float64 {
	var cells [MaxAxes]cell
	if !g.locate(&cells, x) {
		return math.Inf(1)
	}
	return g.blend(values, &cells, 0, 0)
}

// Gradient writes the gradient at x to dst, by central differences over half a
// cell, which vary continuously with x. Beside an edge or an infinite node the
// difference is one-sided. Where the value is infinite the gradient is zero.
func (g *Grid) Gradient(dst []float64, values []float32, x []float64) {
	clear(dst[:len(g.Axes)])
	var cells [MaxAxes]cell
	if !g.locate(&cells, x) {
		return
	}
	for i := range g.Axes {
		axis, here := &g.Axes[i], cells[i]
		reach := axis.reach(here)
		var at, value [2]float64
		for side, step := range [2]float64{-reach, reach} {
			at[side] = axis.clamp(x[i] + step)
			cells[i], _ = axis.locate(at[side])
			if value[side] = g.blend(values, &cells, 0, 0); math.IsInf(value[side], 1) {
				cells[i] = here
				at[side], value[side] = x[i], g.blend(values, &cells, 0, 0)
			}
		}
		cells[i] = here
		if at[1] > at[0] && !math.IsInf(value[0]+value[1], 1) {
			dst[i] = (value[1] - value[0]) / (at[1] - at[0])
		}
	}
}

// reach returns half the local spacing, blended so that it has no jump at a node.
func (a *Axis) reach(c cell) float64 {
	before, after := c.width, c.width
	if c.low > 0 {
		before = a.Nodes[c.low] - a.Nodes[c.low-1]
	}
	if c.high+1 < len(a.Nodes) {
		after = a.Nodes[c.high+1] - a.Nodes[c.high]
	}
	return (c.width + before + c.fraction*(after-before)) / 4
}

func (g *Grid) locate(cells *[MaxAxes]cell, x []float64) (ok bool) {
	for i := range g.Axes {
		if cells[i], ok = g.Axes[i].locate(x[i]); !ok {
			return false
		}
	}
	return true
}

// blend interpolates along the axes from axis on, the earlier ones being fixed by index.
func (g *Grid) blend(values []float32, cells *[MaxAxes]cell, axis, index int) float64 {
	c := &cells[axis]
	low, high := index+c.low*g.strides[axis], index+c.high*g.strides[axis]
	if axis == len(g.Axes)-1 {
		return mix(float64(values[low]), float64(values[high]), c.fraction)
	}
	if axis == len(g.Axes)-2 {
		last := &cells[axis+1]
		return mix(
			mix(float64(values[low+last.low]), float64(values[low+last.high]), last.fraction),
			mix(float64(values[high+last.low]), float64(values[high+last.high]), last.fraction),
			c.fraction)
	}
	return mix(g.blend(values, cells, axis+1, low), g.blend(values, cells, axis+1, high), c.fraction)
}

// mix is linear interpolation in which an infinite end without weight is ignored.
func mix(a, b, fraction float64) float64 {
	switch fraction {
	case 0:
		return a
	case 1:
		return b
	}
	return a*(1-fraction) + b*fraction
}
