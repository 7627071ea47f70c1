package solver

import (
	"context"
	"errors"
	"fmt"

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
	if !r.Converged {
		warn("the values were still moving after %d sweeps; the region may be larger and the values lower than the table says", r.Sweeps)
	}
	if !j.law.Decays && r.Floor == 0 {
		warn("the linearization cannot be stabilized at the rate %g, so no local law seeded the solve or guarantees the last cells; try a lower gamma", j.sys.Gamma)
	}
	if s.Tolerance > 0 && r.Error > s.Tolerance {
		warn("the estimated error is %.2g %%, above the %.2g %% asked for, as the grid could not be refined further", 100*r.Error, 100*s.Tolerance)
	}
	return all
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
