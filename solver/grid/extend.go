package grid

import "math"

// Extend carries Interpolate past the edge of the finite values, so that a
// controller can tell which way leads back. It returns the weighted mean of
// the finite nodes around the nearest point of the grid, and about how many
// cells x lies beyond the finite values. Where no node around is finite, the
// value is +Inf.
func (g *Grid) Extend(values []float32, x []float64) (value, beyond float64) {
	var cells [MaxAxes]cell
	for i := range g.Axes {
		nearest := g.Axes[i].clamp(x[i])
		var ok bool
		if cells[i], ok = g.Axes[i].locate(nearest); !ok {
			return math.Inf(1), 1
		}
		beyond += math.Abs(x[i]-nearest) / cells[i].width
	}
	if value = g.blend(values, &cells, 0, 0); !math.IsInf(value, 1) {
		return value, beyond
	}
	sum, weight := g.blendFinite(values, &cells, 0, 0)
	if weight > 0 {
		value = sum / weight
	}
	return value, beyond + max(0, 1-weight)
}

// blendFinite is blend over the finite nodes alone. It also returns their total weight.
func (g *Grid) blendFinite(values []float32, cells *[MaxAxes]cell, axis, index int) (sum, weight float64) {
	if axis == len(g.Axes) {
		if values[index] > math.MaxFloat32 {
			return 0, 0
		}
		return float64(values[index]), 1
	}
	c := &cells[axis]
	lowSum, lowWeight := g.blendFinite(values, cells, axis+1, index+c.low*g.strides[axis])
	highSum, highWeight := g.blendFinite(values, cells, axis+1, index+c.high*g.strides[axis])
	return mix(lowSum, highSum, c.fraction), mix(lowWeight, highWeight, c.fraction)
}

// Ceiling returns the highest node of the cell at x, or +Inf off the grid. Far
// above the interpolated value, it tells of a jump that the grid has smoothed over.
func (g *Grid) Ceiling(values []float32, x []float64) float64 {
	var cells [MaxAxes]cell
	if !g.locate(&cells, x) {
		return math.Inf(1)
	}
	var corners [1 << MaxAxes]int
	count := 1
	for i := range g.Axes {
		low, high := cells[i].low, cells[i].high
		switch cells[i].fraction {
		case 0:
			high = low
		case 1:
			low = high
		}
		for k := range count {
			corners[count+k] = corners[k] + high*g.strides[i]
			corners[k] += low * g.strides[i]
		}
		count *= 2
	}
	highest := values[corners[0]]
	for _, corner := range corners[1:count] {
		if values[corner] > highest {
			highest = values[corner]
		}
	}
	return float64(highest)
}
