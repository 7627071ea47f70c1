// Package sweep computes the CLVF of one system on a grid.
//
// The value is the fixed point of the semi-Lagrangian step
//
//	V(x) = min over u and t of max(peak of e^(gamma s) loss up to t, e^(gamma t) V(x(t))),
//
// which is the dynamic programming principle of the CLVF (Gong, Jeong and Herbert, whose paper docs/method.md cites).
// It is reached from above by policy iteration, first on a coarse grid and then on finer ones. Each node keeps its
// best control, and a rollout follows those controls across many cells before it interpolates the value once.
package sweep

import (
	"context"
	"time"

	"clvf/internal/numeric/lqr"
	"clvf/solver/grid"
	"clvf/solver/system"
)

// Options are the settings of a solve.
type Options struct {
	// Nodes has the number of nodes for each axis, with 0 where the solver is to choose.
	Nodes []int
	// Tolerance is the estimated mean relative error at which refining stops.
	// Zero stops it when a finer grid would no longer improve the policy's runs by much.
	Tolerance float64
	// Generosity, if over 1, divides the secondary cost. That cost calms the policy, and leaves
	// the values up to a few percent high however fine the grid is.
	Generosity float64
	// MinNodes and MaxNodes bound the size of a grid that the solver chooses.
	MinNodes, MaxNodes float64
	// At the Deadline, unless it is zero, and when Stop is closed, the solve ends with the last grid that it finished.
	// It always finishes the first.
	Deadline time.Time
	Stop     <-chan struct{}
	Workers  int
	// Progress receives the share of the work that is done.
	Progress func(float64)
}

// Result is a solved system. Its fields are those of a table's part, but for Stopped.
type Result struct {
	Grid         *grid.Grid
	Values, Hold []float32
	Policy       [][]float32
	Floor        float64
	Converged    bool
	Sweeps       int
	Error        float64
	CutBy        []int
	// Stopped is set if the deadline or Stop left the grid coarser than it would be without them.
	Stopped bool
}

// mostGenerosity leaves enough of the secondary cost for a swing-up to end.
const mostGenerosity = 5

// firstGrading is how much wider the first grid's outer cells are than its inner ones.
const firstGrading = 2

// level is a field whose search has ended.
type level struct {
	*field
	outcome
	coarser *field // nil on the first level
}

// Solve computes the CLVF of sys, starting from its local law.
func Solve(ctx context.Context, sys *system.System, law lqr.Law, o Options) (*Result, error) {
	m := newModel(sys, o.Workers)
	m.secondaryShare = 1 / min(max(o.Generosity, 1), mostGenerosity)
	stoppable, cancel := o.stoppable(ctx)
	defer cancel()
	if !m.canRest() {
		return m.solveRobustInTime(ctx, stoppable, law, o)
	}
	plan := newSchedule(o)
	last, err := m.firstLevel(ctx, law, plan)
	if err != nil {
		return nil, err
	}
	for plan.advance(func() assessment { return last.assess(law) }) {
		next, err := last.nextLevel(stoppable, law, plan)
		if err != nil {
			plan.stopped = true
			break
		}
		last = next
	}
	return last.finish(ctx, stoppable, law, plan.stopped)
}

func (m *model) firstLevel(ctx context.Context, law lqr.Law, plan *schedule) (*level, error) {
	f := m.newField(m.gridOf(evenShape(plan.fixed(), plan.size()), firstGrading), len(m.sys.Controls))
	if err := f.begin(ctx, law); err != nil {
		return nil, err
	}
	return f.solveLevel(ctx, law, plan, nil)
}

func (f *field) nextLevel(ctx context.Context, law lqr.Law, plan *schedule) (*level, error) {
	finer, err := f.refined(ctx, f.nextGrid(plan.size(), plan.fixed()), law)
	if err != nil {
		return nil, err
	}
	return finer.solveLevel(ctx, law, plan, f)
}

func (f *field) solveLevel(ctx context.Context, law lqr.Law, plan *schedule, coarser *field) (*level, error) {
	if err := f.seed(ctx, law); err != nil {
		return nil, err
	}
	search := f.newSearch(coarser != nil && law.Decays)
	if !law.Decays {
		search.smoothing = 0 // it would slow the last cells, on which all values then rest
	}
	end, err := search.settle(ctx, plan.strictness(), plan.report)
	return &level{f, end, coarser}, err
}

// finish checks the values, mends the region's edge, and returns the result.
func (l *level) finish(ctx, stoppable context.Context, law lqr.Law, stopped bool) (*Result, error) {
	if l.coarser != nil && l.estimate == 0 {
		l.assess(law)
	}
	// The check may take as long as a level, and the nodes that it has not reached keep their values.
	if l.needsVerifying(law) && l.verify(stoppable, law) != nil {
		stopped = true
	}
	cutBy := l.cutBy()
	if law.Decays {
		if err := l.extend(ctx); err != nil {
			return nil, err
		}
	}
	r := l.result(l.outcome)
	r.CutBy, r.Stopped = cutBy, stopped
	return r, ctx.Err()
}

// canRest reports whether the state can stay at the equilibrium.
func (m *model) canRest() bool { return m.sys.HasEquilibrium() && len(m.disturbanceCorners) == 1 }

func (f *field) result(end outcome) *Result {
	r := &Result{Grid: f.stateGrid(), Floor: f.floor, Converged: end.converged, Sweeps: end.sweeps, Error: end.estimate, CutBy: f.cutBy()}
	r.Values = make([]float32, r.Grid.Len())
	f.export(r.Values, r.Grid, f.valueCap)
	r.Policy = f.exportPolicy(r.Grid)
	return r
}
