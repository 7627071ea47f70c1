package sweep

import (
	"math"

	"clvf/solver/internal/lanes"
)

const (
	// restAfter is the number of idle visits after which a node leaves the work list.
	restAfter = 2
	// exhaustiveSize is the size of the largest grid that is searched far outside the region too.
	exhaustiveSize = 20_000
	// ranks is the number of classes into which the work list is sorted, and rankBits the bits of a float32 that a class ignores.
	ranks, rankBits = 255, 19
	skipped         = ranks
)

// workList is the nodes that a sweep visits, in the order of their secondary cost. That cost falls along every run,
// so a rollout mostly ends among nodes that this sweep has already updated, as in Dijkstra's method.
type workList struct {
	nodes []int32
	rank  []uint8 // for each of the field's own nodes
}

// fill lists the nodes that are not at rest, or all of them. It leaves out those that are known
// to be at their loss, and those far outside the region.
func (w *workList) fill(s *search, all bool) (atLoss int) {
	if w.rank == nil {
		w.nodes, w.rank = make([]int32, s.own), make([]uint8, s.own)
	}
	var starts [ranks + 2]int
	values, secondary, ceiling := s.values(), s.secondary(), float32(0.999*s.ceiling)
	lowest := int(math.Float32bits(float32(2*s.valueCap))>>rankBits) - ranks
	exhaustive := s.grid.Len() <= exhaustiveSize
	for node, idle := range s.idle {
		rank := skipped
		if s.atLoss != nil && s.atLoss[node] {
			atLoss++
		} else if (all || idle < restAfter) && (exhaustive || values[node] < ceiling || s.touchesRegion(node)) {
			rank = min(max(int(math.Float32bits(secondary[node])>>rankBits)-lowest, 0), ranks-1)
		}
		w.rank[node] = uint8(rank)
		starts[rank+1]++
	}
	for rank := range ranks {
		starts[rank+1] += starts[rank]
	}
	w.nodes = w.nodes[:starts[ranks]]
	// Within a wave the order changes no result, so there the nodes keep that of memory.
	size := batchesPerWave(len(w.nodes)) * lanes.Width
	next := make([]int, len(w.nodes)/size+1)
	for wave := range next {
		next[wave] = wave * size
	}
	for node, rank := range w.rank {
		if rank != skipped {
			wave := uint32(starts[rank]) / uint32(size)
			w.nodes[next[wave]] = int32(node)
			starts[rank]++
			next[wave]++
		}
	}
	return atLoss
}

// isAtLoss reports whether a value is the loss, but for rounding. No search can lower it then.
func isAtLoss(value, loss float32) bool { return value <= (1+1e-4)*loss }

// touchesRegion reports whether a neighbour along some axis has a value. At an axis's end it may say so wrongly, which only costs a visit.
func (f *field) touchesRegion(node int) bool {
	values, valueCap := f.values(), float32(f.valueCap)
	for i := range f.nodes {
		stride := f.grid.Stride(i)
		if node >= stride && values[node-stride] < valueCap || node+stride < len(values) && values[node+stride] < valueCap {
			return true
		}
	}
	return false
}
