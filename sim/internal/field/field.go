// Package field samples a function on a rectangle and finds its contours and
// colours. The plots and the viewer both draw from it.
package field

import (
	"math"
	"slices"
)

// A Field holds samples on evenly spaced points, the edges included.
// A sample that is not finite lies outside the function's domain.
type Field struct {
	X, Y   []float64
	Values []float64 // X varies fastest
}

// Span returns n evenly spaced points from lo to hi, with both ends exact.
func Span(lo, hi float64, n int) []float64 {
	points := make([]float64, n)
	for i := range points {
		points[i] = lo + (hi-lo)*float64(i)/float64(n-1)
	}
	points[n-1] = hi
	return points
}

// Sample evaluates f at every pair of x and y.
func Sample(xs, ys []float64, f func(x, y float64) float64) *Field {
	values := make([]float64, 0, len(xs)*len(ys))
	for _, y := range ys {
		for _, x := range xs {
			values = append(values, f(x, y))
		}
	}
	return &Field{X: xs, Y: ys, Values: values}
}

// At returns the sample at X[i], Y[j].
func (f *Field) At(i, j int) float64 { return f.Values[j*len(f.X)+i] }

// Finite reports whether v is neither infinite nor NaN.
func Finite(v float64) bool { return !math.IsInf(v, 0) && !math.IsNaN(v) }

// Spread summarises the finite values of a sample.
type Spread struct {
	Min, Max float64
	// Top is where a colour scale should end. A value grows without bound at the
	// edge of its domain, and the last few samples would take all the colours.
	Top     float64
	Inside  int // samples that are finite
	Outside int // samples that are not
}

// SpreadOf summarises values. With none finite, Min, Max and Top are zero.
func SpreadOf(values []float64) Spread {
	finite := slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !Finite(v) })
	s := Spread{Inside: len(finite), Outside: len(values) - len(finite)}
	if s.Inside == 0 {
		return s
	}
	slices.Sort(finite)
	s.Min, s.Max = finite[0], finite[s.Inside-1]
	s.Top = s.Max
	if typical := finite[s.Inside*9/10]; typical > s.Min {
		s.Top = min(s.Max, s.Min+1.5*(typical-s.Min))
	}
	return s
}

// Step returns 1, 2 or 5 times a power of ten that cuts width into at most count pieces.
func Step(width float64, count int) float64 {
	least := width / float64(count)
	power := math.Pow(10, math.Floor(math.Log10(least)))
	for _, factor := range []float64{1, 2, 5} {
		if factor*power >= least*(1-1e-9) {
			return factor * power
		}
	}
	return 10 * power
}

// Levels returns at most count round numbers strictly between lo and hi.
func Levels(lo, hi float64, count int) []float64 {
	if !Finite(hi-lo) || hi-lo <= 1e-9*math.Abs(hi)+1e-200 {
		return nil
	}
	step := Step(hi-lo, count)
	var levels []float64
	for k := math.Floor(lo/step+1e-6) + 1; k < hi/step-1e-6; k++ {
		levels = append(levels, k*step)
	}
	return levels
}
