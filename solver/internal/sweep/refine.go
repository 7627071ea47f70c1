package sweep

import (
	"context"
	"slices"

	"clvf/internal/numeric/lqr"
	"clvf/solver/grid"
	"clvf/solver/internal/lanes"
)

// refined returns a field on a finer grid, interpolated from this one.
//
// Values only ever fall, so they must start too high: they are inflated, and any weight on an infinite node makes
// them infinite. Without a local law not even the cells at the equilibrium can be trusted, and no value is handed on.
func (f *field) refined(ctx context.Context, g *grid.Grid, law lqr.Law) (*field, error) {
	const inflation = 1.1
	finer := f.nextModel().newField(g, len(f.sys.Controls))
	infinite := farAbove * finer.ceiling
	p := f.start()
	cell := p.cell(f.grid)
	value := p.Interpolate(cell, 0)
	// A node gets the ceiling itself only if its whole cell is infinite, and then it is not visited at first.
	wholeCell := p.Clamp(value.Times(1e3/infinite).Plus(1.5-1e3), 0, 1)
	start := wholeCell.Times(0.01 * finer.ceiling).Plus(0.99 * finer.ceiling)
	if law.Decays {
		start = p.Min(value.Times(inflation), start)
	}
	p.Write(costRegister, start)
	p.Write(secondaryRegister, p.Interpolate(cell, f.secondaryStart()))
	p.Write(lossRegister, p.peak)
	p.writeControls(f.follow(p, cell))
	program, source := f.compile(p.Builder), slices.Clone(f.data)
	f.stopLeaks(source[:f.grid.Len()], infinite)

	if law.Decays && f.grid.Len() > exhaustiveSize {
		finer.atLoss = make([]bool, finer.own)
	}
	return finer, newWorkerPool(f.workers, program).each(ctx, finer.own, func(m *lanes.Machine, first, end int) {
		finer.loadRun(m, first, end)
		m.Run(program, source)
		starts, losses := m.Register(costRegister), m.Register(lossRegister)
		for lane := 0; finer.atLoss != nil && lane < end-first; lane++ {
			if isAtLoss(starts[lane]/inflation, losses[lane]) {
				starts[lane], finer.atLoss[first+lane] = losses[lane], true
			}
		}
		finer.take(m, first, end)
	})
}
