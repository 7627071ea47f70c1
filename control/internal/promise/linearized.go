package promise

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"clvf/internal/numeric/lqr"
	"clvf/solver/system"
)

// The certificates guard against a little more than the model can do, so that a plant which is rounded or
// integrated differently still lands inside a set whose edge the command rides.
const (
	disturbanceInflation = 1.001
	roundingError        = 1e-9 // as a share of each state's room
)

// linearized is a disturbed system near a point at which it can rest under the middle disturbance:
//
//	z' = A z + B v + E w + r,    abs(w) <= 1,
//
// where z and v are the state and the control less that point's, and r is all that is not linear.
type linearized struct {
	sys    *system.System
	period float64
	decay  float64 // e^(-gamma period)
	// centre and trim are the point's state and control, and middle its disturbance.
	centre, trim, middle []float64
	// room and authority are the half-widths of boxes about the point, inside the ranges, limits and admissible controls.
	room, authority []float64
	// jacobian has a row for each rate: A, then B, then the derivatives by the disturbances.
	jacobian [][]float64
	a, b, e  *mat.Dense // b is nil where there is no control
	// One period takes z to stepA z + stepB v, plus what w and r add.
	stepA, stepB [][]float64
	// spreads bounds what one period of each w adds, and then what a unit of each rate's r adds.
	spreads []zonotope
	sweeps  int // the parts into which swept cuts a period
}

// linearize returns false where the rates have no finite derivative, or the point has no room around it.
func linearize(sys *system.System, period float64) (*linearized, bool) {
	l := &linearized{sys: sys, period: period, decay: math.Exp(-sys.Gamma * period)}
	l.centre, l.trim = sys.Equilibrium()
	for _, d := range sys.Disturbances {
		l.middle = append(l.middle, (d.Range.Min+d.Range.Max)/2)
	}
	if !l.findRest() || !l.findRoom() {
		return nil, false
	}
	n, m := len(l.centre), len(l.trim)
	l.a, l.e = mat.NewDense(n, n, nil), mat.NewDense(n, max(len(l.middle), 1), nil)
	inputs := mat.NewDense(n, max(m, 1), nil)
	for i, row := range l.jacobian {
		l.a.SetRow(i, row[:n])
		copy(inputs.RawRowView(i), row[n:n+m])
		for k, d := range sys.Disturbances {
			l.e.Set(i, k, row[n+m+k]*disturbanceInflation*d.Range.Width()/2)
		}
	}
	if m > 0 {
		l.b = inputs
	}
	var sizes mat.Dense
	sizes.Apply(func(_, _ int, v float64) float64 { return math.Abs(v) }, l.a)
	l.sweeps = 1 + int(min(1.5*lqr.SpectralRadius(&sizes)*period, 32))
	stepA, stepB := lqr.Hold(l.a, inputs, period)
	for i := range n {
		l.stepA = append(l.stepA, stepA.RawRowView(i))
		l.stepB = append(l.stepB, stepB.RawRowView(i)[:m])
	}
	for k := range l.middle {
		l.spreads = append(l.spreads, l.spread(mat.Col(nil, k, l.e)))
	}
	for i := range n {
		l.spreads = append(l.spreads, l.spread(unit(n, i)))
	}
	return l, true
}

