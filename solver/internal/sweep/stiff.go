package sweep

import (
	"math"
	"math/rand/v2"
	"slices"

	"clvf/internal/numeric/timescale"
	"clvf/solver/internal/lanes"
	"clvf/solver/system"
)

// A state that decays by itself far faster than the slowest one moves, such as a motor's current, would limit every
// Runge-Kutta step. So a step is split. First that state jumps most of the way to where its rate is zero. Then its
// rate is scaled down until the step can follow it. The jump is sized so that the transient keeps its integral,
// which is what the other states feel.
const (
	// stiffRatio is the decay rate from which a state is stiff, in units of the slowest state's speed.
	stiffRatio = 40
	// relaxedRatio is the rate that a stiff state is given when the time scales are estimated, in the same units.
	relaxedRatio = 4
	// maxDecayPerStep is the largest product of a stiff state's rate and a step. The fourth-order method is stable up to 2.78.
	maxDecayPerStep = 1.5
)

// findTimeScales finds the stiff states, and the time scales of the motion that remains.
func (m *model) findTimeScales() {
	m.scales, m.stiffness = m.sys.TimeScales(), make([]float64, len(m.axes))
	slowest := m.scales.Slowest()
	m.slowest = slowestMotion(m.sys, m.scales)
	least, most := m.selfDecay()
	for i := range m.axes {
		// A rate that varies much would leave the state too slow where it is low.
		if least[i] > stiffRatio*slowest && most[i] < 3*least[i] {
			m.stiffness[i] = most[i]
		}
	}
	if !m.isStiff() {
		return
	}
	slowed := timescale.Model{Gamma: m.gamma, Controls: inputRanges(m.sys.Controls), Disturbances: inputRanges(m.sys.Disturbances)}
	for i, axis := range m.axes {
		slowed.Equilibrium = append(slowed.Equilibrium, m.sys.States[i].Equilibrium)
		slowed.Offsets = append(slowed.Offsets, timescale.Range{Min: axis.low, Max: axis.high})
	}
	slowed.Rate = func(dst, x, u, d []float64) {
		m.sys.Rate(dst, x, u, d)
		for i, rate := range m.stiffness {
			if rate > 0 {
				dst[i] *= relaxedRatio * slowest / rate
			}
		}
	}
	m.scales = timescale.Estimate(slowed)
	m.slowest = min(m.slowest, m.scales.Slowest())
}

func inputRanges(inputs []system.Input) []timescale.Range {
	var ranges []timescale.Range
	for _, input := range inputs {
		ranges = append(ranges, timescale.Range(input.Range))
	}
	return ranges
}

func (m *model) isStiff() bool { return slices.Max(m.stiffness) > 0 }

// selfDecay returns, for each state, the least and the largest of minus its rate's derivative by itself over the box.
func (m *model) selfDecay() (least, most []float64) {
	const samples = 32
	n, random := len(m.axes), rand.New(rand.NewPCG(1, 1))
	least, most = slices.Repeat([]float64{math.Inf(1)}, n), make([]float64, n)
	_, u := m.sys.Equilibrium()
	x, d := make([]float64, n), make([]float64, len(m.sys.Disturbances))
	rate, moved := make([]float64, n), make([]float64, n)
	for range samples {
		for i, axis := range m.axes {
			x[i] = m.sys.States[i].Equilibrium + axis.low + random.Float64()*(axis.high-axis.low)
		}
		m.sys.Rate(rate, x, u, d)
		for i, axis := range m.axes {
			step := 1e-4 * (axis.high - axis.low)
			x[i] += step
			m.sys.Rate(moved, x, u, d)
			x[i] -= step
			decay := (rate[i] - moved[i]) / step
			least[i], most[i] = min(least[i], decay), max(most[i], decay)
		}
	}
	return least, most
}

// slowing returns the factor on a state's rate in a step of the given length.
func (m *model) slowing(state int, dt float64) float64 {
	return min(1, maxDecayPerStep/(m.stiffness[state]*dt))
}

// relax makes the jump of each stiff state before a step of the given length.
func (p *path) relax(u, d []lanes.Value, dt float64) {
	translate := p.translation(p.z, u, d)
	relaxed := slices.Clone(p.z)
	for i, rate := range p.stiffness {
		if slowing := p.slowing(i, dt); slowing < 1 {
			relaxed[i] = p.Add(p.z[i], translate(p.sys.Tree(i)).Times((1-slowing)/rate))
		}
	}
	p.z = relaxed
}
