package control

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// outerCells is how many cells from the equilibrium the table resolves the value well enough to rule alone.
	outerCells = 3
	// lawTolerance is by how much the real law may exceed its linear value inside the hand-over.
	lawTolerance = 1.15
)

// handOverLevel returns the level of the law's value at which the table's share
// begins to fall. It covers the cells that the table cannot resolve, but no
// limit, and no state where saturation or curvature spoil the law.
func (l *localLaw) handOverLevel(cell, dt float64) float64 {
	const shrink, tries = 0.75, 8
	level := outerCells * cell
	for _, s := range l.sys.States {
		level = min(level, s.Weight*min(s.Limits.Max-s.Equilibrium, s.Equilibrium-s.Limits.Min)/lawTolerance)
	}
	for try := 0; try < tries && l.faces != nil && !l.worksAt(level, dt); try++ {
		level *= shrink
	}
	return level
}

// worksAt runs the saturated law on the true rates from points of a level set,
// along each axis and the main diagonal, and reports whether its value decays.
func (l *localLaw) worksAt(level, dt float64) bool {
	const steps, stepsPerCheck = 32, 8
	n := len(l.sys.States)
	centre, u := l.sys.Equilibrium()
	x, direction := make([]float64, n), make([]float64, n)
	for start := range 2 * (n + 1) {
		for i, s := range l.sys.States {
			if direction[i] = 0; start/2 == i || start/2 == n {
				direction[i] = float64(start%2*2-1) * level / s.Weight
			}
		}
		floats.AddTo(x, centre, direction)
		floats.AddScaledTo(x, centre, level/l.height(0, x), direction)
		for step := 1; step <= steps; step++ {
			l.command(u, x)
			l.sys.Advance(x, u, nil, dt)
			if step%stepsPerCheck == 0 && !(math.Exp(l.sys.Gamma*dt*float64(step))*l.height(0, x) <= lawTolerance*level) {
				return false
			}
		}
	}
	return true
}

// closedLoop returns A - B K + gamma I in weighted coordinates, where the loss is the infinity norm.
func (l *localLaw) closedLoop() *mat.Dense {
	a, b := l.sys.Linearize()
	a.Apply(func(i, k int, v float64) float64 {
		for j := range l.gain {
			v -= b.At(i, j) * l.gain[j][k]
		}
		if i == k {
			v += l.sys.Gamma
		}
		return v * l.sys.States[i].Weight / l.sys.States[k].Weight
	}, a)
	return a
}

// findFaces samples the rows of the closed loop's transition matrix until it
// is a contraction, after which no new peak can come. Steps lengthen as the
// fast modes die out. It returns nil if the loop does not decay.
func (l *localLaw) findFaces() [][]float64 {
	const firstStep, stepsPerDoubling, maxSteps = 0.15, 8, 128
	a := l.closedLoop()
	var eigen mat.Eigen
	if !isFinite(mat.Norm(a, 1)) || !eigen.Factorize(a, mat.EigenNone) {
		return nil
	}
	fastest, slowest := 0.0, math.Inf(-1)
	for _, pole := range eigen.Values(nil) {
		fastest, slowest = max(fastest, math.Hypot(real(pole), imag(pole))), max(slowest, real(pole))
	}
	if slowest >= -1e-6*fastest {
		return nil
	}
	var step, flow, product mat.Dense
	a.Scale(firstStep/fastest, a)
	step.Exp(a)
	flow.CloneFrom(&step)
	faces := [][]float64{}
	for k := 1; k <= maxSteps; k++ {
		before := len(faces)
		if faces = l.appendFaces(faces, &flow); len(faces) == before {
			return faces
		}
		if k%stepsPerDoubling == 0 {
			step.Mul(&step, &step)
		}
		product.Mul(&flow, &step)
		flow, product = product, flow
	}
	return nil
}

// appendFaces adds the rows of flow that can exceed the loss, in unweighted coordinates.
func (l *localLaw) appendFaces(faces [][]float64, flow *mat.Dense) [][]float64 {
	for i := range l.sys.States {
		if floats.Norm(flow.RawRowView(i), 1) <= 1 {
			continue
		}
		face := slices.Clone(flow.RawRowView(i))
		for k := range face {
			face[k] *= l.sys.States[k].Weight
		}
		faces = append(faces, face)
	}
	return faces
}
