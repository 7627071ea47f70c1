package plan

import (
	"math"

	"gonum.org/v1/gonum/spatial/r3"
)

const (
	// roomy is the clearance, m, beyond which more does not speed a vehicle up.
	roomy = 0.8
	// spacing is the distance between the points of a smoothed path, m.
	spacing   = 0.3
	maxPoints = 300
)

// pace returns the time that a metre takes at p, as a multiple of that in the
// open. The governor's speed is about proportional to the clearance.
func (s *searcher) pace(p r3.Vec) float64 {
	gap, _ := s.clearance(p, s.body)
	return (roomy + spare) / (min(max(gap, 0), roomy) + spare)
}

// duration returns the pace summed along a segment.
func (s *searcher) duration(a, b r3.Vec) (sum float64) {
	length := distance(a, b)
	n := min(math.Ceil(length/spacing), 32)
	for i := 0.5; i < n; i++ {
		sum += s.pace(between(a, b, i/n)) * length / n
	}
	return sum
}

// smooth turns a free path into a quicker one that is also free.
func (s *searcher) smooth(points []r3.Vec) []r3.Vec {
	for _, step := range [...]float64{spacing, spacing / 4} {
		points = subdivide(s.shortcut(points))
		for ; step > spacing/20; step /= 2 {
			s.nudge(points, step)
			s.nudge(points, step)
		}
	}
	return points
}

// shortcut drops each point that the path is no slower without.
func (s *searcher) shortcut(points []r3.Vec) []r3.Vec {
	kept := []r3.Vec{points[0]}
	for i := 1; i < len(points)-1; i++ {
		a, p, b := kept[len(kept)-1], points[i], points[i+1]
		if !s.passable(a, b, s.body) || s.duration(a, b) > 1.001*(s.duration(a, p)+s.duration(p, b)) {
			kept = append(kept, p)
		}
	}
	return append(kept, points[len(points)-1])
}

func subdivide(points []r3.Vec) []r3.Vec {
	length := 0.0
	for i := 1; i < len(points); i++ {
		length += distance(points[i-1], points[i])
	}
	gap := max(spacing, length/maxPoints)
	fine := []r3.Vec{points[0]}
	for i := 1; i < len(points); i++ {
		n := math.Ceil(distance(points[i-1], points[i]) / gap)
		for k := 1.0; k < n; k++ {
			fine = append(fine, between(points[i-1], points[i], k/n))
		}
		fine = append(fine, points[i])
	}
	return fine
}

// nudge moves each inner point by about step, where that saves time.
func (s *searcher) nudge(points []r3.Vec, step float64) {
	for i := 1; i < len(points)-1; i++ {
		a, p, b := points[i-1], points[i], points[i+1]
		paceA, paceB := s.pace(a), s.pace(b)
		// Simpson's rule: the ends of a segment alone would let it cut a corner.
		cost := func(q r3.Vec) float64 {
			pace := s.pace(q)
			return distance(a, q)*(paceA+4*s.pace(between(a, q, 0.5))+pace) + distance(q, b)*(pace+4*s.pace(between(q, b, 0.5))+paceB)
		}
		least := cost(p)
		for _, move := range [...]r3.Vec{
			r3.Sub(between(a, b, 0.5), p), {X: step}, {X: -step}, {Y: step}, {Y: -step}, {Z: step}, {Z: -step},
		} {
			q := r3.Add(points[i], move)
			if c := cost(q); c < least && inset(s.room.Bounds, q, s.body) >= 0 && s.passable(a, q, s.body) && s.passable(q, b, s.body) {
				points[i], least = q, c
			}
		}
	}
}
