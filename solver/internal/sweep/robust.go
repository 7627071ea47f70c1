package sweep

import (
	"context"
	"math"

	"clvf/internal/lqr"
	"clvf/solver/grid"
)

// solveRobust solves a system that cannot rest at its equilibrium. It first finds
// the smallest set that can be held whatever the disturbance does, from the
// value at gamma = 0. Then it lowers the CLVF, with that set as the seed.
func (m *model) solveRobust(ctx context.Context, law lqr.Law, o Options) (*Result, error) {
	const holdShare = 0.6 // of the time
	size := min(o.MaxNodes, o.MinNodes*math.Pow(1.3, float64(len(m.axes))))
	holds, err := m.findHolds(ctx, size, func(done float64) { o.Progress(holdShare * done) })
	if err != nil {
		return nil, err
	}
	best, runnerUp, err := holds.lowest()
	if err != nil {
		return nil, err
	}
	m.floor, m.firstStep = best.level, best.step
	m.setCut(robustCut * m.reach)
	if m.hasLimits() {
		m.ceiling *= 10 // no rollout can vouch for these values, so the region keeps further from the limits
	}
	f := m.newField(m.gridAround(best.extent(), evenShape(o.Nodes, size)), len(m.sys.Controls))
	if err := f.begin(ctx, law); err != nil {
		return nil, err
	}
	hold := m.newField(f.grid, 0)
	z := make([]float64, len(m.axes))
	inside := 0
	for node := range hold.data {
		f.grid.Point(z, node)
		held := holds.at(z)
		if hold.data[node] = float32(held - m.floor); held <= m.floor {
			f.data[node] = 0
			inside++
		}
	}
	if inside == 0 {
		return nil, ErrTooCoarse
	}
	end, err := f.newSearch(false).settle(ctx, 3, func(sweeps int) {
		o.Progress(1 - (1-holdShare)*math.Exp(-float64(sweeps)/20))
	})
	if err != nil {
		return nil, err
	}
	end.converged, end.estimate = end.converged && best.converged, f.estimateRobustError(runnerUp)
	r := f.result(end)
	r.Hold = make([]float32, r.Grid.Len())
	hold.export(r.Hold, r.Grid, math.Inf(1))
	return r, nil
}

// gridAround returns a grid of the given shape that is finest across a smaller box.
func (m *model) gridAround(box []span, shape []int) *grid.Grid {
	axes := make([]grid.Axis, len(shape))
	for i, axis := range m.axes {
		radius := max(-box[i].low, box[i].high, (axis.high-axis.low)/100)
		axes[i].Nodes = axis.nodes(shape[i], func(z float64) float64 { return 1 / max(math.Abs(z), radius) })
	}
	return grid.New(axes...)
}
