package plan

import (
	"fmt"
	"slices"
	"sort"

	"gonum.org/v1/gonum/spatial/r3"
)

// A route is a path through waypoints, measured by the distance along it. It
// is not changed once it is made.
type route struct {
	points    []r3.Vec
	distances []float64 // to each point
	stops     []float64 // to each waypoint
	err       error     // why there is no route
}

// findRoute joins the waypoints by free paths, or by straight lines if the space is nil.
func findRoute(s *space, body, from r3.Vec, waypoints []r3.Vec) *route {
	r := &route{points: []r3.Vec{from}, distances: []float64{0}}
	var search *searcher
	if s != nil {
		search = newSearcher(s, body)
	}
	for i, to := range waypoints {
		leg, err := findLeg(search, from, to)
		if err != nil {
			if len(waypoints) > 1 {
				err = fmt.Errorf("waypoint %d of %d: %w", i+1, len(waypoints), err)
			}
			return &route{err: err}
		}
		for _, p := range leg {
			if step := distance(from, p); step > 0 {
				r.points, r.distances = append(r.points, p), append(r.distances, r.length()+step)
				from = p
			}
		}
		r.stops = append(r.stops, r.length())
	}
	r.points = slices.Clip(r.points)
	return r
}

func findLeg(search *searcher, from, to r3.Vec) ([]r3.Vec, error) {
	const farthest = 1e9 // beyond it, rounding would swallow the governor's steps
	switch {
	case !(r3.Norm(to) < farthest):
		return nil, fmt.Errorf("%w: %s is no place to fly to; give a point in metres", ErrGoalBlocked, spell(to))
	case search == nil:
		return []r3.Vec{to}, nil
	}
	return search.path(from, to)
}

func (r *route) length() float64 { return r.distances[len(r.distances)-1] }

// at returns the point at a distance along the route.
func (r *route) at(along float64) r3.Vec {
	i := sort.SearchFloat64s(r.distances, along)
	switch {
	case i == len(r.points):
		return r.points[i-1]
	case i == 0 || r.distances[i] == along:
		return r.points[i]
	}
	return between(r.points[i-1], r.points[i], (along-r.distances[i-1])/(r.distances[i]-r.distances[i-1]))
}
