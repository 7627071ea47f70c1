package control

import (
	"math"

	"clvf/solver/system"
)

// The horizon's proportions, which were found by experiment on systems of one to six states.
const (
	// typicalShare is its multiple of the typical crossing time over the root of the nodes on an axis.
	typicalShare = 1.3
	// holdingShare replaces it where a set must be held, whose flat value warns of the edge late.
	holdingShare = 2.0
	// shortestShare caps it by the quickest state's time, so that one Runge-Kutta step spans it.
	shortestShare = 0.6
)

// lookAhead returns the time over which decay is tested: long enough to see
// past the kinks of the interpolated value, and short beside the system's own
// motion. It follows from how soon each state can cross half its range, and
// like a semi-Lagrangian step it shrinks with the root of the nodes on an axis.
func lookAhead(sys *system.System, s *surface) float64 {
	shortest, logSum, moving := math.Inf(1), 0.0, 0.0
	for i, speed := range topSpeeds(sys) {
		if time := sys.States[i].Range.Width() / 2 / speed; time > 0 && isFinite(time) {
			shortest, logSum, moving = min(shortest, time), logSum+math.Log(time), moving+1
		}
	}
	if moving == 0 {
		return 0
	}
	share := typicalShare
	if s.floor > 0 {
		share = holdingShare
	}
	return min(share*math.Exp(logSum/moving)/math.Sqrt(s.nodesPerAxis()), shortestShare*shortest)
}

// topSpeeds returns the size of each rate when one state or control at a time
// leaves the equilibrium. States go halfway, as rates may soar near a range's end.
func topSpeeds(sys *system.System) []float64 {
	x, u := sys.Equilibrium()
	speeds, rate := make([]float64, len(x)), make([]float64, len(x))
	try := func(variable *float64, bounds system.Interval, share float64) {
		held := *variable
		for _, end := range [...]float64{bounds.Min, bounds.Max} {
			*variable = held + share*(end-held)
			sys.Rate(rate, x, u, nil)
			for i, r := range rate {
				speeds[i] = max(speeds[i], math.Abs(r)/share)
			}
		}
		*variable = held
	}
	for i := range x {
		try(&x[i], sys.States[i].Range, 0.5)
	}
	for j := range u {
		try(&u[j], sys.Controls[j].Range, 1)
	}
	return speeds
}
