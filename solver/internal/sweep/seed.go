package sweep

import (
	"context"
	"math"

	"clvf/internal/lqr"
	"clvf/solver/internal/lanes"
)

const (
	seedSteps  = 8   // in one run of the program
	seedRuns   = 150 // after which a rollout is given up
	seedFading = 0.1 // the share of its peak under which a rollout has converged
)

// seed starts a field with the cost of the saturated local law, from each node
// at which that law converges at the rate gamma. Other nodes get the ceiling.
// Without it, the error near the equilibrium would grow by e^(gamma t).
func (f *field) seed(ctx context.Context, law lqr.Law) error {
	first := f.start()
	first.writeControls(first.law(law.Gain))
	first.Write(costRegister, lanes.Const(f.ceiling))
	begin := f.compile(first.Builder)

	p := f.start()
	dt := f.steps()[0] / 2
	for range seedSteps {
		p.advance(p.law(law.Gain), f.gusts[0], dt)
	}
	p.Write(scoreRegister, p.peak)
	for i, z := range p.z {
		p.Write(f.stateRegister(i), z)
	}
	rollout := f.compile(p.Builder)

	return newCrew(f.workers, begin, rollout).each(ctx, f.own, func(m *lanes.Machine, first, end int) {
		f.loadRun(m, first, end)
		m.Run(begin, nil)
		if law.Decays {
			f.rollOut(m, rollout, seedSteps*dt, end-first)
		}
		f.take(m, first, end)
	})
}

// rollOut repeats a program that takes the given time, and lowers the cost of each lane that converges.
func (f *field) rollOut(m *lanes.Machine, program *lanes.Program, duration float64, count int) {
	var peaks lanes.Lanes
	var ended [lanes.Width]bool
	for run, left := 0, count; run < seedRuns && left > 0; run++ {
		m.Run(program, nil)
		growth := float32(math.Exp(f.gamma * duration * float64(run)))
		for lane, peak := range m.Register(scoreRegister)[:count] {
			if ended[lane] {
				continue
			}
			peak *= growth
			peaks[lane] = max(peaks[lane], peak)
			converged := peak <= seedFading*peaks[lane]
			if converged {
				m.Register(costRegister)[lane] = peaks[lane]
			}
			if converged || !(peak < float32(f.cut)) {
				ended[lane] = true
				left--
			}
		}
	}
}

// law returns the saturated linear law at the path's state.
func (p *path) law(gain [][]float64) []lanes.Value {
	u := make([]lanes.Value, len(p.sys.Controls))
	for j, control := range p.sys.Controls {
		u[j] = lanes.Const(control.Equilibrium)
		for i, z := range p.z {
			u[j] = p.Add(u[j], z.Times(-gain[j][i]))
		}
		u[j] = p.Clamp(u[j], control.Range.Min, control.Range.Max)
	}
	return u
}

// refine returns a field on another grid, started by following this one's policy.
func (f *field) refine(ctx context.Context, finer *field) error {
	program := f.handOver()
	return newCrew(f.workers, program).each(ctx, finer.own, func(m *lanes.Machine, first, end int) {
		finer.loadRun(m, first, end)
		m.Run(program, f.data)
		finer.take(m, first, end)
	})
}
