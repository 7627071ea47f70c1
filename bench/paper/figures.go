package main

import (
	"fmt"

	"clvf/sim/plot"
	"clvf/solver"
	"clvf/solver/table"
)

func first(e *example) (plot.Figure, error) {
	parts := []*plot.Panel{plot.Lines("Subsystem x1' = x1² + u1", "x1", "value V"), plot.Lines("Subsystem x2' = x2 + u2", "x2", "value V")}
	var wholes []*plot.Panel
	for _, gamma := range []float64{0.1, 0.3} {
		split, direct, err := e.solveBothWays("nonlinear_2d", gamma, 201)
		if err != nil {
			return plot.Figure{}, err
		}
		name := fmt.Sprintf("gamma %g", gamma)
		for i, part := range split.Parts {
			curve := plot.Series{Name: name, X: part.Grid.Axes[0].Nodes}
			for _, value := range part.Values {
				curve.Y = append(curve.Y, float64(value))
			}
			parts[i].Add(curve)
		}
		levels := plot.Slice{Levels: []float64{0.4, 0.8, 1.2, 1.6}}
		wholes = append(wholes, titled("Level sets and ROES, "+name, plot.Compare(split.Table, direct.Table, levels, "max of the subsystems", "direct")))
		e.compare("mean difference from the direct solve, "+name+" (%)", meanDifference(split, direct), "not given")
	}
	return plot.Figure{Title: "Example 1: no shared control, so the max is exact", Columns: 2, Panels: append(parts, wholes...)}, nil
}

func second(e *example) (plot.Figure, error) {
	split, direct, err := e.solveBothWays("multi_input_3d", 0.1, 61)
	if err != nil {
		return plot.Figure{}, err
	}
	e.compare("level of S", split.Level, "1.4")
	e.compare("mean difference from the direct solve in S (%)", meanDifference(split, direct), "not given")
	e.compare("subsystems and S, 61 nodes an axis (s)", split.took.Seconds(), "4.23")
	e.compare("direct solve, 61 nodes an axis (s)", direct.took.Seconds(), "102")
	side := plot.Slice{Axes: []int{0, 2}, Levels: []float64{0.5, 1, 1.4, 1.8}}
	top := plot.Slice{At: []float64{0, 0, 1.2}, Levels: []float64{1.3, 1.5, 1.7, 1.9}}
	return plot.Figure{Title: "Example 2: a shared control, and the max is exact below a level", Columns: 2, Panels: []*plot.Panel{
		plot.Region(split.Table, plot.Slice{Axes: side.Axes}),
		plot.Values(split.Table, plot.Slice{At: top.At}),
		plot.Compare(split.Table, direct.Table, side, "max of the subsystems", "direct"),
		plot.Compare(split.Table, direct.Table, top, "max of the subsystems", "direct"),
	}}, nil
}

func third(e *example) (plot.Figure, error) {
	sum, err := e.solve("single_input_3d", 0.1, solver.Settings{Nodes: []int{101}})
	if err != nil {
		return plot.Figure{}, err
	}
	exact, err := e.solve("single_input_3d", 0.1, solver.Settings{Nodes: []int{101}, Guarantee: table.ExactBelowLevel})
	if err != nil {
		return plot.Figure{}, err
	}
	e.compare("level of S", exact.Level, "0.0325")
	e.compare("level of S-bar", sum.Level, "0.915")
	e.compare("tolerance on the decay of the sum", sum.Tolerance, "0.05 for each of the two")
	e.compare("level that the sum ends under", sum.Tolerance/sum.System.Gamma, "not given")
	e.compare("subsystems, S and S-bar, 101 nodes an axis (s)", sum.took.Seconds(), "18.8")
	run, err := fly(sum.Table, []float64{1, 1, 0}, 18)
	if err != nil {
		return plot.Figure{}, err
	}
	return plot.Figure{Title: "Example 3: the max is exact on no level set, and the sum is used", Columns: 2, Panels: []*plot.Panel{
		plot.Region(exact.Table, plot.Slice{}), plot.Region(sum.Table, plot.Slice{}), run.States(), run.Decay(),
	}}, nil
}

func quadrotor(e *example) (plot.Figure, error) {
	solved, err := e.solve("quadrotor_10d", 0.1, solver.Settings{Nodes: []int{21, 21, 21, 21, 21, 21, 21, 21, 201, 201}})
	if err != nil {
		return plot.Figure{}, err
	}
	e.compare("X and Y at 21 nodes an axis, Z at 201 (s)", solved.took.Seconds(), "1431")
	origin, _ := solved.System.Equilibrium()
	e.compare("value at the origin", solved.Value(origin), "0.116")

	start := []float64{0.6, -0.5, 0.5, 0.3, 0.6, -0.5, 0.5, 0.3, 0.8, -0.2}
	run, err := fly(solved.Table, start, 21.5)
	if err != nil {
		return plot.Figure{}, err
	}
	return plot.Figure{Title: "Example 4: the 10D quadrotor, from three subsystems", Columns: 2, Panels: []*plot.Panel{
		run.Path(plot.Slice{Axes: []int{0, 8}}), run.Decay(), run.States(), run.Controls(),
	}}, nil
}
