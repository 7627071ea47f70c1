package region

import (
	"math"
	"math/rand/v2"

	"clvf/solver/system"
	"clvf/solver/table"
)

// resolvingCells is how many cells from the equilibrium a level set must reach before the grid can be said to show it.
const resolvingCells = 3

// topSpeed returns how fast any control can move a state, given the terms of its rate.
func topSpeed(sys *system.System, state int, f, g []float64) float64 {
	down, up := f[state], f[state]
	for j, control := range sys.Controls {
		gain := g[state*len(sys.Controls)+j]
		down, up = down+least(gain, control.Range), up-least(-gain, control.Range)
	}
	return max(-down, up)
}

// crossingTime returns the least time in which a state can cross half of its range, from a sample of the ranges.
func crossingTime(sys *system.System) float64 {
	n := len(sys.States)
	x, f, g := zeros(n), zeros(n), zeros(n*len(sys.Controls))
	random, shortest := rand.New(rand.NewPCG(0, 0)), 1/sys.Gamma
	for range 64 {
		for i, s := range sys.States {
			x[i] = s.Range.Min + random.Float64()*s.Range.Width()
		}
		sys.Affine(f, g, nil, x)
		for i, s := range sys.States {
			shortest = min(shortest, s.Range.Width()/2/topSpeed(sys, i, f, g))
		}
	}
	return shortest
}

// closedLevel returns the level below which the sublevel sets touch no edge of the table: the least value at a node
// that is the last of its axis, or that has an infinite neighbour.
func closedLevel(t *table.Table) float64 {
	level := math.Inf(1)
	for _, part := range t.Parts {
		level = min(level, part.Highest())
		for i, axis := range part.Grid.Axes {
			stride, last := part.Grid.Stride(i), len(axis.Nodes)-1
			for index, value := range part.Values {
				if float64(value) >= level {
					continue
				}
				atEnd := index/stride%(last+1)%last == 0
				if atEnd && axis.Period == 0 || !atEnd && max(part.Values[index-stride], part.Values[index+stride]) > math.MaxFloat32 {
					level = float64(value)
				}
			}
		}
	}
	return level
}

// resolution returns the lowest level that the grids can show.
func resolution(t *table.Table) (level float64) {
	for _, part := range t.Parts {
		for i, s := range part.System.States {
			level = max(level, resolvingCells*s.Weight*part.Grid.Axes[i].Spacing(s.Equilibrium))
		}
	}
	return level
}

// largestLoss returns the loss at the farthest corner of the ranges.
func largestLoss(sys *system.System) (loss float64) {
	for _, s := range sys.States {
		loss = max(loss, s.Weight*max(s.Range.Max-s.Equilibrium, s.Equilibrium-s.Range.Min))
	}
	return loss
}

// highest returns the largest finite value of any part.
func highest(t *table.Table) (value float64) {
	for i := range t.Parts {
		value = max(value, t.Parts[i].Highest())
	}
	return value
}

// longestStep returns a time over which one Runge-Kutta step is accurate, and the envelope changes little.
func longestStep(sys *system.System) float64 {
	return min(crossingTime(sys)/2, 0.1/sys.Gamma)
}
