package control

import (
	"math"
	"slices"

	"clvf/internal/qp"
	"clvf/solver/system"
)

// A lyapunov is one or more functions of the state, a row each, that must all decay.
type lyapunov interface {
	rows() int
	height(row int, x []float64) float64
	// base is the loss at height zero.
	base() float64
}

var (
	// rounds is how often the decay condition is linearized in one step.
	rounds = 3
	// ease is the share of the value given up, where the condition cannot be
	// met, to stay near the reference.
	ease = 0.002
	// probe is the share of the value by which a slope's probes move the state.
	probe = 0.03
	// yield is the share of the highest row's value by which another must lie
	// lower to take twice its slack.
	yield = 0.01
)

// A filter solves the QP: the control nearest to a reference under which each
// row, one horizon ahead and against the worst disturbance, has decayed.
//
// As the horizon shrinks this is DV·(f + g u + h d) <= -gamma V. A finite one
// sees a kink of V coming, where the gradient would chatter across it. The
// condition is then not linear in u, so each round adds its tangent at the
// last answer to the QP (Kelley's cutting planes).
type filter struct {
	forecast
	growth  float64 // e^(gamma horizon)
	problem *qp.Problem

	of             lyapunov
	scale          float64   // the size of the value at the state
	limit, urgency []float64 // for each row: its height now, and the weight of its slack

	answer, other, trial, slope, reach, next []float64
}

func newFilter(sys *system.System, rows int, horizon float64) *filter {
	m := len(sys.Controls)
	return &filter{
		forecast: newForecast(sys, horizon),
		growth:   math.Exp(sys.Gamma * horizon),
		problem:  qp.New(make([]float64, m), slices.Repeat([]float64{1}, m), rows*rounds),
		limit:    make([]float64, rows), urgency: make([]float64, rows),
		answer: make([]float64, m), other: make([]float64, m), trial: make([]float64, m),
		slope: make([]float64, m), reach: make([]float64, m), next: make([]float64, len(sys.States)),
	}
}

// apply writes the filtered reference to u, and returns by how much it misses
// the decay condition, in value.
func (f *filter) apply(u, reference, x []float64, of lyapunov) (miss float64) {
	copy(u, reference)
	f.setLimits(x, of)
	f.start(x, reference)
	if miss = f.miss(f.share); miss <= 0 || len(u) == 0 {
		return max(miss, 0) * f.scale
	}
	f.widen(x)
	f.setReach()
	copy(f.answer, f.share)
	if miss = f.refine(f.answer); miss > 2*ease {
		miss = f.tryCorners(miss)
	}
	for j, share := range f.answer {
		bounds := f.sys.Controls[j].Range
		u[j] = bounds.Clamp(bounds.Min + share*bounds.Width())
	}
	return max(miss, 0) * f.scale
}

// setLimits notes the height that each row must stay under. Where rows
// conflict the highest must win, since it alone carries the guarantee.
func (f *filter) setLimits(x []float64, of lyapunov) {
	f.of = of
	highest := math.Inf(-1)
	for row := range of.rows() {
		f.limit[row] = min(of.height(row, x), 1e100)
		highest = max(highest, f.limit[row])
	}
	f.scale = max(highest+of.base(), 1e-100)
	for row := range of.rows() {
		f.urgency[row] = 1 / (1 + (highest-f.limit[row])/(yield*f.scale))
		f.limit[row] = max(f.limit[row], f.limit[row]/2) // inside the invariant set, halfway to its edge
	}
}

// setReach chooses the width of each control's difference quotient.
func (f *filter) setReach() {
	for j, change := range f.control {
		effect := 0.0
		for i, c := range change {
			effect = max(effect, f.sys.States[i].Weight*math.Abs(c))
		}
		f.reach[j] = 0.1
		if reach := probe * f.scale / effect; reach < 0.1 {
			f.reach[j] = reach
		}
	}
}

// excess returns by how much a row breaks its condition under a control, as a
// share of the value. It is capped, so that it is finite.
func (f *filter) excess(row int, share []float64) float64 {
	const ceiling = 10
	worst := math.Inf(-1)
	for corner := range f.corners() {
		f.predict(f.next, share, corner)
		worst = max(worst, f.of.height(row, f.next))
	}
	if excess := f.urgency[row] * (f.growth*worst - f.limit[row]) / f.scale; excess < ceiling {
		return excess
	}
	return ceiling
}

func (f *filter) miss(share []float64) float64 {
	miss := math.Inf(-1)
	for row := range f.of.rows() {
		miss = max(miss, f.excess(row, share))
	}
	return miss
}

// refine moves a control to the answer of the QP, starting with the tangents at it, and returns its miss.
func (f *filter) refine(share []float64) float64 {
	f.problem.Clear()
	for range rounds {
		for row := range f.of.rows() {
			f.addTangent(row, share)
		}
		copy(f.trial, share)
		f.problem.Solve(share, f.share, ease)
		if slices.Equal(f.trial, share) {
			break
		}
	}
	return f.miss(share)
}

func (f *filter) addTangent(row int, share []float64) {
	copy(f.trial, share)
	for j, reach := range f.reach {
		f.trial[j] = share[j] + reach
		above := f.excess(row, f.trial)
		f.trial[j] = share[j] - reach
		f.slope[j] = (above - f.excess(row, f.trial)) / (2 * reach)
		f.trial[j] = share[j]
	}
	f.problem.Add(f.slope, dot(f.slope, share)-f.excess(row, share))
}

// tryCorners starts again from a corner of the controls' box if one does
// clearly better: tangents see nothing on a ridge, or beyond the finite values.
func (f *filter) tryCorners(miss float64) float64 {
	const maxControls = 6
	best, found := miss-2*ease, false
	for corner := range 1 << min(len(f.trial), maxControls) {
		copy(f.trial, f.answer)
		for j := range min(len(f.trial), maxControls) {
			f.trial[j] = float64(corner >> j & 1)
		}
		if m := f.miss(f.trial); m < best {
			best, found = m, true
			copy(f.other, f.trial)
		}
	}
	if !found {
		return miss
	}
	copy(f.answer, f.other)
	if m := f.refine(f.other); m <= max(best, 0)+2*ease {
		copy(f.answer, f.other)
		return m
	}
	return best
}
