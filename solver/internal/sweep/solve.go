// Package sweep computes the CLVF of one system on a grid.
//
// The value is the fixed point of a semi-Lagrangian step,
//
//	V(x) = min over u and t of max(peak of e^(gamma s) loss up to t, e^(gamma t) V(x(t))),
//
// which is reached from above, first on a coarse grid and then on finer ones.
// Each node keeps its best control, and a step follows those controls across
// many cells before it interpolates the value once.
package sweep

import (
	"context"
	"math"
	"slices"

	"clvf/internal/lqr"
	"clvf/solver/grid"
	"clvf/solver/system"
)

// Options are the settings of a solve.
type Options struct {
	// Nodes has the number of nodes for each axis, with 0 where the solver is to choose.
	Nodes []int
	// Tolerance is the estimated mean relative error at which refining stops.
	Tolerance float64
	// MinNodes and MaxNodes bound the size of a grid that the solver chooses.
	MinNodes, MaxNodes float64
	Workers            int
	// Progress receives the share of the work that is done.
	Progress func(float64)
}

// Result is a solved system. Its fields are those of a table's part.
type Result struct {
	Grid         *grid.Grid
	Values, Hold []float32
	Floor        float64
	Converged    bool
	Sweeps       int
	Error        float64
	CutBy        []int
}

// Solve computes the CLVF of sys, starting from its local law.
func Solve(ctx context.Context, sys *system.System, law lqr.Law, o Options) (*Result, error) {
	m := newModel(sys, o.Workers)
	if !m.canRest() {
		return m.solveRobust(ctx, o)
	}
	plan := newSchedule(len(m.axes), o)
	f := m.newField(m.gridOf(plan.firstShape(), 2), len(sys.Controls))
	if err := f.begin(ctx, law); err != nil {
		return nil, err
	}
	for first := probe(0); ; first = probe(2) {
		if err := f.seed(ctx, law); err != nil {
			return nil, err
		}
		sweeps, converged, err := f.newSearch(first).settle(ctx, 1e-3, plan.sweepDone)
		if err != nil {
			return nil, err
		}
		size, more := plan.next(0.01)
		if !more {
			return f.result(converged, sweeps), nil
		}
		finer := m.newField(f.nextGrid(size, plan.fixed()), len(sys.Controls))
		if err := finer.fill(ctx, f.handOver(), f.data); err != nil {
			return nil, err
		}
		f = finer
	}
}

// canRest reports whether the state can stay at the equilibrium.
func (m *model) canRest() bool { return m.sys.HasEquilibrium() && len(m.gusts) == 1 }

func (f *field) result(converged bool, sweeps int) *Result {
	r := &Result{Grid: f.stateGrid(), Floor: f.floor, Converged: converged, Sweeps: sweeps}
	r.Values = make([]float32, r.Grid.Len())
	f.export(r.Values, r.Grid, f.cut)
	return r
}

// schedule is the sequence of grid sizes, in nodes.
type schedule struct {
	Options
	dimension int
	sizes     []float64 // those done, the current one, and those foreseen
	level     int
	shown     float64
}

// refinement is how many times more nodes an axis has than at the level before.
var refinement = 1.5

func newSchedule(dimension int, o Options) *schedule {
	s := &schedule{Options: o, dimension: dimension}
	s.sizes = []float64{o.MinNodes}
	for coarsest := math.Pow(8.5, float64(dimension)); s.sizes[0]/s.growth() >= coarsest; {
		s.sizes = slices.Insert(s.sizes, 0, s.sizes[0]/s.growth())
	}
	return s
}

func (s *schedule) growth() float64 { return math.Pow(refinement, float64(s.dimension)) }

func (s *schedule) last() bool { return s.level == len(s.sizes)-1 }

// fixed returns the node counts that the current level must have.
func (s *schedule) fixed() []int {
	if s.last() {
		return s.Nodes
	}
	return make([]int, s.dimension)
}

func (s *schedule) firstShape() []int {
	shape := slices.Clone(s.fixed())
	for i, n := range shape {
		if n == 0 {
			shape[i] = int(math.Pow(s.sizes[0], 1/float64(s.dimension))) | 1
		}
	}
	return shape
}

// next moves on to the next level and returns its size, unless the error allows stopping.
func (s *schedule) next(float64) (size float64, more bool) {
	if s.last() {
		return 0, false
	}
	s.level++
	return s.sizes[s.level], true
}

func (s *schedule) sweepDone(sweeps int) {
	done, total := 0.0, 0.0
	for level, size := range s.sizes {
		total += size
		if level < s.level {
			done += size
		}
	}
	done += s.sizes[s.level] * (1 - math.Exp(-float64(sweeps)/6))
	s.shown = max(s.shown, done/total)
	s.Progress(s.shown)
}
