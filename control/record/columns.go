package record

import (
	"slices"
	"strings"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/solver/system"
)

// The columns are t, the states, the controls, value, and then those named
// here, each control's bounds, and the extras.
const (
	timeColumn       = "t"
	valueColumn      = "value"
	envelopeColumn   = "envelope"
	modeColumn       = "mode"
	guaranteedColumn = "guaranteed"
	minSuffix        = "_min"
	maxSuffix        = "_max"
)

// flightColumns is in the order of Flight.cells.
var flightColumns = []string{"px", "py", "pz", "qx", "qy", "qz", "qw", "rx", "ry", "rz", "gx", "gy", "gz", "bx", "by", "bz"}

func (f *Flight) cells() [16]*float64 {
	p, q := &f.Position, &f.Attitude
	cells := [16]*float64{&p.X, &p.Y, &p.Z, &q.Imag, &q.Jmag, &q.Kmag, &q.Real}
	for i, v := range [...]*r3.Vec{&f.Reference, &f.Goal, &f.Box} {
		cells[7+3*i], cells[8+3*i], cells[9+3*i] = &v.X, &v.Y, &v.Z
	}
	return cells
}

// unclash returns the heading of one of our columns: its name, with an
// underscore added for as long as a state or a control is called the same.
func unclash(name string, variables []string) string {
	for slices.ContainsFunc(variables, func(v string) bool { return strings.EqualFold(v, name) }) {
		name += "_"
	}
	return name
}

// NewRun returns a run of sys that has no frames yet.
func NewRun(sys *system.System) *Run {
	run := &Run{States: sys.StateNames()}
	for _, c := range sys.Controls {
		run.Controls = append(run.Controls, Control{Name: c.Name, Min: c.Range.Min, Max: c.Range.Max})
	}
	return run
}
