//go:build ros

package remote

import (
	"maps"
	"slices"

	"clvf/msgs"
	"clvf/solver/system"
)

// A Request says what to solve. But for System, its zero values are the defaults of `clvf solve`.
type Request struct {
	System     string // a built-in system's name, or a file on this machine
	Gamma      *float64
	Parameters map[string]float64
	Nodes      []int
	Direct     bool
	Guarantee  string
	Tolerance  float64
}

// goal reads the system here, where its file is and where a mistake can be named by that file.
func (r Request) goal() (*system.System, *msgs.SolveGoal, error) {
	sys, err := system.Load(r.System, system.Overrides{Gamma: r.Gamma, Parameters: r.Parameters})
	if err != nil {
		return nil, nil, err
	}
	text, _ := sys.Source()
	goal := &msgs.SolveGoal{
		System: string(text), Gamma: sys.Gamma, ParameterNames: slices.Sorted(maps.Keys(r.Parameters)),
		Direct: r.Direct, Guarantee: r.Guarantee, Tolerance: r.Tolerance,
	}
	for _, name := range goal.ParameterNames {
		goal.ParameterValues = append(goal.ParameterValues, r.Parameters[name])
	}
	for _, n := range r.Nodes {
		goal.Nodes = append(goal.Nodes, uint32(n))
	}
	return sys, goal, nil
}
