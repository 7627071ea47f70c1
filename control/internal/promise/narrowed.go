package promise

import (
	"math"
	"slices"

	"clvf/solver/system"
)

// narrowed is the certificate of the same system with narrower control ranges. It has the two properties for
// the whole ranges too, since it vouches for no command outside the narrower ones.
type narrowed struct {
	Certificate
	controls []system.Input
}

func (n narrowed) Keeps(x, u []float64, height float64) bool {
	for j := range u {
		if !n.controls[j].Range.Contains(u[j]) {
			return false
		}
	}
	return n.Certificate.Keeps(x, u, height)
}

// usefulControls returns the controls, each narrowed until one period of it moves no state by over a quarter of its room.
// The remainder is bounded for every command in the ranges, so one that no run could use may spoil a certificate.
func (l *linearized) usefulControls() []system.Input {
	const mostMove = 0.25
	controls := slices.Clone(l.sys.Controls)
	for j, control := range controls {
		reach := math.Inf(1)
		for i, row := range l.stepB {
			reach = min(reach, mostMove*l.room[i]/math.Abs(row[j]))
		}
		controls[j].Range = system.Interval{
			Min: control.Range.Clamp(min(l.trim[j], control.Equilibrium) - reach),
			Max: control.Range.Clamp(max(l.trim[j], control.Equilibrium) + reach),
		}
	}
	return controls
}
