package sweep

import (
	"math"
	"slices"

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
	// strayed is how far the path has left the box, in units of what is charged the whole ceiling.
	strayed lanes.Value
	// middle is the offset halfway through the last step.
	middle []lanes.Value
}

func (m *model) newPath(b *lanes.Builder, z []lanes.Value) path {
	p := path{Builder: b, model: m, z: z}
	p.peak = b.Max(p.loss(z), lanes.Const(0))
	return p
}

// loss returns the loss less the floor.
func (p *path) loss(z []lanes.Value) lanes.Value {
	loss := lanes.Const(0)
	for i, state := range p.sys.States {
		loss = p.larger(loss, p.Abs(z[i]).Times(state.Weight))
	}
	return loss.Plus(-p.floor)
}

// larger is Max for a y that is never negative, which saves the comparison with a first x of zero.
func (p *path) larger(x, y lanes.Value) lanes.Value {
	if x == lanes.Const(0) {
		return y
	}
	return p.Max(x, y)
}

func (p *path) rates(z, u, d []lanes.Value) []lanes.Value {
	t := translator{p.Builder, p.sys, z, u, d}
	rates := make([]lanes.Value, len(z))
	for i := range rates {
		rates[i] = t.value(p.sys.Tree(i))
	}
	return rates
}

func (p *path) moved(z, rates []lanes.Value, dt float64) []lanes.Value {
	result := make([]lanes.Value, len(z))
	for i := range z {
		result[i] = p.Add(z[i], rates[i].Times(dt))
	}
	return result
}

// advance takes one Runge-Kutta step of the fourth order with u and d held. The
// peak is taken at the end and, by cubic interpolation, in the middle.
func (p *path) advance(u, d []lanes.Value, dt float64) {
	k1 := p.rates(p.z, u, d)
	k2 := p.rates(p.moved(p.z, k1, dt/2), u, d)
	k3 := p.rates(p.moved(p.z, k2, dt/2), u, d)
	k4 := p.rates(p.moved(p.z, k3, dt), u, d)
	end := make([]lanes.Value, len(p.z))
	p.middle = make([]lanes.Value, len(p.z))
	for i, z := range p.z {
		inner := p.Add(k2[i], k3[i])
		end[i] = p.Add(z, p.Add(p.Add(inner.Times(2), k1[i]), k4[i]).Times(dt/6))
		p.middle[i] = p.Add(z, p.Sub(p.Add(inner.Times(4), k1[i].Times(5)), k4[i]).Times(dt/24))
	}
	p.z = end
	p.confine()
	p.peak = p.Max(p.peak, p.loss(p.middle).Times(p.growth(p.time+dt/2)))
	p.time += dt
	p.peak = p.Max(p.peak, p.loss(p.z).Times(p.growth(p.time)))
}

// confine brings the state back into the box, and charges the peak for it. That
// also takes care of NaN, which clamps to an edge and is charged in full.
func (p *path) confine() {
	strayed := p.strayed
	for i, axis := range p.axes {
		switch {
		case axis.periodic:
			p.z[i], p.middle[i] = p.wrap(p.z[i], axis), p.wrap(p.middle[i], axis)
		default:
			if axis.limited {
				strayed = p.Add(strayed, p.beyond(p.middle[i], axis))
			}
			strayed = p.Add(strayed, p.beyond(p.z[i], axis))
			p.z[i] = p.Clamp(p.z[i], axis.low, axis.high)
		}
	}
	p.strayed = p.Min(strayed, lanes.Const(1/edgeRamp))
	p.peak = p.Max(p.peak, p.Min(p.strayed, lanes.Const(1)).Times(p.ceiling))
}

// beyond returns how far z is outside an axis, in units of the distance that is charged in full.
func (p *path) beyond(z lanes.Value, axis span) lanes.Value {
	return p.Abs(p.Sub(p.Clamp(z, axis.low, axis.high), z)).Times(1 / (edgeRamp * (axis.high - axis.low)))
}

func (p *path) wrap(z lanes.Value, axis span) lanes.Value {
	period := axis.high - axis.low
	return p.Sub(z, p.Floor(z.Times(1/period).Plus(0.5)).Times(period))
}

func (p *path) growth(time float64) float64 { return math.Exp(p.gamma * time) }

// cell locates the state on a grid of offsets.
func (p *path) cell(g *grid.Grid) lanes.Cell {
	position := make([]lanes.Value, len(p.z))
	for i, axis := range g.Axes {
		position[i] = p.position(p.z[i], axis.Nodes)
	}
	return p.Locate(position, g.Shape())
}

// position returns z counted in nodes. It is piecewise linear, with a bend
// wherever the spacing changes, so axes made of a few even runs are cheap.
func (p *path) position(z lanes.Value, nodes []float64) lanes.Value {
	slope := 1 / (nodes[1] - nodes[0])
	position := z.Plus(-nodes[0]).Times(slope)
	for i, node := range slices.All(nodes[:len(nodes)-1]) {
		if next := 1 / (nodes[i+1] - node); math.Abs(next-slope) > 1e-7*slope {
			position = p.Add(p.Max(z, lanes.Const(node)).Plus(-node).Times(next-slope), position)
			slope = next
		}
	}
	return position
}

// future returns the value at a cell, grown to the present time.
func (p *path) future(cell lanes.Cell) lanes.Value {
	return p.Interpolate(cell, 0).Times(p.growth(p.time))
}
