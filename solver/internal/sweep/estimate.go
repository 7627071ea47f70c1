package sweep

import (
	"math"
	"math/rand/v2"
	"slices"

	"clvf/solver/internal/lanes"
)

const (
	samples = 4 * lanes.Width
	// sampledShare is the inner share of each range over which the error is judged.
	sampledShare = 0.7
	// errorCap keeps the last cell before an infinite value from ruling the mean.
	errorCap = 0.25
)

// sample returns offsets spread evenly over the inner part of the region.
func (f *field) sample() [][]float64 {
	random := rand.New(rand.NewPCG(2, 3))
	var points [][]float64
	z := make([]float64, len(f.axes))
	for try := 0; try < 50*samples && len(points) < samples; try++ {
		for i, axis := range f.axes {
			z[i] = sampledShare * (axis.low + random.Float64()*(axis.high-axis.low))
		}
		if v := f.at(z); v > 0 && v < f.cut {
			points = append(points, slices.Clone(z))
		}
	}
	return points
}

func (f *field) at(z []float64) float64 { return f.grid.Interpolate(f.values(), z) + f.floor }

// estimateError returns the mean relative error, judged with no reference. It has two
// parts. Rollouts from points between the nodes show what interpolation adds.
// Their change since the coarser field shows what the policy still lacks.
func (f *field) estimateError(coarser *field) float64 {
	points := f.sample()
	if len(points) == 0 || coarser == nil {
		return 0
	}
	fine, coarse := f.rolledOut(points), coarser.rolledOut(points)
	var between, lacking, level float64
	for i, z := range points {
		between += min(math.Abs(f.at(z)/fine[i]-1), errorCap)
		lacking += min(math.Abs(coarse[i]/fine[i]-1), errorCap)
		level += min(math.Abs(coarser.at(z)/f.at(z)-1), errorCap)
	}
	refined := math.Pow(float64(f.grid.Len())/float64(coarser.grid.Len()), 1/float64(len(f.axes)))
	return (between + lacking/max(math.Pow(refined, 1.5)-1, 0.2)) / float64(len(points))
}

// estimateRobustError is estimateError for a field that had no coarser one, but
// whose floor was first found elsewhere. That change counts where the floor sets the value.
func (f *field) estimateRobustError(earlierFloor float64) float64 {
	points, sum := f.sample(), 0.0
	for i, cost := range f.rolledOut(points) {
		value := f.at(points[i])
		sum += min(math.Abs(value/cost-1)+max(earlierFloor/value-1, 0), errorCap)
	}
	return sum / float64(max(len(points), 1))
}

// rolledOut returns the cost of a ray from each offset.
func (f *field) rolledOut(points [][]float64) []float64 {
	program := f.handOver()
	m := lanes.NewMachine(program)
	var costs []float64
	for batch := range slices.Chunk(points, lanes.Width) {
		for lane, z := range batch {
			for i := range z {
				m.Register(f.stateRegister(i))[lane] = float32(z[i])
			}
		}
		m.Run(program, f.data)
		for _, cost := range m.Register(costRegister)[:len(batch)] {
			costs = append(costs, float64(cost)+f.floor)
		}
	}
	return costs
}

// cutBy returns the states at the end of whose range the value is still finite, so that the
// region would go on. A limit is meant to cut, and a periodic range has no end.
func (f *field) cutBy() []int {
	var states []int
	for i, state := range f.sys.States {
		stride, last := f.grid.Stride(i), len(f.nodes[i])-1
		if state.Periodic {
			continue
		}
		if state.Range.Min > state.Limits.Min && f.reaches(i, 0, stride) || state.Range.Max < state.Limits.Max && f.reaches(i, last, stride) {
			states = append(states, i)
		}
	}
	return states
}

// reaches reports whether some node with the given index along an axis has a value.
func (f *field) reaches(axis, index, stride int) bool {
	for block := range slices.Chunk(f.values(), stride*len(f.nodes[axis])) {
		if float64(slices.Min(block[index*stride:][:stride])) < f.cut {
			return true
		}
	}
	return false
}
