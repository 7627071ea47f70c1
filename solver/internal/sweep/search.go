package sweep

import (
	"context"
	"math"

	"clvf/solver/internal/lanes"
)

const (
	// waves is about how many a sweep has.
	waves = 32
	// notable is the relative gain that keeps a node on the work list.
	notable = 0.002
	// roughnessWeight is the relative cost of a control that differs from its neighbours' mean by its whole range.
	// Without it each node picks the control that happens to land among lucky neighbours. That noise sustains
	// itself, and a run between the nodes gains nothing from it.
	roughnessWeight = 0.5
	// Noise builds up along long runs only, and the charge blunts a sharp policy. So it is paid in full
	// where the secondary cost is at least this share of the cost, and in proportion below.
	fullySmoothed = 0.2
	// leastRoughness is the difference, as a share of the range, from which the neighbours' mean is worth a trial.
	leastRoughness = 0.1
)

// search lowers a field to the fixed point of its rollout, by policy iteration with a pattern search at each node.
type search struct {
	*field
	program   *lanes.Program
	pool      workerPool
	probes    []probe // for each node, one for each control
	idle      []uint8 // for each node, the visits in a row that changed nothing
	warm      bool
	smoothing float32 // the weight of roughness
	sweeps    int
	pending   []float32 // the results of a wave
}

// newSearch returns a search of the field. It is warm if the field's values and policy came from a coarser one.
func (f *field) newSearch(warm bool) *search {
	s := &search{field: f, warm: warm, smoothing: roughnessWeight, program: f.trialRollout(), probes: make([]probe, f.own*len(f.sys.Controls)), idle: make([]uint8, f.own)}
	s.pool = newWorkerPool(f.workers, s.program)
	if !warm {
		return s
	}
	controls := len(f.sys.Controls)
	for j := range controls {
		for node, u := range f.policy(j)[:f.own] {
			s.probes[node*controls+j] = warmProbe(u)
		}
	}
	return s
}

// movement is how much a sweep changed the values.
type movement struct {
	total   float64 // of the relative drops
	largest float32
	finite  int // nodes that have a value
}

// sweep visits the nodes in waves. A wave's nodes all read the field as it was
// before that wave, so the result does not depend on the number of workers, yet
// later waves profit from earlier ones as in Gauss-Seidel iteration.
func (s *search) sweep(ctx context.Context, nodes []int32, progress func(visited int)) (movement, error) {
	s.sweeps++
	count, perWave := batches(len(nodes)), batchesPerWave(len(nodes))
	width := (2 + len(s.sys.Controls)) * lanes.Width
	if len(s.pending) < perWave*width {
		s.pending = make([]float32, perWave*width)
	}
	moved := make([]movement, count)
	// A wave is two phases: all its batches are visited, and then all are committed.
	err := s.pool.inPhases(ctx, 2*((count+perWave-1)/perWave), perWave, func(m *lanes.Machine, phase, task int) {
		index := phase/2*perWave + task
		if index >= count {
			return
		}
		batch, result := nodes[index*lanes.Width:min((index+1)*lanes.Width, len(nodes))], visitResult(s.pending[task*width:])
		if phase%2 == 0 {
			s.visit(m, batch, result)
		} else {
			moved[index] = s.commit(batch, result)
		}
		if phase%2 == 1 && task == 0 {
			progress(index * lanes.Width)
		}
	})
	var all movement
	for _, m := range moved {
		all = movement{all.total + m.total, max(all.largest, m.largest), all.finite + m.finite}
	}
	return all, err
}

// batchesPerWave returns the size of the waves of a sweep of that many nodes.
func batchesPerWave(nodes int) int { return min(max(batches(nodes)/waves&^1, 4), 1024) }

// visitResult is a row of lanes for each array of a field.
type visitResult []float32

func (r visitResult) row(i int) *lanes.Lanes { return (*lanes.Lanes)(r[i*lanes.Width:]) }

func (r visitResult) lowestCost() *lanes.Lanes { return r.row(0) }

func (r visitResult) secondary() *lanes.Lanes { return r.row(1) }

func (r visitResult) control(j int) *lanes.Lanes { return r.row(2 + j) }

// visit tries each node's control, and one change of each of its components.
func (s *search) visit(m *lanes.Machine, batch []int32, result visitResult) {
	s.load(m, batch)
	for j := range s.sys.Controls {
		kept, policy := result.control(j), s.policy(j)
		for lane, node := range batch {
			kept[lane] = policy[node]
		}
		*m.Register(s.controlRegister(j)) = *kept
	}
	m.Run(s.program, s.data)
	keptCost := *m.Register(costRegister)
	*result.lowestCost(), *result.secondary() = keptCost, *m.Register(secondaryRegister)
	for j := range s.sys.Controls {
		s.vary(m, batch, j, &keptCost, result)
	}
	if s.atLoss != nil {
		for lane, loss := range m.Register(lossRegister)[:len(batch)] {
			s.atLoss[batch[lane]] = isAtLoss(keptCost[lane], loss)
		}
	}
}

