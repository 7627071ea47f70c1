package system

import (
	"math"
	"math/rand/v2"
	"slices"
)

const (
	// periodError is the error that the integration of one period may have, as a share of each state's range.
	periodError = 1e-7
	// clearanceSag is how far the clearance may dip between two substeps.
	clearanceSag = 1e-4
	maxSubsteps  = 1024
)

// Substeps returns into how many equal steps of Advance a control period must be cut, by step doubling. The state
// at its end is then right to 1e-7 of each range, and between two steps the clearance sags by at most 1e-4.
// If 1024 steps are not enough, it returns that number and false.
func (s *System) Substeps(period float64) (count int, accurate bool) {
	for count = 1; count <= maxSubsteps; count *= 2 {
		if s.isAccurate(period, count) {
			return count, true
		}
	}
	return maxSubsteps, false
}

// isAccurate tests a number of substeps from states and controls spread over the ranges. A tenth of them may fail,
// since a step across a kink of the rates, or out of their domain, converges slowly or never.
// A control that carries a state across its whole range within the period is of no use to any run, so it is weakened.
func (s *System) isAccurate(period float64, count int) bool {
	const samples, mostHalvings = 100, 20
	dt, random := period/float64(count), rand.New(rand.NewPCG(1, 1))
	x, u := s.Equilibrium()
	failures := 0
	for range samples {
		for i, state := range s.States {
			x[i] = state.Range.Min + random.Float64()*state.Range.Width()
		}
		for j, control := range s.Controls {
			u[j] = control.Range.Min + random.Float64()*control.Range.Width()
		}
		for halvings := 0; !s.agreesWithHalves(x, u, dt, count); halvings++ {
			if halvings == mostHalvings || !s.crossesRange(x, u, dt, count) {
				failures++
				break
			}
			for j, control := range s.Controls {
				u[j] = (u[j] + control.Equilibrium) / 2
			}
		}
		if failures > samples/10 {
			return false
		}
	}
	return true
}

// agreesWithHalves compares one of count substeps with two of half the length.
func (s *System) agreesWithHalves(x, u []float64, dt float64, count int) bool {
	whole, halves := slices.Clone(x), slices.Clone(x)
	s.Advance(whole, u, nil, dt)
	s.Advance(halves, u, nil, dt/2)
	sag := (s.Clearance(x)+s.Clearance(whole))/2 - s.Clearance(halves)
	s.Advance(halves, u, nil, dt/2)
	return !(sag > clearanceSag) && float64(count)*s.distance(whole, halves) <= periodError
}

// crossesRange reports whether count substeps move some state by more than its range's width.
func (s *System) crossesRange(start, u []float64, dt float64, count int) bool {
	x := slices.Clone(start)
	for range count {
		if s.Advance(x, u, nil, dt); s.distance(start, x) > 1 {
			return true
		}
	}
	return false
}

// distance returns the largest difference between two states, as a share of its range.
func (s *System) distance(x, y []float64) (largest float64) {
	for i, state := range s.States {
		share := (x[i] - y[i]) / state.Range.Width()
		if state.Periodic {
			share = math.Remainder(share, 1)
		}
		largest = max(largest, math.Abs(share))
	}
	return largest
}
