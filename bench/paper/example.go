package main

import (
	"context"
	"fmt"
	"io"
	"math"
	"time"

	"clvf/control"
	"clvf/control/record"
	"clvf/sim/plot"
	"clvf/solver"
	"clvf/solver/system"
	"clvf/solver/table"
)

// example is the work on one of the paper's examples.
type example struct {
	ctx    context.Context
	number int
	report io.Writer
}

type result struct {
	*table.Table
	took time.Duration
}

func (e *example) solve(name string, gamma float64, s solver.Settings) (result, error) {
	sys, err := system.Load(name, system.Overrides{Gamma: &gamma})
	if err != nil {
		return result{}, err
	}
	start := time.Now()
	t, err := solver.Solve(e.ctx, sys, s)
	return result{t, time.Since(start)}, err
}

// solveBothWays solves a system by its subsystems and directly.
func (e *example) solveBothWays(name string, gamma float64, nodes int) (split, direct result, err error) {
	if split, err = e.solve(name, gamma, solver.Settings{Nodes: []int{nodes}}); err == nil {
		direct, err = e.solve(name, gamma, solver.Settings{Nodes: []int{nodes}, Direct: true})
	}
	return split, direct, err
}

func (e *example) compare(quantity string, ours float64, theirs string) {
	fmt.Fprintf(e.report, "%d\t%s\t%.3g\t%s\n", e.number, quantity, ours, theirs)
}

// fly runs the controller at 100 Hz on the system's own model.
func fly(t *table.Table, x []float64, duration float64) (plot.Run, error) {
	const period = 0.01
	c, err := control.New(t, control.Options{Period: period})
	if err != nil {
		return plot.Run{}, err
	}
	run, u, start := record.NewRun(t.System), make([]float64, len(t.System.Controls)), t.Value(x)
	for now := 0.0; now <= duration; now += period {
		status, err := c.Step(u, x, nil)
		if err != nil {
			return plot.Run{}, err
		}
		run.Frames = append(run.Frames, record.Frame{
			Time: now, State: x, Control: u, Value: status.Value, Envelope: start * math.Exp(-t.System.Gamma*now),
			Mode: status.Mode.String(), Guaranteed: status.Guaranteed,
		}.Clone())
		t.System.Advance(x, u, nil, period)
	}
	return plot.Run{Record: run, Table: t}, nil
}

// meanDifference returns by how many percent two tables differ at the second's nodes, where the first claims a value.
func meanDifference(split, direct result) float64 {
	whole := direct.Parts[0]
	x, sum, count := make([]float64, len(whole.States)), 0.0, 0.0
	for i, want := range whole.Values {
		whole.Grid.Point(x, i)
		if got := split.Value(x); got < split.Level && want > 0 && want <= math.MaxFloat32 {
			sum, count = sum+math.Abs(got/float64(want)-1), count+1
		}
	}
	return 100 * sum / count
}

func titled(title string, p *plot.Panel) *plot.Panel {
	p.Title = title
	return p
}
