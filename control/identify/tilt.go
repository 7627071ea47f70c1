package identify

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/optimize"
)

// loop is a tilt loop of unit gain, whose d0 is d1 over its lag.
type loop struct{ d1, lag, delay float64 }

// The search stays within these. A larger d1 makes a pole that cannot be told
// from a delay, and a system too stiff to step at the control rate.
var least, most = loop{1, 0.02, 0}, loop{80, 2, 0.5}

// loopAt maps any point of the search into the bounds.
func loopAt(x []float64) loop {
	share := func(v float64) float64 { return (1 + math.Sin(v)) / 2 }
	return loop{
		least.d1 * math.Pow(most.d1/least.d1, share(x[0])),
		least.lag * math.Pow(most.lag/least.lag, share(x[1])),
		most.delay * share(x[2]),
	}
}

// series is one axis of one leg.
type series struct {
	commands     []float64
	times, tilts []float64 // measured; the times count from the leg's start

	response []float64    // working memory, a value for each tick
	columns  [5][]float64 // and for each measurement
}

func seriesOf(l leg, axis int) *series {
	s := &series{commands: l.commands(axis)}
	previous := math.Inf(-1)
	for _, r := range l {
		const distinct = 1e-5 // s; a row without a new sample repeats the last one
		if t := r.measuredAt - l[0].time; t >= most.delay && t > previous+distinct {
			s.times, s.tilts, previous = append(s.times, t), append(s.tilts, r.measured[axis]), t
		}
	}
	s.response = make([]float64, len(s.commands))
	for i := range s.columns {
		s.columns[i] = make([]float64, len(s.times))
	}
	return s
}

// respond runs a loop from a tilt and a rate, under gain times the commands,
// and writes its tilt at each measurement. The transition is exact over a tick.
func (s *series) respond(dst []float64, transition *mat.Dense, delay, tilt, rate, gain float64) {
	const negligible = 1e-100 // denormal numbers are slow
	a, b, c, d := transition.At(0, 0), transition.At(0, 1), transition.At(1, 0), transition.At(1, 1)
	clear(s.response)
	for k := 0; k < len(s.commands) && (gain != 0 || math.Abs(tilt)+math.Abs(rate) > negligible); k++ {
		u := gain * s.commands[k]
		s.response[k] = tilt
		tilt, rate = u+a*(tilt-u)+b*rate, c*(tilt-u)+d*rate
	}
	for i, t := range s.times {
		at := min((t-delay)/tick, float64(len(s.commands)-2))
		k := int(at)
		dst[i] = s.response[k] + (at-float64(k))*(s.response[k+1]-s.response[k])
	}
}

// compare returns the predicted and the measured tilts, each less what the
// leg's unknown start and a trim of the vehicle's level can explain.
func (s *series) compare(transition *mat.Dense, delay float64) (predicted, measured []float64) {
	const unknowns = 3
	c := s.columns
	for i := range c[0] {
		c[0][i] = 1
	}
	s.respond(c[1], transition, delay, 1, 0, 0)
	s.respond(c[2], transition, delay, 0, 1, 0)
	s.respond(c[3], transition, delay, 0, 0, 1)
	copy(c[4], s.tilts)
	for i, unknown := range c[:unknowns] {
		if size := floats.Dot(unknown, unknown); size > 1e-12 {
			for _, later := range c[i+1:] {
				floats.AddScaled(later, -floats.Dot(later, unknown)/size, unknown)
			}
		}
	}
	return c[3], c[4]
}

// match is how well a loop, at its best gain, predicts the tilts.
type match struct{ gain, explained, residual float64 }

func matchOf(l loop, all []*series) match {
	var transition mat.Dense
	transition.Exp(mat.NewDense(2, 2, []float64{0, tick, -l.d1 / l.lag * tick, -l.d1 * tick}))
	var both, predicted, measured, count float64
	for _, s := range all {
		p, m := s.compare(&transition, l.delay)
		both, predicted, measured, count = both+floats.Dot(p, m), predicted+floats.Dot(p, p), measured+floats.Dot(m, m), count+float64(len(m))
	}
	if predicted*measured == 0 {
		return match{}
	}
	gain := both / predicted
	return match{gain, gain * both / measured, math.Sqrt(max(0, measured-gain*both) / count)}
}

// fitTilt minimizes the error of predicting the tilt from the commands alone.
// Unlike a regression on differences, that is not biased by noise in the tilt.
func (r *Result) fitTilt(legs []leg) error {
	const plenty = 120 // s of flight; more would only slow the search
	var all []*series
	var taken float64
	for _, l := range slices.SortedStableFunc(slices.Values(legs), func(a, b leg) int { return cmp.Compare(b.excited(), a.excited()) }) {
		if taken < plenty && l.excited() > 0 {
			all, taken = append(all, seriesOf(l, 0), seriesOf(l, 1)), taken+l.duration()
		}
	}
	l, err := search(all)
	if err != nil {
		return fmt.Errorf("the search for the tilt loop failed: %w", err)
	}
	m := matchOf(l, all)
	switch {
	case m.explained < leastExplained:
		return fmt.Errorf("the best tilt loop explains only %.0f %% of the tilt; check that the measured attitude is the vehicle's, with its x axis forward", 100*m.explained)
	case m.gain < 0.3 || m.gain > 3:
		return fmt.Errorf("the vehicle tilts by %.2f times the command; check the signs and the units", m.gain)
	}
	r.D0, r.D1, r.Delay = l.d1/l.lag, l.d1, l.delay
	r.N0, r.Explained, r.Residual = m.gain*r.D0, m.explained, m.residual
	return nil
}

// search starts from a quick and a slow loop, each with a short and a long delay.
func search(all []*series) (loop, error) {
	problem := optimize.Problem{Func: func(x []float64) float64 { return 1 - matchOf(loopAt(x), all).explained }}
	var best *optimize.Result
	for _, start := range [][]float64{{0.5, -0.3, -1}, {0.5, -0.3, -0.3}, {0, 0.4, -1}, {0, 0.4, -0.3}} {
		settings := &optimize.Settings{FuncEvaluations: 500, Converger: &optimize.FunctionConverge{Absolute: 1e-9, Iterations: 30}}
		result, err := optimize.Minimize(problem, start, settings, &optimize.NelderMead{SimplexSize: 0.2})
		if err != nil {
			return loop{}, err
		}
		if best == nil || result.F < best.F {
			best = result
		}
	}
	return loopAt(best.X), nil
}
