package solver

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"clvf/solver/internal/sweep"
	"clvf/solver/system"
)

// warnings returns what the user should know about a finished job.
func (j *job) warnings(s Settings) []string {
	var all []string
	warn := func(format string, args ...any) {
		all = append(all, names(j.sys)+": "+fmt.Sprintf(format, args...))
	}
	r := j.result
	if r.Stopped {
		warn("the solve was stopped early, on a grid of %d nodes; more time would give more accurate values", r.Grid.Len())
	}
	all = append(all, narrowingWarnings(j.sys, j.narrowed)...)
	if !r.Converged {
		warn("the values were still moving after %d sweeps; the region may be larger and the values lower than the table says", r.Sweeps)
	}
	if !j.law.Decays && r.Floor == 0 {
		warn("the linearization cannot be stabilized at the rate %g, so no local law seeded the solve, and the values near the equilibrium are rough", j.sys.Gamma)
	}
	if s.Tolerance > 0 && r.Error > s.Tolerance {
		warn("the estimated error is %.2g %%, above the %.2g %% asked for, as a finer grid did not fit or did not lower it", 100*r.Error, 100*s.Tolerance)
	}
	return all
}

func narrowingWarnings(sys, narrowed *system.System) []string {
	var all []string
	for k, control := range narrowed.Controls {
		if whole := sys.Controls[k].Range; control.Range != whole {
			all = append(all, fmt.Sprintf("%s: the range of %s is far wider than the motion needs, so the solve used only [%.3g, %.3g] of [%.3g, %.3g]; "+
				"the values may be a few percent high, and a low tolerance uses more", names(sys), control.Name, control.Range.Min, control.Range.Max, whole.Min, whole.Max))
		}
	}
	return all
}

// advice says why solving a system on a grid of at least that size may take long, and what would shorten it.
func (s Settings) advice(sys *system.System, nodes []int, size float64) string {
	const manyStates, widelySpread = 5, 20
	scales := sys.TimeScales()
	switch {
	case s.Tolerance > 0:
		return fmt.Sprintf("with %d states, half the error takes about %.0f times as long; raise the tolerance", len(nodes), math.Pow(1.6, float64(len(nodes)+1)))
	case slices.Max(nodes) > 0:
		return fmt.Sprintf("the grid has %.3g nodes; ask for fewer", size)
	case len(sys.Disturbances) > 0:
		return "each step is tried against every corner of the disturbances; merge those that enter the same rate, or ask for fewer nodes"
	case len(nodes) >= manyStates:
		return fmt.Sprintf("its %d coupled states need a grid of %.3g nodes; ask for fewer nodes, or for the guarantee \"local\", which needs no grid", len(nodes), size)
	case scales.Fastest() > widelySpread*scales.Slowest():
		fastest, slowest := slices.Index(scales.Speeds, scales.Fastest()), slices.Index(scales.Speeds, scales.Slowest())
		return fmt.Sprintf("%s crosses its range %.0f times faster than %s, so the steps are short; narrow the range of %[3]s, or the controls",
			sys.States[fastest].Name, scales.Fastest()/scales.Slowest(), sys.States[slowest].Name)
	}
	return "a finer grid still lowers the promises; ask for fewer nodes"
}

// explain names the part whose solve failed.
func explain(err error, sys *system.System) error {
	if errors.Is(err, context.Canceled) || errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	if errors.Is(err, sweep.ErrCannotHold) && len(sys.Disturbances) > 0 {
		return fmt.Errorf("%s: the controls cannot beat the disturbance, so %w: widen the controls or the ranges, or narrow the disturbance", names(sys), err)
	}
	if errors.Is(err, sweep.ErrCannotHold) {
		return fmt.Errorf("%s: %w: widen the ranges or the controls", names(sys), err)
	}
	return fmt.Errorf("%s: %w", names(sys), err)
}
