package sweep

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"clvf/solver/grid"
)

// roughness returns, for each axis and each of its cells, how much that cell's
// width adds to the mean relative error of interpolating the field.
func (f *field) roughness() [][]float64 {
	values := f.values()
	rough := make([][]float64, len(f.nodes))
	for i, nodes := range f.nodes {
		rough[i] = make([]float64, len(nodes)-1)
	}
	shares := f.shares()
	total, clip := 0.0, 1.0
	var at [grid.MaxAxes]int
	// Every node of a large grid would tell no more than these, whose step is prime to any axis.
	for node := 0; node < len(values); node += samplingStep(len(values)) {
		v := float64(values[node]) + f.floor
		if v <= 0 || v >= f.cut {
			continue
		}
		weight := f.relevance(v)
		for i := range f.nodes {
			at[i] = node / f.grid.Stride(i) % len(f.nodes[i])
			weight *= shares[i][at[i]]
		}
		total += weight
		for i, nodes := range f.nodes {
			k, stride := at[i], f.grid.Stride(i)
			if k == 0 || k == len(nodes)-1 {
				continue
			}
			before, after := nodes[k]-nodes[k-1], nodes[k+1]-nodes[k]
			bend := math.Abs(float64((values[node+stride]-values[node])/after - (values[node]-values[node-stride])/before))
			bend = min(bend*float64(before+after)/2/v, clip) / float64(before+after) * weight / 12
			rough[i][k-1] += bend * float64(before*before) / float64(before+after) * 2
			rough[i][k] += bend * float64(after*after) / float64(before+after) * 2
		}
	}
	for _, cells := range rough {
		for k := range cells {
			cells[k] /= max(total, math.SmallestNonzeroFloat64)
		}
	}
	return rough
}

func samplingStep(nodes int) int {
	for _, step := range []int{1, 7, 53, 401, 3001} {
		if nodes/step < 150_000 {
			return step
		}
	}
	return 20011
}

// relevance weighs a state by its value. Trajectories spend their time at low
// values, of which there is little volume.
func (f *field) relevance(value float64) float64 {
	return math.Pow(value+soft*f.reach, -rel*float64(len(f.nodes)))
}

// shares returns, for each axis, the length that each node stands for.
func (f *field) shares() [][]float64 {
	shares := make([][]float64, len(f.nodes))
	for i, axis := range f.grid.Axes {
		last := len(axis.Nodes) - 1
		for k := range axis.Nodes {
			shares[i] = append(shares[i], (axis.Nodes[min(k+1, last)]-axis.Nodes[max(k-1, 0)])/2)
		}
	}
	return shares
}

// nextGrid returns a grid of about the given size that suits what the field has shown.
func (f *field) nextGrid(size float64, fixed []int) *grid.Grid {
	rough := f.roughness()
	n := len(rough)
	want := make([]float64, n)
	product := 1.0
	mean := 0.0
	errs := make([]float64, n)
	for i, cells := range rough {
		for _, c := range cells {
			errs[i] += c
		}
		mean += errs[i] / float64(n)
	}
	for i, cells := range rough {
		want[i] = float64(len(cells)+1) * math.Pow((errs[i]+0.05*mean+1e-12)/(mean+1e-12), 0.5)
		product *= want[i]
	}
	axes := make([]grid.Axis, n)
	for i := range axes {
		cells := max(2*int(math.Round((want[i]*math.Pow(size/product, 1/float64(n))-1)/2)), 6)
		if fixed[i] > 0 {
			cells = f.axes[i].cells(fixed[i])
		}
		axes[i].Nodes = spread(f.grid.Axes[i].Nodes, demandOf(f.grid.Axes[i].Nodes, rough[i]), cells, f.own < f.grid.Len())
	}
	return grid.New(axes...)
}

func demandOf(old, rough []float64) []float64 {
	demand := make([]float64, len(rough))
	sum := 0.0
	for k := range demand {
		demand[k] = math.Pow(rough[k], 0.4)
		sum += demand[k]
	}
	for k := range demand {
		demand[k] += (0.3*sum + 1e-12) * (old[k+1] - old[k]) / (old[len(old)-1] - old[0])
	}
	return demand
}

// spread places new cells over the old ones, in proportion to each old cell's demand.
func spread(old, demand []float64, cells int, mirrored bool) []float64 {
	zero := slices.Index(old, 0)
	left, right := floats.Sum(demand[:zero]), floats.Sum(demand[zero:])
	below := int(math.Round(float64(cells) * left / (left + right)))
	if left > 0 && right > 0 {
		below = min(max(below, 1), cells-1)
	}
	if mirrored {
		below = cells / 2
	}
	upper := half(old[zero:], demand[zero:], cells-below)
	lowerNodes, lowerDemand := slices.Clone(old[:zero+1]), slices.Clone(demand[:zero])
	slices.Reverse(lowerNodes)
	slices.Reverse(lowerDemand)
	lower := half(lowerNodes, lowerDemand, below)
	if mirrored && 2*below == cells {
		for k := range lower {
			lower[k] = -upper[k]
		}
	}
	slices.Reverse(lower)
	return slices.Concat(lower, []float64{0}, upper)
}

// half returns the nodes after old[0], in a few runs of even spacing that each meet their share of the demand.
func half(old, demand []float64, cells int) []float64 {
	total := 0.0
	for _, d := range demand {
		total += d
	}
	var nodes []float64
	from, k, met := 0.0, 0, 0.0
	for zone := 1; zone <= zones; zone++ {
		end := (cells*zone + zones/2) / zones
		if end == len(nodes) {
			continue
		}
		to := old[len(old)-1]
		if end < cells {
			goal := total * float64(end) / float64(cells)
			for ; met+demand[k] < goal; k++ {
				met += demand[k]
			}
			to = old[k] + (old[k+1]-old[k])*(goal-met)/demand[k]
		}
		run := grid.Uniform(from, to, end-len(nodes)+1)
		nodes, from = append(nodes, run.Nodes[1:]...), to
	}
	return nodes
}

var soft, rel = 0.15, 1.0
