package sweep

import (
	"math"
	"slices"

	"clvf/solver/internal/lanes"
)

// maxSteps bounds the work of one ray.
const maxSteps = 24

// crossing returns the least time in which a typical cell is crossed.
func (f *field) crossing() float64 {
	crossing := math.Inf(1)
	for i, axis := range f.grid.Axes {
		crossing = min(crossing, 2/float64(len(axis.Nodes)-1)/f.pace.speeds[i])
	}
	return crossing
}

// steps returns the lengths of the steps that a ray takes on the field's grid.
func (f *field) steps() []float64 {
	dt := min(2*f.crossing(), f.pace.longestStep())
	if len(f.gusts) > 1 {
		return slices.Repeat([]float64{dt}, int(min(math.Ceil(0.3/f.pace.slowest()/dt), 9)))
	}
	count := int(min(max(math.Round(0.25/f.pace.slowest()/dt), 6), maxSteps))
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

func (f *field) trace(start path, u []lanes.Value) {
	steps := f.steps()
	paths := slices.Repeat([]path{start}, len(f.gusts))
	cost, score := lanes.Const(f.ceiling), lanes.Const(math.MaxFloat32/4)
	for i, dt := range steps {
		var cell lanes.Cell
		here, future := lanes.Const(0), lanes.Const(0)
		for g, d := range f.gusts {
			p := &paths[g]
			p.advance(u, d, dt)
			cell = p.cell(f.grid)
			future = p.larger(future, p.future(cell))
			here = p.larger(here, p.peak)
		}
		if i == 0 || (len(steps)-1-i)%int(2) == 0 {
			here = start.Max(here, future)
			cost, score = start.Min(cost, here), start.Min(score, start.Add(here, future.Times(0.1)))
		}
		// Against a disturbance the control is held, for the ray holds the disturbance too.
		if len(f.gusts) == 1 {
			u = f.follow(start, cell)
		}
	}
	// Where every control leaves the box, the best is the one that leaves it least.
	score = start.Add(score, paths[0].strayed.Times(0.1*edgeRamp*f.reach))
	start.Write(costRegister, cost)
	start.Write(scoreRegister, score)
}

// follow returns the policy's controls in a cell.
func (f *field) follow(p path, cell lanes.Cell) []lanes.Value {
	u := make([]lanes.Value, len(f.sys.Controls))
	for j, control := range f.sys.Controls {
		u[j] = p.Interpolate(cell, f.policyStart(j)).Plus(control.Equilibrium)
	}
	return u
}
