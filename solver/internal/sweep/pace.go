package sweep

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// pace is how quickly a system moves, from which all step lengths follow.
type pace struct {
	// speeds holds, for each state, a typical size of its rate over half its range, in 1/s.
	speeds []float64
	// stiffness is a high estimate of the largest eigenvalue of the rates' Jacobian, in 1/s.
	stiffness float64
}

// measurePace samples the inner part of the box with the inputs at their bounds.
func (m *model) measurePace() pace {
	const samples, inner = 64, 0.7
	n := len(m.axes)
	p := pace{speeds: make([]float64, n)}
	random := rand.New(rand.NewPCG(1, 1))
	x, rate, nudged := make([]float64, n), make([]float64, n), make([]float64, n)
	u, d := make([]float64, len(m.sys.Controls)), make([]float64, len(m.sys.Disturbances))
	jacobian := mat.NewDense(n, n, nil)
	for range samples {
		for i, axis := range m.axes {
			x[i] = m.sys.States[i].Equilibrium + inner*(axis.low+random.Float64()*(axis.high-axis.low))
		}
		for j, c := range m.sys.Controls {
			u[j] = c.Range.Min + float64(random.IntN(2))*c.Range.Width()
		}
		for j, c := range m.sys.Disturbances {
			d[j] = c.Range.Min + float64(random.IntN(2))*c.Range.Width()
		}
		m.sys.Rate(rate, x, u, d)
		for j, axis := range m.axes {
			p.speeds[j] += math.Abs(rate[j]) / ((axis.high - axis.low) / 2) / samples
			nudge := 1e-3 * (axis.high - axis.low)
			x[j] += nudge
			m.sys.Rate(nudged, x, u, d)
			x[j] -= nudge
			for i := range n {
				jacobian.Set(i, j, (nudged[i]-rate[i])/nudge)
			}
		}
		p.stiffness += math.Pow(spectralRadius(jacobian), 4) / samples
	}
	p.stiffness = math.Pow(p.stiffness, 0.25)
	return p
}

// longestStep returns the longest step that is integrated accurately.
func (p pace) longestStep() float64 { return 1 / max(p.stiffness, slices.Max(p.speeds)/0.6) }

func (p pace) slowest() float64 { return slices.Min(p.speeds) }

func spectralRadius(a *mat.Dense) float64 {
	var eigen mat.Eigen
	radius := 0.0
	if size := mat.Norm(a, 1); size < math.Inf(1) && eigen.Factorize(a, mat.EigenNone) {
		for _, value := range eigen.Values(nil) {
			radius = max(radius, cmplx.Abs(value))
		}
	}
	return radius
}
