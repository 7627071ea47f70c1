package sweep

import (
	"iter"
	"math"
	"math/bits"
	"math/rand/v2"
	"slices"

	"clvf/solver/grid"
	"clvf/solver/internal/lanes"
	"clvf/solver/system"
)

// field is the value and the best control known at each node of a grid of offsets.
type field struct {
	*model
	grid *grid.Grid
	// data is the values less the floor, then each control less its equilibrium, then the secondary cost.
	data []float32
	// own is how many nodes must be computed: half of them if the rest mirror those.
	own int
	// atLoss marks the own nodes whose value is known to be their loss. It is nil on the first small grids, whose every control is searched.
	atLoss []bool
	nodes  [][]float32
	zero   []int // the equilibrium's index on each axis
}

func (m *model) newField(g *grid.Grid, controls int) *field {
	f := &field{model: m, grid: g, data: make([]float32, g.Len()*(2+controls)), own: g.Len()}
	mirrored := m.sys.IsOdd()
	for _, axis := range g.Axes {
		nodes := make([]float32, len(axis.Nodes))
		for i, z := range axis.Nodes {
			nodes[i] = float32(z)
			mirrored = mirrored && z == -axis.Nodes[len(nodes)-1-i]
		}
		f.nodes, f.zero = append(f.nodes, nodes), append(f.zero, slices.Index(axis.Nodes, 0))
	}
	if mirrored {
		f.own = (g.Len() + 1) / 2
	}
	return f
}

func (f *field) values() []float32 { return f.data[:f.grid.Len()] }

func (f *field) policy(control int) []float32 {
	return f.data[f.policyStart(control):f.policyStart(control+1)]
}

func (f *field) policyStart(control int) int { return (1 + control) * f.grid.Len() }

// secondary returns the secondary cost-to-go W, which rollout.go defines.
func (f *field) secondary() []float32 { return f.policy(len(f.sys.Controls)) }

func (f *field) secondaryStart() int { return f.policyStart(len(f.sys.Controls)) }

// put stores x at a node of an array of the grid's size, and parity times x at its mirror image.
func (f *field) put(array []float32, node int, x, parity float32) {
	if f.own < len(array) {
		array[len(array)-1-node] = parity * x
	}
	array[node] = x
}

// someNodes yields the field's own nodes if they are no more than enough, and else a fixed random choice of them.
func (f *field) someNodes(enough int) iter.Seq[int] {
	return func(yield func(int) bool) {
		random, stride := rand.New(rand.NewPCG(1, 1)), 1+f.own/enough
		for first := 0; first+stride <= f.own; first += stride {
			if !yield(first + random.IntN(stride)) {
				return
			}
		}
	}
}

// meanAxisNodes returns the number of nodes along an average axis.
func (f *field) meanAxisNodes() float64 {
	return math.Pow(float64(f.grid.Len()), 1/float64(len(f.axes)))
}

// origin returns the index of the equilibrium's node.
func (f *field) origin() int {
	index := 0
	for i, zero := range f.zero {
		index += zero * f.grid.Stride(i)
	}
	return index
}

// load puts the offsets of the nodes in a machine's state registers.
func (f *field) load(m *lanes.Machine, batch []int32) {
	var rest [lanes.Width]uint64
	for lane, node := range batch {
		rest[lane] = uint64(node)
	}
	for i, nodes := range slices.Backward(f.nodes) {
		register, length := m.Register(f.stateRegister(i)), uint64(len(nodes))
		inverse := math.MaxUint64/length + 1 // a product with this, over 2^64, is the exact quotient of any 32-bit number
		for lane, index := range rest[:len(batch)] {
			quotient, _ := bits.Mul64(inverse, index)
			rest[lane], register[lane] = quotient, nodes[index-quotient*length]
		}
	}
}

// loadRun is load for the nodes from first up to end.
func (f *field) loadRun(m *lanes.Machine, first, end int) {
	var batch [lanes.Width]int32
	for lane := range end - first {
		batch[lane] = int32(first + lane)
	}
	f.load(m, batch[:end-first])
}

// take stores the costs and the controls in a machine's registers at the nodes from first up to end.
func (f *field) take(m *lanes.Machine, first, end int) {
	values := f.values()
	for lane, cost := range m.Register(costRegister)[:end-first] {
		f.put(values, first+lane, cost, 1)
	}
	secondary := f.secondary()
	for lane, w := range m.Register(secondaryRegister)[:end-first] {
		f.put(secondary, first+lane, w, 1)
	}
	for j := range f.sys.Controls {
		policy := f.policy(j)
		for lane, u := range m.Register(f.controlRegister(j))[:end-first] {
			f.put(policy, first+lane, u, -1)
		}
	}
}

// BytesPerNode returns the memory that a solve needs for each node of its final grid.
func BytesPerNode(sys *system.System) float64 {
	// The field and the one before it, the search's notes, and the result.
	return 2*4*float64(2+len(sys.Controls)) + float64(7+len(sys.Controls)) + 4*float64(2+len(sys.Controls))
}

// MaxNodes returns the size of the largest grid whose field the kernels' 32-bit indices can reach.
func MaxNodes(sys *system.System) float64 { return (1 << 30) / float64(2+len(sys.Controls)) }
