package sweep

import (
	"context"
	"math"
	"slices"

	"clvf/solver/internal/lanes"
)

// verify drops the nodes from which following the policy does not bring the
// state to the equilibrium's own cells at about the promised rate.
//
// It is for systems whose linearization cannot be stabilized. There interpolation
// alone can move a quantity that the dynamics conserve, and so show a finite
// value where there is none.
func (f *field) verify(ctx context.Context) error {
	const allowance, cells, maxRuns = 1.5, 1.5, 400
	near := 0.0
	for i, axis := range f.grid.Axes {
		near = max(near, cells*f.sys.States[i].Weight*axis.Spacing(0))
	}
	p := f.start()
	dt := f.steps()[0]
	for range seedSteps {
		p.advance(f.follow(p, p.cell(f.grid)), f.gusts[0], dt)
	}
	p.Write(scoreRegister, p.peak)
	p.Write(costRegister, f.newPath(p.Builder, p.z).peak)
	p.writeState()
	program, values := f.compile(p.Builder), f.values()
	return newCrew(f.workers, program).each(ctx, f.own, func(m *lanes.Machine, first, end int) {
		f.loadRun(m, first, end)
		var open []int
		for lane, v := range values[first:end] {
			if v > 0 && float64(v) < f.cut {
				open = append(open, lane)
			}
		}
		for run := 0; len(open) > 0; run++ {
			m.Run(program, f.data)
			fading := math.Exp(-f.gamma * dt * seedSteps * float64(run))
			open = slices.DeleteFunc(open, func(lane int) bool {
				promised := allowance*float64(values[first+lane])*fading + near
				if float64(m.Register(scoreRegister)[lane]) > promised {
					f.put(values, first+lane, float32(f.ceiling), 1)
					return true
				}
				return float64(m.Register(costRegister)[lane]) <= near || run == maxRuns
			})
		}
	})
}
