package region

import (
	"math"
	"slices"

	"clvf/solver/table"
)

const (
	// A run may pass the envelope V(x) e^(-gamma t) by the table's own estimated error plus minExcess, up to maxExcess.
	// The largest of the parts' values never exceeds the CLVF, so this is also the most by which a claim can be off.
	minExcess, maxExcess = 0.01, 0.025
	// rimCells is how near the edge of the table a state must be for the edge to be blamed for its failure.
	rimCells = 1.5
)

// Tracer runs Algorithm 1 of the paper from single states. Each goroutine needs its own.
//
// On a grid, an empty intersection of the admissible sets proves little: where a part needs all of its control, any
// error in a gradient empties it. So a run goes on with the control that comes closest, and is judged by its loss, which
// involves no grid. It breaks when the loss leaves the envelope V(x) e^(-gamma t), and succeeds once the value is back
// under that envelope: it is then at a lower state, from which the same argument goes on.
type Tracer struct {
	table   *table.Table
	varying *TimeVarying
	sets    *Admissible
	excess  float64
	maxStep float64
	x, u    []float64 // where the run is, and its control
	scratch scratch
	alone   []*Tracer // each part as a system of its own; made on first use
}

// NewTracer returns a Tracer for t, whose time-varying values are w.
func NewTracer(t *table.Table, w *TimeVarying) *Tracer {
	n, m := len(t.System.States), len(t.System.Controls)
	tr := &Tracer{
		table: t, varying: w, sets: NewAdmissible(t), excess: excess(t), maxStep: longestStep(t.System),
		x: zeros(n), u: zeros(m), scratch: scratch{state: zeros(n), law: zeros(m), trial: zeros(m)},
	}
	return tr
}

func excess(t *table.Table) float64 {
	worst := 0.0
	for _, part := range t.Parts {
		worst = max(worst, part.Error)
	}
	return min(minExcess+worst, maxExcess)
}

// Exact reports whether x is in T_gamma: whether one control signal serves all parts from x on. It is false where the
// value is infinite.
func (tr *Tracer) Exact(x []float64) bool {
	value := tr.value(x)
	return !math.IsInf(value, 1) && (tr.descend(x, value) || tr.blameRim(x))
}

// value is the largest of the parts' values, whatever the table's guarantee.
func (tr *Tracer) value(x []float64) (value float64) {
	for i := range tr.table.Parts {
		value = max(value, tr.table.Parts[i].Value(x))
	}
	return value
}

// descend tries each policy in turn, and leaves the end of the run that succeeded in tr.x.
func (tr *Tracer) descend(x []float64, value float64) bool {
	if value == 0 {
		copy(tr.x, x)
		return true
	}
	for _, p := range policies {
		if tr.run(x, value, p) {
			return true
		}
	}
	return false
}

// run moves x while the remaining time goes from the horizon to zero, and starts that clock again if it must.
func (tr *Tracer) run(x []float64, value float64, p policy) bool {
	sys, envelope, remaining := tr.table.System, value, 0.0
	copy(tr.x, x)
	for range p.steps {
		if remaining <= 0 {
			remaining = tr.varying.Horizon()
		}
		dt, ok := p.choose(tr, remaining, p.stride*envelope)
		if !ok {
			return false
		}
		remaining -= dt
		decay := math.Exp(-sys.Gamma * dt / 2)
		for range 2 { // The loss may peak in mid-step.
			sys.Advance(tr.x, tr.u, nil, dt/2)
			if envelope *= decay; !(sys.Loss(tr.x) <= (1+tr.excess)*envelope) {
				return false
			}
		}
		if now := tr.value(tr.x); now <= envelope || math.IsInf(now, 1) {
			return now <= envelope
		}
	}
	return false
}

// blameRim reports whether x is at the edge of the table, where even a part alone cannot keep to its value. That is the
// table's error, which an exact table has as well, and says nothing about the shared controls.
func (tr *Tracer) blameRim(x []float64) bool {
	if tr.alone == nil {
		for i := range tr.table.Parts {
			tr.alone = append(tr.alone, tr.isolate(i))
		}
	}
	for i, part := range tr.table.Parts {
		own := zeros(len(part.States))
		for k, state := range part.States {
			own[k] = x[state]
		}
		if onRim(&part, own) && !tr.alone[i].descend(own, tr.value(x)) {
			return true
		}
	}
	return false
}

func onRim(part *table.Part, own []float64) bool {
	probe := slices.Clone(own)
	for i, axis := range part.Grid.Axes {
		for _, side := range [2]float64{-rimCells, rimCells} {
			if probe[i] = own[i] + side*axis.Spacing(own[i]); math.IsInf(part.Grid.Interpolate(part.Values, probe), 1) {
				return true
			}
		}
		probe[i] = own[i]
	}
	return false
}

// isolate returns a Tracer for part i as a whole system.
func (tr *Tracer) isolate(i int) *Tracer {
	part := tr.table.Parts[i]
	part.States, part.Controls = count(len(part.States)), count(len(part.Controls))
	alone := &table.Table{System: part.System, Parts: []table.Part{part}}
	return NewTracer(alone, &TimeVarying{[]*history{tr.varying.parts[i].copyFor(&part)}})
}

func count(n int) []int {
	indices := make([]int, n)
	for i := range indices {
		indices[i] = i
	}
	return indices
}
