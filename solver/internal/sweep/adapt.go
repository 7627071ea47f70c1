package sweep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"clvf/solver/grid"
)

// nextGrid returns a grid of about the given size that suits what the field has
// shown: each axis gets nodes, and each stretch of an axis gets cells, in step
// with the interpolation error there. Fixed has the node counts that are not free.
func (f *field) nextGrid(size float64, fixed []int) *grid.Grid {
	rough := f.roughness()
	total := 0.0
	for _, cells := range rough {
		total += floats.Sum(cells)
	}
	wanted, open := make([]float64, len(rough)), 0.0
	for i, cells := range rough {
		wanted[i] = float64(fixed[i])
		if fixed[i] == 0 {
			// The error falls with the square of the spacing. A smooth axis still keeps some nodes.
			share := floats.Sum(cells)/max(total, math.SmallestNonzeroFloat64) + 0.05/float64(len(rough))
			wanted[i] = float64(len(cells)+1) * math.Sqrt(share)
			open++
		}
		size /= wanted[i]
	}
	axes := make([]grid.Axis, len(rough))
	for i, old := range f.grid.Axes {
		cells := f.axes[i].cells(fixed[i])
		if fixed[i] == 0 {
			cells = max(2*int(math.Round((wanted[i]*math.Pow(size, 1/open)-1)/2)), minCells)
		}
		axes[i].Nodes = spread(old.Nodes, demand(old.Nodes, rough[i]), cells, f.sys.IsOdd())
	}
	return grid.New(axes...)
}

const minCells = 6

// demand returns how many new cells each old one should get, up to a factor.
func demand(nodes, rough []float64) []float64 {
	// The power lies between those that are best for a smooth value (1/3) and for one with creases (1/2).
	const power, evenShare = 0.4, 0.3
	demand := make([]float64, len(rough))
	for k := range demand {
		demand[k] = math.Pow(rough[k], power)
	}
	even := (evenShare*floats.Sum(demand) + 1e-12) / (nodes[len(nodes)-1] - nodes[0])
	for k := range demand {
		demand[k] += even * (nodes[k+1] - nodes[k])
	}
	return demand
}

// roughness returns, for each cell of each axis, about how much its width adds
// to the relative error of interpolating the field, up to a common factor.
func (f *field) roughness() [][]float64 {
	values := f.values()
	rough := make([][]float64, len(f.nodes))
	for i, nodes := range f.nodes {
		rough[i] = make([]float64, len(nodes)-1)
	}
	// Values under this share of the largest loss all count alike. The higher gamma is, the more their errors grow.
	low := 0.2 / (1 + 1.3*f.gamma/f.slowest)
	var at [grid.MaxAxes]int
	for node := range f.someNodes(30_000) {
		v := values[node]
		if v <= 0 || float64(v) >= f.valueCap {
			continue
		}
		// Trajectories spend their time at low values, of which there is little volume.
		weight, lowness, rest := 1.0, 1/(float64(v)/f.maxLoss+low), uint32(node)
		for i, nodes := range slices.Backward(f.nodes) {
			at[i], rest = int(rest%uint32(len(nodes))), rest/uint32(len(nodes))
			weight *= float64(nodes[min(at[i]+1, len(nodes)-1)]-nodes[max(at[i]-1, 0)]) / (f.axes[i].high - f.axes[i].low) * lowness
		}
		for i, nodes := range f.nodes {
			k, stride := at[i], f.grid.Stride(i)
			if k == 0 || k == len(nodes)-1 {
				continue
			}
			before, after := nodes[k]-nodes[k-1], nodes[k+1]-nodes[k]
			bend := math.Abs(float64((values[node+stride]-v)/after - (v-values[node-stride])/before))
			// The cap keeps the jump at the region's edge from taking all the nodes.
			width := float64(before + after)
			scaled := weight * min(bend*width/float64(v), 1) / (width * width)
			rough[i][k-1] += scaled * float64(before*before)
			rough[i][k] += scaled * float64(after*after)
		}
	}
	if f.own < f.grid.Len() { // the other half mirrors this one
		for _, cells := range rough {
			floats.Add(cells, reversed(cells))
		}
	}
	return rough
}
