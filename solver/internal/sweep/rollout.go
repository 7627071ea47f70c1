package sweep

import (
	"math"
	"slices"

	"clvf/solver/internal/lanes"
)

// The cost is a peak, so many controls tie, and a max hides an interpolation across a jump of V behind the
// peak that came before it. A policy chosen by the cost alone can thus circle for ever, chasing a value that no
// run attains. Controls are therefore chosen by the cost plus a secondary cost-to-go,
//
//	W(x) = k integral of e^(-r t) V(x(t)) (1 + effort + nearness to the box's faces) dt,
//
// along the policy's run. W is a sum, which hides nothing, and it charges for every second spent away from the
// equilibrium. Its rates k and r are in units of the slowest motion's speed.
const (
	secondaryRate, discountRate = 0.1, 0.1
	// effortWeight is the charge for a control at its bound.
	effortWeight = 0.3
	// faceWeight is the charge on a face of the box. It falls to zero over a band that is half a cell wide,
	// and at most maxBand of the way to the equilibrium. A run that grazes a face would be promised nothing.
	faceWeight, maxBand = 10, 0.05
	// strayWeight is the charge for leaving the box by its width, in units of the largest loss.
	// Outside the region it makes the policy the one that leaves the box least.
	strayWeight = 0.3
)

// trialRollout compiles the semi-Lagrangian step. From the state in the registers it holds the control in the
// registers for one step, and then follows the field's policy. It may stop after any of several steps and take
// the field's value there; the cost is that of the best stop. A long rollout crosses many cells with one
// interpolation of the value, which is why it smears so little.
func (f *field) trialRollout() *lanes.Program {
	start := f.start()
	f.trace(start, start.controls(), f.steps())
	start.Write(lossRegister, start.peak)
	return f.compile(start.Builder)
}

// trace writes the cost and the secondary cost of a rollout whose first control is u.
func (f *field) trace(start path, u []lanes.Value, steps []float64) {
	paths := slices.Repeat([]path{start}, len(f.disturbanceCorners))
	cells := make([]lanes.Cell, len(paths))
	cost, secondary := lanes.Const(f.ceiling), lanes.Const(0)
	charge := lanes.Const(0) // the integral of W's bracket since the last stop
	// From four states on an interpolation is a large part of a step, so the stops are fewer.
	// Steps against a disturbance grow too quickly for that.
	stopEvery := 2
	if len(f.axes) >= 4 && len(paths) == 1 {
		stopEvery = 3
	}
	for i, dt := range steps {
		peak, value := lanes.Const(0), lanes.Const(0)
		for g, d := range f.disturbanceCorners {
			p := &paths[g]
			p.advance(u, d, dt)
			cells[g] = p.cell(f.grid)
			peak, value = p.larger(peak, p.peak), p.larger(value, p.Interpolate(cells[g], 0))
		}
		charge = start.Add(charge, start.Add(start.effort(u), f.nearnessToFaces(paths[0])).Plus(1).Times(dt))
		if i == 0 || (len(steps)-1-i)%stopEvery == 0 {
			now := paths[0].time
			cost = start.Min(start.Max(peak, value.Times(start.growth(now))), cost)
			weight := f.secondaryShare * secondaryRate * f.slowest * f.discount(now)
			secondary = start.Add(secondary, start.Mul(start.Min(value, lanes.Const(f.valueCap)), charge).Times(weight))
			charge = lanes.Const(0)
		}
		// Against a disturbance the control is held, for the rollout holds the disturbance too.
		if len(paths) == 1 {
			u = f.follow(start, cells[0])
		}
	}
	rest := lanes.Const(0)
	for g, p := range paths {
		future := p.Interpolate(cells[g], f.secondaryStart()).Times(f.discount(p.time))
		rest = p.larger(rest, p.Add(future, p.strayed.Times(strayWeight*f.maxLoss)))
	}
	start.Write(costRegister, cost)
	start.Write(secondaryRegister, start.Add(secondary, rest))
}

func (m *model) discount(time float64) float64 {
	return math.Exp(-discountRate * m.slowest * time)
}

// effort returns the charge for using the controls u.
func (p *path) effort(u []lanes.Value) lanes.Value {
	sum := lanes.Const(0)
	for j, control := range p.sys.Controls {
		if width := control.Range.Width(); width > 0 {
			offset := u[j].Plus(-control.Equilibrium)
			sum = p.Add(sum, p.Mul(offset, offset).Times(4/(width*width)))
		}
	}
	return sum.Times(effortWeight / float64(max(len(u), 1)))
}

// nearnessToFaces returns the charge for the path's state.
func (f *field) nearnessToFaces(p path) lanes.Value {
	band := min(maxBand, 1/f.meanAxisNodes())
	share := lanes.Const(1 - band) // of the way from the equilibrium to the nearest face
	for i, axis := range f.axes {
		switch {
		case axis.periodic:
		case axis.low == -axis.high:
			share = p.MaxAbs(share, p.z[i].Times(1/axis.high))
		default:
			for _, face := range []float64{axis.low, axis.high} {
				if face != 0 {
					share = p.Max(share, p.z[i].Times(1/face))
				}
			}
		}
	}
	depth := p.Settle(share.Plus(band - 1).Times(1 / band))
	return p.Mul(depth, depth).Times(faceWeight)
}

// follow returns the policy's controls in a cell.
func (f *field) follow(p path, cell lanes.Cell) []lanes.Value {
	u := make([]lanes.Value, len(f.sys.Controls))
	for j, control := range f.sys.Controls {
		u[j] = p.Interpolate(cell, f.policyStart(j)).Plus(control.Equilibrium)
	}
	return u
}
