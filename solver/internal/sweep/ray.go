package sweep

import (
	"math"
	"slices"

	"clvf/solver/internal/lanes"
)

// steps returns the lengths of the steps that a ray takes on the field's grid.
func (f *field) steps() []float64 {
	crossing := math.Inf(1) // the least time in which a typical cell is crossed
	for i, axis := range f.grid.Axes {
		crossing = min(crossing, 2/float64(len(axis.Nodes)-1)/f.pace.speeds[i])
	}
	dt := min(2*crossing, f.pace.longestStep())
	if len(f.gusts) > 1 {
		return []float64{dt} // a disturbance must be free to change after every step
	}
	count := int(min(max(math.Round(0.25/f.pace.slowest()/dt), 6), 24))
	steps := slices.Repeat([]float64{dt}, count)
	for i := range steps {
		steps[i] = min(dt*math.Pow(1, float64(i)), f.pace.longestStep())
	}
	return steps
}

// ray compiles the semi-Lagrangian step. From the state in the registers it
// holds the control in the registers for one step, and then follows the field's
// policy. It may stop after any of several steps and take the field's value
// there; the cost is that of the best stop. A long ray crosses many cells with one
// interpolation of the value, which is why it smears so little.
//
// The score is what the control is chosen by. Beyond the cost it prefers a low
// value at the stop, since many controls tie where the peak is already past.
func (f *field) ray() *lanes.Program {
	start := f.start()
	f.trace(start, start.controls())
	return f.compile(start.Builder)
}

// handOver compiles a ray that takes its first control from the policy too, and
// leaves that control in the registers. It starts a finer field from this one.
func (f *field) handOver() *lanes.Program {
	start := f.start()
	u := f.follow(start, start.cell(f.grid))
	f.trace(start, u)
	start.writeControls(u)
	return f.compile(start.Builder)
}

func (f *field) trace(start path, first []lanes.Value) {
	steps := f.steps()
	worstCost, worstScore := lanes.Const(0), lanes.Const(0)
	for _, d := range f.gusts {
		p, u := start, first
		cost, score := lanes.Const(f.ceiling), lanes.Const(math.MaxFloat32/4)
		for i, dt := range steps {
			p.advance(u, d, dt)
			cell := p.cell(f.grid)
			if i == 0 || (len(steps)-1-i)%int(2) == 0 {
				future := p.future(cell)
				here := p.Max(p.peak, future)
				cost, score = p.Min(cost, here), p.Min(score, p.Add(here, future.Times(0.1)))
			}
			u = f.follow(p, cell)
		}
		worstCost, worstScore = p.larger(worstCost, cost), p.larger(worstScore, score)
	}
	start.Write(costRegister, worstCost)
	start.Write(scoreRegister, worstScore)
}

// follow returns the policy's controls in a cell.
func (f *field) follow(p path, cell lanes.Cell) []lanes.Value {
	u := make([]lanes.Value, len(f.sys.Controls))
	for j, control := range f.sys.Controls {
		u[j] = p.Interpolate(cell, f.policyStart(j)).Plus(control.Equilibrium)
	}
	return u
}
