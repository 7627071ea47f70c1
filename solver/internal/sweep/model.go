package sweep

import (
	"math"
	"slices"

	"clvf/internal/numeric/timescale"
	"clvf/solver/internal/expr"
	"clvf/solver/internal/lanes"
	"clvf/solver/internal/simd"
	"clvf/solver/system"
)

// edgeRamp is the share of a range by which a path must leave it to be charged the whole ceiling.
const edgeRamp = 0.003

// limitSeverity is how many times more it counts to leave an axis that has a hard limit.
const limitSeverity = 100

// model is a system as the sweeps see it: in offsets from the equilibrium, in a box.
type model struct {
	sys          *system.System
	axes         []span
	gamma, floor float64
	// ceiling stands in for infinity, which cannot be interpolated.
	ceiling float64
	// maxLoss is the largest loss in the box.
	maxLoss float64
	// valueCap is the value from which a node counts as outside the region.
	valueCap float64
	// disturbanceCorners is the corners of the disturbances' box, or one empty entry.
	disturbanceCorners [][]lanes.Value
	// firstStep bounds a rollout's first step against a disturbance, which must be able to end inside the smallest set.
	firstStep float64
	// longestHold bounds the time for which a rollout holds a disturbance.
	longestHold float64
	// secondaryShare scales the secondary cost.
	secondaryShare float64
	// rangeSeverity is how much it counts to leave an axis that has no hard limit.
	rangeSeverity float64
	// stiffness is the rate at which each stiff state decays by itself, and zero for the others.
	stiffness []float64
	scales    timescale.Scales
	// slowest is the speed of the slowest motion, as the scales count speeds.
	slowest float64
	set     simd.Set
	workers int
	// polynomials remembers the stand-in for each function in the rates, nil where none fits.
	polynomials map[*expr.Node]*lanes.Polynomial
}

// span is the offsets that one state may take.
type span struct {
	low, high         float64
	periodic, limited bool
}

func newModel(sys *system.System, workers int) *model {
	m := &model{sys: sys, secondaryShare: 1, rangeSeverity: 1, gamma: sys.Gamma, set: simd.Best(), workers: workers, polynomials: map[*expr.Node]*lanes.Polynomial{}}
	for _, s := range sys.States {
		axis := span{low: -s.Range.Width() / 2, high: s.Range.Width() / 2, periodic: true}
		if !s.Periodic {
			axis = span{
				low:     max(s.Range.Min, s.Limits.Min) - s.Equilibrium,
				high:    min(s.Range.Max, s.Limits.Max) - s.Equilibrium,
				limited: s.Limits.Min >= s.Range.Min || s.Limits.Max <= s.Range.Max,
			}
		}
		m.axes = append(m.axes, axis)
	}
	m.maxLoss = m.largestLoss(m.axes)
	m.setValueCap(firstCap * m.maxLoss)
	m.disturbanceCorners = corners(sys)
	m.findTimeScales()
	m.longestHold = math.Inf(1)
	if len(m.disturbanceCorners) > 1 {
		m.longestHold = longestHold(sys)
	}
	return m
}

func (m *model) hasLimits() bool {
	return m.sys.Margin() != nil || slices.ContainsFunc(m.axes, func(axis span) bool { return axis.limited })
}

func (m *model) largestLoss(box []span) float64 {
	loss := 0.0
	for i, axis := range box {
		loss = max(loss, m.sys.PositiveWeight(i)*max(-axis.low, axis.high))
	}
	return loss
}

// corners returns the disturbances among which the worst is sought: the corners of their box, or more where it may lie inside.
func corners(sys *system.System) [][]lanes.Value {
	var all [][]lanes.Value
	for _, sample := range sys.DisturbanceSamples() {
		var d []lanes.Value
		for _, v := range sample {
			d = append(d, lanes.Const(v))
		}
		all = append(all, d)
	}
	return all
}

// The named registers of every program: its results, then the state, then the controls.
const (
	costRegister lanes.Register = iota
	secondaryRegister
	strayRegister
	lossRegister // at the start
	firstState
)

func (m *model) stateRegister(i int) lanes.Register { return firstState + lanes.Register(i) }

func (m *model) controlRegister(j int) lanes.Register { return m.stateRegister(len(m.axes) + j) }

func (m *model) compile(b *lanes.Builder) *lanes.Program {
	return b.Compile(int(m.controlRegister(len(m.sys.Controls))))
}

// start returns a path from the state in the registers.
func (m *model) start() path {
	b := lanes.NewBuilder(m.set)
	z := make([]lanes.Value, len(m.axes))
	for i := range z {
		z[i] = b.Read(m.stateRegister(i))
	}
	return m.newPath(b, z)
}

// controls returns the controls in the registers.
func (p *path) controls() []lanes.Value {
	u := make([]lanes.Value, len(p.sys.Controls))
	for j, control := range p.sys.Controls {
		u[j] = p.Read(p.controlRegister(j)).Plus(control.Equilibrium)
	}
	return u
}

// writeState leaves the path's state in the registers, so that the next run goes on from there.
func (p *path) writeState() {
	for i, z := range p.z {
		p.Write(p.stateRegister(i), z)
	}
}

// writeControls leaves u in the registers.
func (p *path) writeControls(u []lanes.Value) {
	for j, control := range p.sys.Controls {
		p.Write(p.controlRegister(j), u[j].Plus(-control.Equilibrium))
	}
}
