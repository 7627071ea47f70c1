package sweep

import (
	"math"

	"clvf/solver/grid"
	"clvf/solver/internal/lanes"
)

// path builds the program that follows a trajectory and keeps its cost so far.
// It is a value: a copy can go on from the same point in another way.
type path struct {
	*lanes.Builder
	*model
	z    []lanes.Value // the offset from the equilibrium, always inside the box
	time float64
	// peak is the largest e^(gamma t) (loss - floor) so far, or the ceiling once the box was left.
	peak lanes.Value
	// strayed is how far the path has left the box, as a share of its width.
	strayed lanes.Value
}

func (m *model) newPath(b *lanes.Builder, z []lanes.Value) path {
	p := path{Builder: b, model: m, z: z}
	p.raisePeak(z, 0)
	return p
}

// raisePeak counts the loss at z, which the path passes at the given time.
func (p *path) raisePeak(z []lanes.Value, time float64) {
	growth := p.growth(time)
	peak := p.peak.Plus(growth * p.floor)
	for i, state := range p.sys.States {
		peak = p.MaxAbs(peak, z[i].Times(growth*state.Weight))
	}
	p.peak = peak.Plus(-growth * p.floor)
}

// larger is Max for a y that is never negative, which saves the comparison with a first x of zero.
func (p *path) larger(x, y lanes.Value) lanes.Value {
	if x == lanes.Const(0) {
		return y
	}
	return p.Max(x, y)
}

// stage returns, for each state, what use makes of that state's rate at z. It takes the states one
// by one, so that each rate is still in the accumulator when it is used.
func (p *path) stage(z, u, d []lanes.Value, dt float64, use func(i int, rate lanes.Value) lanes.Value) []lanes.Value {
	translate := p.translation(z, u, d)
	results := make([]lanes.Value, len(z))
	for i := range results {
		results[i] = use(i, translate(p.sys.Tree(i)).Times(p.slowing(i, dt)))
	}
	return results
}

// advance takes one Runge-Kutta step of the fourth order with u and d held. The peak is taken at the end and, by
// cubic interpolation, in the middle. Both are written as sums of the stages' states, so that no rate has to be stored.
func (p *path) advance(u, d []lanes.Value, dt float64) {
	u = p.admitted(u)
	if p.time == 0 {
		p.chargeForConstraints(p.z)
	}
	p.relax(u, d, dt)
	start := p.z
	movedBy := func(h float64) func(int, lanes.Value) lanes.Value {
		return func(i int, rate lanes.Value) lanes.Value { return p.Add(start[i], rate.Times(h)) }
	}
	y2 := p.stage(start, u, d, dt, movedBy(dt/2))
	y3 := p.stage(y2, u, d, dt, movedBy(dt/2))
	y4 := p.stage(y3, u, d, dt, movedBy(dt))
	p.z = make([]lanes.Value, len(start))
	middle := make([]lanes.Value, len(start))
	end := p.stage(y4, u, d, dt, func(i int, rate lanes.Value) lanes.Value {
		end := p.Add(p.Sub(p.Add(p.Add(y4[i], rate.Times(dt/2)), y2[i]), start[i]), y3[i].Times(2)).Times(1.0 / 3)
		p.z[i] = p.Clamp(end, p.axes[i].low, p.axes[i].high)
		middle[i] = p.Add(p.Add(p.Sub(y4[i], p.z[i]), y2[i].Times(2)), y3[i].Times(2)).Times(0.25)
		return end
	})
	p.confine(middle, end)
	p.chargeForConstraints(middle)
	p.chargeForConstraints(p.z)
	p.raisePeak(middle, p.time+dt/2)
	p.time += dt
	p.raisePeak(p.z, p.time)
	p.chargeForStraying()
	for i, axis := range p.axes {
		if axis.periodic {
			p.z[i] = p.wrap(end[i], axis)
		}
	}
}

// confine notes how far a step strayed from the box. Its end is already clamped to the box, even from NaN.
func (p *path) confine(middle, end []lanes.Value) {
	for i, axis := range p.axes {
		switch {
		case axis.periodic:
			// Beyond the seam, the peak must count the seam itself, where the loss is largest.
			middle[i] = p.Clamp(middle[i], axis.low, axis.high)
		case axis.limited:
			severity := limitSeverity / (axis.high - axis.low)
			p.strayed = p.AddDistance(p.strayed, severity, middle[i], p.Clamp(middle[i], axis.low, axis.high))
			p.strayed = p.AddDistance(p.strayed, severity, end[i], p.z[i])
		default:
			p.strayed = p.AddDistance(p.strayed, p.rangeSeverity/(axis.high-axis.low), end[i], p.z[i])
		}
	}
}

// chargeForStraying raises the peak to the ceiling, or toward it, if the path has left the box.
// It comes last in a step, so that it also replaces a peak that is NaN.
func (p *path) chargeForStraying() {
	// Negated, since it is the lower bound that replaces NaN.
	negated := p.Clamp(p.Settle(p.strayed.Times(-1)), -limitSeverity, 0)
	p.strayed = negated.Times(-1)
	p.peak = p.MaxAbs(p.peak, negated.Times(p.ceiling/edgeRamp))
}

func (p *path) wrap(z lanes.Value, axis span) lanes.Value {
	period := axis.high - axis.low
	turns := p.Settle(z.Times(1 / period).Plus(0.5))
	return p.Sub(z, p.Sub(turns, p.Fraction(turns)).Times(period))
}

func (p *path) growth(time float64) float64 { return math.Exp(p.gamma * time) }

// cell locates the state on a grid of offsets.
func (p *path) cell(g *grid.Grid) lanes.Cell {
	return p.Locate(func(i int) lanes.Value { return p.position(p.z[i], g.Axes[i].Nodes) }, g.Shape())
}

// position returns z counted in nodes. It is piecewise linear, with a bend
// wherever the spacing changes, so axes made of a few even runs are cheap.
func (p *path) position(z lanes.Value, nodes []float64) lanes.Value {
	slope := 1 / (nodes[1] - nodes[0])
	position := z.Plus(-nodes[0]).Times(slope)
	for i, node := range nodes[:len(nodes)-1] {
		if next := 1 / (nodes[i+1] - node); math.Abs(next-slope) > 1e-7*slope {
			position = p.AddHinge(position, next-slope, z, node)
			slope = next
		}
	}
	return position
}

// future returns the value at a cell, grown to the present time.
func (p *path) future(cell lanes.Cell) lanes.Value {
	return p.Interpolate(cell, 0).Times(p.growth(p.time))
}
