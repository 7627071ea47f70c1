package sweep

import (
	"context"

	"gonum.org/v1/gonum/floats"

	"clvf/solver/grid"
)

const (
	maxSweeps = 600
	// fullEvery is the longest run of sweeps that skip nodes.
	fullEvery = 6
)

// stillness is, by dimension, the mean and the largest relative drop in a sweep under which the values count
// as converged. From four states on, some node at the region's long edge is always still falling.
var stillness = [grid.MaxAxes + 1]struct {
	mean    float64
	largest float32
}{1: {1e-5, 0.01}, 2: {1e-4, 0.02}, 3: {3e-4, 0.2}, 4: {1e-3, 1}, 5: {1e-3, 1}, 6: {1e-3, 1}}

// outcome is how the search of a field ended.
type outcome struct {
	sweeps    int
	converged bool
	estimate  float64 // of the mean relative error
}

// settle sweeps until the values stop moving. A round is a sweep of all nodes, and the sweeps of the nodes that it
// left moving. The search ends when a round has died down and moved the values little in all. Strictness scales the tolerance.
// Progress receives the visits so far, in units of a sweep of every node.
func (s *search) settle(ctx context.Context, strictness float64, progress func(sweeps float64)) (outcome, error) {
	// Rollouts that stiffness has cut short move the values less, though as much is left to do.
	tolerance := stillness[len(s.axes)].mean / strictness * min(1.5*floats.Sum(s.steps())/s.wantedSpan(), 1)
	// A node outside the region tries one bound in a visit, so a search with no coarser field must be still twice.
	needed := 2
	if s.warm {
		needed = 1
	}
	var list workList
	visits := 0
	finite, all, sinceAll, stillRounds := 1, true, 0, 0
	round := 0.0 // its total movement
	for s.sweeps < maxSweeps {
		unvisited := list.fill(s, all)
		moved, err := s.sweep(ctx, list.nodes, func(visited int) { progress(float64(visits+visited) / float64(s.own)) })
		if err != nil {
			return outcome{}, err
		}
		visits += len(list.nodes)
		sinceAll++
		if all {
			finite, sinceAll, round = max(moved.finite+unvisited, 1), 0, 0
		}
		round += moved.total
		still := moved.total <= tolerance*float64(finite) && moved.largest <= stillness[len(s.axes)].largest
		if round > tolerance*float64(finite) {
			stillRounds = 0
		} else if still {
			stillRounds++
		}
		if stillRounds == needed {
			return outcome{sweeps: s.sweeps, converged: true}, nil
		}
		all = still || s.sweeps < restAfter || sinceAll >= fullEvery
	}
	return outcome{sweeps: maxSweeps}, nil
}
