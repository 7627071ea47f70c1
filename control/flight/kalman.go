package flight

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r3"
)

// The rows of a motion.
const (
	position = iota
	velocity
	unexplained // the acceleration that the commands do not account for
)

// motion holds a position, a velocity and an unexplained acceleration.
type motion [3]r3.Vec

// advance moves on by dt under an explained acceleration.
func (m *motion) advance(explained r3.Vec, dt float64) {
	a := r3.Add(explained, m[unexplained])
	m[position] = addScaled(addScaled(m[position], dt, m[velocity]), dt*dt/2, a)
	m[velocity] = addScaled(m[velocity], dt, a)
}

// jerkDensity, in m²/s⁵, is how fast the unexplained acceleration may wander.
// With 2 mm of noise at 100 Hz it gives a bandwidth of 17 rad/s.
const jerkDensity = 1.0

// kalman is a Kalman filter of a motion. The three axes are measured alike, so
// they share one covariance.
type kalman struct {
	motion
	covariance [9]float64
}

// algebra is the filter's working memory, kept so that a step allocates nothing.
type algebra struct {
	covariance, transition, product *mat.Dense
	transposed                      mat.Matrix
}

func newAlgebra() algebra {
	transition := mat.NewDense(3, 3, []float64{1, 0, 0, 0, 1, 0, 0, 0, 1})
	return algebra{mat.NewDense(3, 3, nil), transition, mat.NewDense(3, 3, nil), transition.T()}
}

// spread grows the covariance over dt. The position itself wanders by drift, in m²/s.
func (k *kalman) spread(w algebra, dt, drift float64) {
	w.transition.Set(position, velocity, dt)
	w.transition.Set(position, unexplained, dt*dt/2)
	w.transition.Set(velocity, unexplained, dt)
	p := w.covariance.RawMatrix().Data
	copy(p, k.covariance[:])
	w.product.Mul(w.transition, w.covariance)
	w.covariance.Mul(w.product, w.transposed)
	reach := [3]float64{dt * dt / 2, dt, 1}
	for i := range 3 {
		for j := range 3 {
			k.covariance[3*i+j] = p[3*i+j] + jerkDensity*reach[i]*reach[j]*dt/float64(5-i-j)
		}
	}
	k.covariance[0] += drift * dt
}

func (k *kalman) variance(row int) float64 { return k.covariance[4*row] }

// expects reports whether a measurement of a row lies within five standard deviations and some room.
func (k *kalman) expects(row int, measured r3.Vec, noise, room float64) bool {
	return bounded(r3.Sub(measured, k.motion[row]), room+5*math.Sqrt(k.variance(row)+noise*noise))
}

// correct takes in a measurement of one row.
func (k *kalman) correct(row int, measured r3.Vec, noise float64) {
	innovation := r3.Sub(measured, k.motion[row])
	total := k.variance(row) + noise*noise
	cross := [3]float64(k.covariance[3*row:])
	for i := range 3 {
		k.motion[i] = addScaled(k.motion[i], cross[i]/total, innovation)
		for j := range 3 {
			k.covariance[3*i+j] -= cross[i] * cross[j] / total
		}
	}
}

// noiseMeter follows the median size of a signal's second differences, which
// gives its noise whatever the outliers.
type noiseMeter struct {
	last, change r3.Vec
	deviation    float64
}

func (n *noiseMeter) add(v r3.Vec, least float64) {
	const median = 3.77 // of the length of a second difference of unit noise in three axes
	change := r3.Sub(v, n.last)
	factor := 1.05
	if bounded(r3.Sub(change, n.change), median*n.deviation) {
		factor = 1 / factor
	}
	n.last, n.change, n.deviation = v, change, clamp(n.deviation*factor, least/2, 25*least)
}

// history remembers the accelerations that the commands explain, so that a
// late sample can be carried to the present.
type history struct {
	entries [256]struct {
		from         float64
		acceleration r3.Vec
	}
	count int
}

// restart makes an acceleration hold for all the past.
func (h *history) restart(acceleration r3.Vec) {
	h.count = 0
	h.add(math.Inf(-1), acceleration)
}

func (h *history) add(now float64, acceleration r3.Vec) {
	const spacing = 0.0039 // so that the entries span a second at any rate
	if h.count == 0 || now-h.entries[(h.count-1)%len(h.entries)].from >= spacing {
		h.entries[h.count%len(h.entries)].from = now
		h.count++
	}
	h.entries[(h.count-1)%len(h.entries)].acceleration = acceleration
}

// carry advances a motion from one time to a later one.
func (h *history) carry(m *motion, from, to float64) {
	size := len(h.entries)
	i := h.count - 1
	for i > max(0, h.count-size) && h.entries[i%size].from > from {
		i--
	}
	for ; from < to; i++ {
		until := to
		if i+1 < h.count {
			until = clamp(h.entries[(i+1)%size].from, from, to)
		}
		m.advance(h.entries[i%size].acceleration, until-from)
		from = until
	}
}