// vary tries a change of control j at each node, and keeps it where the two costs and the roughness fall in sum.
func (s *search) vary(m *lanes.Machine, batch []int32, j int, keptCost *lanes.Lanes, result visitResult) {
	control, controls := s.sys.Controls[j], len(s.sys.Controls)
	low, high := float32(control.Range.Min-control.Equilibrium), float32(control.Range.Max-control.Equilibrium)
	if low == high {
		return
	}
	kept, tried := result.control(j), m.Register(s.controlRegister(j))
	var mean lanes.Lanes
	var probed [lanes.Width]bool
	s.neighbourMeans(&mean, m, s.policy(j), batch)
	farFromMean, valueCap := float32(math.Inf(1)), float32(s.valueCap)
	if s.sweeps%2 == 0 {
		farFromMean = leastRoughness * (high - low)
	}
	for lane, node := range batch {
		u := kept[lane]
		if (mean[lane]-u > farFromMean || u-mean[lane] > farFromMean) && keptCost[lane] < valueCap {
			tried[lane] = mean[lane]
			continue
		}
		probed[lane] = true
		tried[lane] = s.probes[int(node)*controls+j].apply(u, low, high)
	}
	m.Run(s.program, s.data)
	costs, secondaries := m.Register(costRegister), m.Register(secondaryRegister)
	lowestCost, keptSecondary := result.lowestCost(), result.secondary()
	roughness := s.smoothing / ((high - low) * (high - low))
	for lane, node := range batch {
		gain := keptCost[lane] - costs[lane] + keptSecondary[lane] - secondaries[lane]
		// Outside the region the slopes are too faint to stand against this charge.
		if keptCost[lane] < valueCap {
			before, after := kept[lane]-mean[lane], tried[lane]-mean[lane]
			gain += roughness * min(keptCost[lane], keptSecondary[lane]/fullySmoothed) * (before*before - after*after)
		}
		if probed[lane] {
			p := &s.probes[int(node)*controls+j]
			*p = p.after(gain > 0, lowestCost[lane] >= valueCap)
		}
		if costs[lane] < lowestCost[lane] {
			lowestCost[lane] = costs[lane]
		}
		if gain > notable*keptCost[lane] {
			s.idle[node] = 0
		}
		if gain > 0 {
			keptCost[lane], keptSecondary[lane], kept[lane] = costs[lane], secondaries[lane], tried[lane]
		}
	}
	*tried = *kept
}

// neighbourMeans writes the mean of an array over each node's neighbours along the axes. An axis on whose end the
// node lies counts the node itself. The machine holds the nodes' offsets.
func (f *field) neighbourMeans(dst *lanes.Lanes, m *lanes.Machine, array []float32, batch []int32) {
	share := 1 / float32(2*len(f.nodes))
	for i, nodes := range f.nodes {
		offsets, first, last := m.Register(f.stateRegister(i)), nodes[0], nodes[len(nodes)-1]
		for lane, node := range batch {
			stride := int32(f.grid.Stride(i))
			if offsets[lane] == first || offsets[lane] == last {
				stride = 0
			}
			dst[lane] += share * (array[node-stride] + array[node+stride])
		}
	}
}

// commit stores what visit left in result.
func (s *search) commit(batch []int32, result visitResult) (moved movement) {
	values, valueCap, maxLoss := s.values(), float32(s.valueCap), float32(s.maxLoss)
	for lane, node := range batch {
		old, cost := values[node], result.lowestCost()[lane]
		s.idle[node] = min(s.idle[node], math.MaxUint8-1) + 1
		if cost < old {
			s.put(values, int(node), cost, 1)
			drop := 1 - cost/old
			if drop > notable {
				s.idle[node] = 0
			}
			// A drop far above the region's values matters less, but may still reach it.
			if cost > maxLoss {
				drop *= maxLoss / cost
			}
			moved.total, moved.largest = moved.total+float64(drop), max(moved.largest, drop)
		}
		if cost < valueCap || old < valueCap {
			moved.finite++
		}
	}
	s.putRow(s.secondary(), batch, result.secondary(), 1)
	for j := range s.sys.Controls {
		s.putRow(s.policy(j), batch, result.control(j), -1)
	}
	return moved
}

func (f *field) putRow(array []float32, batch []int32, row *lanes.Lanes, parity float32) {
	for lane, node := range batch {
		f.put(array, int(node), row[lane], parity)
	}
}
