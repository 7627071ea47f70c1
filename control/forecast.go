package control

import (
	"math"

	"clvf/solver/system"
)

// A forecast gives the state after the horizon as an affine function of the
// held control and disturbance. Controls are in shares of their ranges, from 0 to 1.
type forecast struct {
	sys     *system.System
	horizon float64

	share   []float64   // the control at which it is exact
	end     []float64   // the state that this leads to, with the disturbances at mid-range
	control [][]float64 // the change of end over each control's range
	gust    [][]float64 // and over half the range of each disturbance that has one
	gusty   []int       // which those are

	u, d []float64
}

func newForecast(sys *system.System, horizon float64) forecast {
	n, m := len(sys.States), len(sys.Controls)
	f := forecast{
		sys: sys, horizon: horizon,
		share: make([]float64, m), end: make([]float64, n), control: newMatrix(m, n), u: make([]float64, m),
	}
	for j, d := range sys.Disturbances {
		f.d = append(f.d, d.Range.Min+d.Range.Width()/2)
		if d.Range.Width() > 0 {
			f.gusty = append(f.gusty, j)
		}
	}
	f.gust = newMatrix(len(f.gusty), n)
	return f
}

// start forecasts from x under the control u alone.
func (f *forecast) start(x, u []float64) {
	copy(f.u, u)
	f.shares(f.share, u)
	copy(f.end, x)
	f.sys.Advance(f.end, f.u, f.d, f.horizon)
	for k, j := range f.gusty {
		f.vary(f.gust[k], x, &f.d[j], f.sys.Disturbances[j].Range.Width()/2, 1)
	}
	for j := range f.control {
		clear(f.control[j])
	}
}

// shares turns controls into shares of their ranges.
func (f *forecast) shares(share, u []float64) {
	for j := range u {
		if share[j] = 0; f.sys.Controls[j].Range.Width() > 0 {
			share[j] = (u[j] - f.sys.Controls[j].Range.Min) / f.sys.Controls[j].Range.Width()
		}
	}
}

// command turns shares of the controls' ranges into controls.
func (f *forecast) command(u, share []float64) {
	for j := range u {
		bounds := f.sys.Controls[j].Range
		u[j] = bounds.Clamp(bounds.Min + share[j]*bounds.Width())
	}
}

// widen extends the forecast to all controls. Most steps need only start.
func (f *forecast) widen(x []float64) {
	for j := range f.control {
		step := math.Copysign(0.01, 0.5-f.share[j])
		f.vary(f.control[j], x, &f.u[j], step*f.sys.Controls[j].Range.Width(), 1/step)
	}
}

// vary writes scale times the change in the end state when an input grows by step.
func (f *forecast) vary(dst, x []float64, input *float64, step, scale float64) {
	held := *input
	*input += step
	copy(dst, x)
	f.sys.Advance(dst, f.u, f.d, f.horizon)
	*input = held
	for i := range dst {
		dst[i] -= f.end[i]
		if state := &f.sys.States[i]; state.Periodic {
			dst[i] = math.Remainder(dst[i], state.Range.Width())
		}
		dst[i] *= scale
	}
}

// corners returns how many corners the box of disturbances has.
func (f *forecast) corners() int { return 1 << len(f.gust) }

// predict writes the state after the horizon, under a control and a corner of the disturbances.
func (f *forecast) predict(dst, share []float64, corner int) {
	copy(dst, f.end)
	for j, change := range f.control {
		addScaled(dst, share[j]-f.share[j], change)
	}
	for k, change := range f.gust {
		addScaled(dst, float64(corner>>k&1)*2-1, change)
	}
}

var aheadShare, aheadFast = 1.1, 0.8

// lookAhead returns the time over which decay is tested: long enough to see
// past the kinks of the interpolated value, and short beside the system's own
// motion. It follows from how soon each state can cross half its range, and
// like a semi-Lagrangian step it shrinks with the root of the nodes on an axis.
func lookAhead(sys *system.System, nodes float64) float64 {
	shortest, logSum, moving := math.Inf(1), 0.0, 0.0
	for i, speed := range topSpeeds(sys) {
		if time := sys.States[i].Range.Width() / 2 / speed; time > 0 && isFinite(time) {
			shortest, logSum, moving = min(shortest, time), logSum+math.Log(time), moving+1
		}
	}
	if moving == 0 {
		return 0
	}
	return min(aheadShare*math.Exp(logSum/moving)/math.Sqrt(nodes), aheadFast*shortest)
}

// topSpeeds returns the size of each rate when one state or control at a time
// leaves the equilibrium. States go halfway, as rates may soar near a range's end.
func topSpeeds(sys *system.System) []float64 {
	x, u := sys.Equilibrium()
	speeds, rate := make([]float64, len(x)), make([]float64, len(x))
	try := func(variable *float64, bounds system.Interval, share float64) {
		held := *variable
		for _, end := range [...]float64{bounds.Min, bounds.Max} {
			*variable = held + share*(end-held)
			sys.Rate(rate, x, u, nil)
			for i, r := range rate {
				speeds[i] = max(speeds[i], math.Abs(r)/share)
			}
		}
		*variable = held
	}
	for i := range x {
		try(&x[i], sys.States[i].Range, 0.5)
	}
	for j := range u {
		try(&u[j], sys.Controls[j].Range, 1)
	}
	return speeds
}

func addScaled(dst []float64, scale float64, v []float64) {
	for i := range dst {
		dst[i] += scale * v[i]
	}
}

func newMatrix(rows, columns int) [][]float64 {
	matrix, data := make([][]float64, rows), make([]float64, rows*columns)
	for i := range matrix {
		matrix[i] = data[i*columns : (i+1)*columns]
	}
	return matrix
}
