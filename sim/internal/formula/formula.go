// Package formula makes tables whose values come from a formula, for tests that
// must know exactly what a picture should show.
package formula

import (
	"math"
	"testing"

	"clvf/solver/grid"
	"clvf/solver/system"
	"clvf/solver/table"
)

// System returns the built-in system with that name, or else parses the text.
func System(t testing.TB, nameOrText string) *system.System {
	t.Helper()
	text, err := system.Builtin(nameOrText)
	if err != nil {
		text = []byte(nameOrText)
	}
	sys, err := system.Parse("test.yaml", text, system.Overrides{})
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

// Table returns an exact table of a [System], each of whose parts holds value of its own states.
func Table(t testing.TB, nameOrText string, value func(x []float64) float64) *table.Table {
	t.Helper()
	made := &table.Table{System: System(t, nameOrText), Guarantee: table.Exact}
	for _, sub := range made.System.Split() {
		var axes []grid.Axis
		for _, s := range sub.System.States {
			axes = append(axes, grid.Uniform(s.Range.Min, s.Range.Max, []int{201, 81, 21, 9}[min(len(sub.States), 4)-1]))
		}
		part := table.Part{Subsystem: sub, Grid: grid.New(axes...)}
		x := make([]float64, len(axes))
		for i := range part.Grid.Len() {
			part.Grid.Point(x, i)
			part.Values = append(part.Values, float32(value(x)))
		}
		made.Parts, made.Level = append(made.Parts, part), max(made.Level, 1.001*part.Highest())
	}
	return made
}

// Cone is the distance from the origin, and infinite beyond the radius.
func Cone(radius float64) func(x []float64) float64 {
	return func(x []float64) float64 {
		distance := 0.0
		for _, v := range x {
			distance = math.Hypot(distance, v)
		}
		if distance > radius {
			return math.Inf(1)
		}
		return distance
	}
}
