package control

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"clvf/solver/system"
	"clvf/solver/table"
)

// localLaw is a group's linear law, with its own value: the peak of
// e^(gamma t) times the loss as the law steers the linearized system. That
// value needs no grid, and decays at rate gamma under the law, so the sets
// below its levels are where the law can take over for good.
type localLaw struct {
	sys  *system.System
	gain [][]float64
	// The value is the largest abs(face·offset). There are no faces if the law
	// does not reach the rate.
	faces [][]float64
	// trusted is false where a run of the law on the undisturbed model proves nothing.
	trusted bool
	// The law rules below the level inner, and the table above outer.
	inner, outer float64

	offset []float64
}

var handOverCells, handOverBand = 1.5, 2.0

func newLocalLaw(t *table.Table, group system.Subsystem, s *surface) *localLaw {
	sys := group.System
	l := &localLaw{sys: sys, gain: newMatrix(len(group.Controls), len(group.States)), offset: make([]float64, len(group.States))}
	for j, control := range group.Controls {
		if control < len(t.Gain) {
			gather(l.gain[j], t.Gain[control], group.States)
		}
	}
	disturbed := slices.ContainsFunc(sys.Disturbances, func(d system.Input) bool { return d.Range.Width() > 0 })
	if s.floor > 0 || disturbed || !sys.HasEquilibrium() {
		return l
	}
	l.trusted = true
	// A CLF promises nothing under its residual, so there any law that steadies what it can will do.
	if l.faces = l.findFaces(); l.faces != nil || s.residual > 0 {
		l.inner = handOverCells * s.cell
		l.outer = handOverBand * l.inner
	}
	return l
}

func (l *localLaw) command(u, x []float64) {
	l.sys.Offset(l.offset, x)
	saturatedLaw(u, l.sys.Controls, l.gain, l.offset)
}

func (l *localLaw) rows() int { return 1 }

func (l *localLaw) base() float64 { return 0 }

func (l *localLaw) ripple() float64 { return 0 }

func (l *localLaw) height(_ int, x []float64) float64 {
	height := l.sys.Loss(x)
	l.sys.Offset(l.offset, x)
	for _, face := range l.faces {
		if h := math.Abs(dot(face, l.offset)); h > height {
			height = h
		}
	}
	return height
}

// tableShare returns the table's share of the command at x, which rises smoothly from 0 to 1.
func (l *localLaw) tableShare(x []float64) float64 {
	if l.sys.Loss(x) >= l.outer {
		return 1
	}
	s := min(max((l.height(0, x)-l.inner)/(l.outer-l.inner), 0), 1)
	return s * s * (3 - 2*s)
}

// peak returns the most that the loss can reach, from x on, while the law has a share.
func (l *localLaw) peak(x []float64) float64 {
	if l.sys.Loss(x) >= l.outer {
		return l.outer
	}
	return min(l.height(0, x), l.outer)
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
	var step, flow mat.Dense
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
		flow.Mul(&flow, &step)
	}
	return nil
}

// appendFaces adds the rows of flow that can exceed the loss, in unweighted coordinates.
func (l *localLaw) appendFaces(faces [][]float64, flow *mat.Dense) [][]float64 {
	for i := range l.sys.States {
		face, norm := mat.Row(nil, i, flow), 0.0
		for k := range face {
			norm += math.Abs(face[k])
			face[k] *= l.sys.States[k].Weight
		}
		if norm > 1 {
			faces = append(faces, face)
		}
	}
	return faces
}