// findRest moves the point by Newton's method toward one where the rates vanish, and sets the Jacobian.
// It moves the controls sooner than the states. Whatever rate is left counts in r.
func (l *linearized) findRest() bool {
	const iterations, controlPreference = 8, 1e4
	n, m := len(l.centre), len(l.trim)
	scales := make([]float64, n+m)
	for i := range n {
		scales[i] = 1 / l.sys.PositiveWeight(i)
	}
	for j, control := range l.sys.Controls {
		scales[n+j] = controlPreference * control.Range.Width()
	}
	rate := make([]float64, n)
	for iteration := 0; ; iteration++ {
		bounds := l.encloseJacobian(nil, 0)
		l.jacobian = make([][]float64, n)
		for i, row := range bounds {
			for _, bound := range row {
				l.jacobian[i] = append(l.jacobian[i], (bound.Min+bound.Max)/2)
			}
		}
		l.sys.Rate(rate, l.centre, l.trim, l.middle)
		if !(floats.Norm(slices.Concat(append(l.jacobian, rate)...), 1) < math.Inf(1)) {
			return false
		}
		scaled := mat.NewDense(n, n+m, nil)
		scaled.Apply(func(i, j int, _ float64) float64 { return l.jacobian[i][j] * scales[j] }, scaled)
		var svd mat.SVD
		if iteration == iterations || floats.Norm(rate, 1) == 0 || !svd.Factorize(scaled, mat.SVDThin) || svd.Rank(1e-13) == 0 {
			return true
		}
		var step mat.VecDense
		svd.SolveVecTo(&step, mat.NewVecDense(n, rate), svd.Rank(1e-13))
		for i := range l.centre {
			l.centre[i] -= step.AtVec(i) * scales[i]
		}
		for j := range l.trim {
			l.trim[j] -= step.AtVec(n+j) * scales[n+j]
		}
	}
}

func (l *linearized) findRoom() bool {
	for i, state := range l.sys.States {
		low, high := max(state.Range.Min, state.Limits.Min), min(state.Range.Max, state.Limits.Max)
		if state.Periodic && math.IsInf(state.Limits.Width(), 1) {
			low, high = state.Equilibrium-state.Range.Width()/2, state.Equilibrium+state.Range.Width()/2
		}
		l.room = append(l.room, min(l.centre[i]-low, high-l.centre[i]))
	}
	for j, control := range l.sys.Controls {
		l.authority = append(l.authority, min(l.trim[j]-control.Range.Min, control.Range.Max-l.trim[j]))
	}
	if !(slices.Min(l.room) > 0) || slices.ContainsFunc(l.authority, func(a float64) bool { return !(a >= 0) }) {
		return false
	}
	// Shrinking by a hair first keeps rounding from putting a corner outside the controls' own box.
	// The admissible set may be far smaller than the ranges, hence the many halvings.
	for _, share := range slices.Concat([]float64{1 - 1e-12, 0.9, 0.9, 0.9, 0.9, 0.9, 0.8, 0.7}, slices.Repeat([]float64{0.5}, 20)) {
		floats.Scale(share, l.authority)
		if l.admitsEveryCorner() {
			return true
		}
	}
	return false
}

// admitsEveryCorner reports whether the box of authority lies in the admissible set, which is convex.
func (l *linearized) admitsEveryCorner() bool {
	u := make([]float64, len(l.trim))
	for corner := range 1 << len(u) {
		for j := range u {
			u[j] = l.trim[j] + l.authority[j]*float64(2*(corner>>j&1)-1)
		}
		admitted := slices.Clone(u)
		l.sys.Admit(admitted)
		if !slices.Equal(admitted, u) {
			return false
		}
	}
	return true
}

// offset writes z at the state x.
func (l *linearized) offset(z, x []float64) {
	l.sys.Offset(z, x)
	for i, state := range l.sys.States {
		z[i] -= l.centre[i] - state.Equilibrium
	}
}

// step writes where one period under the control u takes z, with no disturbance.
func (l *linearized) step(next, z, u []float64) {
	for i := range next {
		next[i] = floats.Dot(l.stepA[i], z)
		for j, effect := range l.stepB[i] {
			next[i] += effect * (u[j] - l.trim[j])
		}
	}
}

// distance returns how far state i can lie from its equilibrium while abs(z[i]) <= radius.
func (l *linearized) distance(i int, radius float64) float64 {
	return math.Abs(l.centre[i]-l.sys.States[i].Equilibrium) + radius
}

// loss returns the largest loss with abs(z) <= radii.
func (l *linearized) loss(radii []float64) (loss float64) {
	for i, radius := range radii {
		loss = max(loss, l.sys.States[i].Weight*l.distance(i, radius))
	}
	return loss
}

func unit(n, i int) []float64 {
	v := make([]float64, n)
	v[i] = 1
	return v
}
