package field

import (
	"math"
	"slices"
)

// A Curve is a line through points in the field's own coordinates.
type Curve [][2]float64

// Edge returns the boundary of the set on which the field is finite.
func (f *Field) Edge() []Curve { return f.Contour(math.MaxFloat64) }

// Contour returns the boundary of the set on which the field is at most level,
// by marching squares. A closed curve ends on its first point.
func (f *Field) Contour(level float64) []Curve {
	next := map[link]link{}
	var starts []link // in scan order, so that the picture is the same every time
	for j := range len(f.Y) - 1 {
		for i := range len(f.X) - 1 {
			f.cutCell(i, j, level, func(from, to link) {
				next[from] = to
				starts = append(starts, from)
			})
		}
	}
	entered := make(map[link]bool, len(next))
	for _, to := range next {
		entered[to] = true
	}
	// Open curves are traced first, so that each begins at its end and stays whole.
	open := slices.DeleteFunc(slices.Clone(starts), func(l link) bool { return entered[l] })
	var curves []Curve
	for _, at := range append(open, starts...) {
		if _, unused := next[at]; unused {
			curves = append(curves, f.trace(next, at, level))
		}
	}
	return curves
}

// A link joins sample (i, j) to its neighbour on the right or above.
type link struct {
	i, j int
	up   bool
}

// cutCell reports the pieces of contour in one cell, each with the set on its left.
func (f *Field) cutCell(i, j int, level float64, piece func(from, to link)) {
	inside := [4]bool{f.At(i, j) <= level, f.At(i+1, j) <= level, f.At(i+1, j+1) <= level, f.At(i, j+1) <= level}
	sides := [4]link{{i, j, false}, {i + 1, j, true}, {i, j + 1, false}, {i, j, true}}
	for side := range sides {
		if !inside[side] || inside[(side+1)%4] {
			continue
		}
		back := side + 1
		for !inside[(back+1)%4] {
			back++
		}
		piece(sides[side], sides[back%4])
	}
}

// trace follows next from at, and removes the links that it passes.
func (f *Field) trace(next map[link]link, at link, level float64) Curve {
	curve := Curve{f.crossing(at, level)}
	for {
		to, ok := next[at]
		if !ok {
			return curve
		}
		delete(next, at)
		curve, at = append(curve, f.crossing(to, level)), to
	}
}

func (f *Field) crossing(l link, level float64) [2]float64 {
	i, j := l.i+1, l.j
	if l.up {
		i, j = l.i, l.j+1
	}
	share := Crossing(f.At(l.i, l.j), f.At(i, j), level)
	return [2]float64{f.X[l.i] + share*(f.X[i]-f.X[l.i]), f.Y[l.j] + share*(f.Y[j]-f.Y[l.j])}
}

// Crossing returns how far from a to b the level is met: halfway if either is not finite.
func Crossing(a, b, level float64) float64 {
	if !Finite(a) || !Finite(b) {
		return 0.5
	}
	return (level - a) / (b - a)
}
