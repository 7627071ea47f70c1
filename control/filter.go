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
	rounds = 8.0
	// ease is the share of the value given up, where the condition cannot be
	// met, to stay near the reference.
	ease = 0.002
	// probe is the share of the value by which a slope's probes move the state.
	probe = 0.001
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
	limit, urgency, excesses []float64 // for each row: its height now, and the weight of its slack

	target, answer, trial, slope, reach, next []float64
}

func newFilter(sys *system.System, rows int, horizon float64) *filter {
	m := len(sys.Controls)
	return &filter{
		forecast: newForecast(sys, horizon),
		growth:   math.Exp(sys.Gamma * horizon),
		problem:  qp.New(make([]float64, m), slices.Repeat([]float64{1}, m), rows*int(rounds)),
		excesses: make([]float64, rows), limit:    make([]float64, rows), urgency: make([]float64, rows),
		target: make([]float64, m), answer: make([]float64, m), trial: make([]float64, m),
		slope: make([]float64, m), reach: make([]float64, m), next: make([]float64, len(sys.States)),
	}
}

// apply writes the filtered reference to u, and returns by how much it misses
// the decay condition, in value. The forecast is made about law, a command
// that is likely to be near the answer.
func (f *filter) apply(u, reference, law, x []float64, of lyapunov) (miss float64) {
	copy(u, reference)
	f.setLimits(x, of)
	f.start(x, law)
	f.shares(f.target, reference)
	foreign := !slices.Equal(reference, law)
	if foreign {
		f.widen(x)
	}
	if miss = f.evaluate(f.target); miss <= 0 || len(u) == 0 {
		return max(miss, 0) * f.scale
	}
	if !foreign {
		f.widen(x)
	}
	f.setReach()
	copy(f.answer, f.target)
	if miss = f.refine(f.answer, miss); miss > 2*ease {
		miss = f.tryCorners(miss)
	}
	f.command(u, f.answer)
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
	f.scale = max(highest+of.base(), 1e-30)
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
// share of the value. It is +Inf where the forecast has no value.
func (f *filter) excess(row int, share []float64) float64 {
	worst := math.Inf(-1)
	for corner := range f.corners() {
		f.predict(f.next, share, corner)
		worst = max(worst, f.of.height(row, f.next))
	}
	if excess := f.urgency[row] * (f.growth*worst - f.limit[row]) / f.scale; excess < 1e100 {
		return excess
	}
	return math.Inf(1)
}

// evaluate notes each row's excess under a control, and returns the largest.
func (f *filter) evaluate(share []float64) float64 {
	miss := math.Inf(-1)
	for row := range f.of.rows() {
		f.excesses[row] = f.excess(row, share)
		miss = max(miss, f.excesses[row])
	}
	return miss
}

// refine moves the control that was last evaluated to the answer of the QP, and returns its miss.
func (f *filter) refine(best []float64, miss float64) float64 {
	f.problem.Clear()
	copy(f.trial, best)
	for range int(rounds) {
		for row := range f.of.rows() {
			f.addTangent(row)
		}
		slack := f.problem.Solve(f.trial, f.target, ease)
		expected, found := slack+min(slack, ease), f.evaluate(f.trial)
		nRounds++
		if found <= max(miss, 0)+ease*keep {
			copy(best, f.trial)
			miss = found
		}
		if found <= expected+accuracy {
			break
		}
	}
	return miss
}

var nRounds int
var accuracy, keep, central = 2e-4, 1.0, 0.0

// addTangent adds the row's tangent at trial to the QP.
func (f *filter) addTangent(row int) {
	for j, reach := range f.reach {
		held := f.trial[j]
		reach = math.Copysign(reach, 0.5-held)
		f.trial[j] += reach
		above := f.excess(row, f.trial)
		f.slope[j] = (above - f.excesses[row]) / reach
		if central > 0 {
			f.trial[j] = held - reach
			f.slope[j] = (above - f.excess(row, f.trial)) / (2 * reach)
		}
		f.trial[j] = held
	}
	if bound := dot(f.slope, f.trial) - f.excesses[row]; isFinite(bound) {
		f.problem.Add(f.slope, bound)
	}
}

// tryCorners starts again from the local law or a corner of the controls' box,
// if one does clearly better: tangents see nothing on a ridge, or beyond the finite values.
func (f *filter) tryCorners(miss float64) float64 {
	const maxControls = 6
	varied := min(len(f.trial), maxControls)
	best, found := miss-2*ease, false
	for corner := -1; corner < 1<<varied; corner++ {
		copy(f.trial, f.share)
		for j := 0; j < varied && corner >= 0; j++ {
			f.trial[j] = float64(corner >> j & 1)
		}
		if m := f.evaluate(f.trial); m < best {
			best, found = m, true
			copy(f.answer, f.trial)
		}
	}
	if !found {
		return miss
	}
	return f.refine(f.answer, f.evaluate(f.answer))
}
