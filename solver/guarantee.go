package solver

import (
	"context"

	"clvf/solver/system"
	"clvf/solver/table"
)

// solveStrongest solves the system in the way that gives the guarantee asked for.
func solveStrongest(ctx context.Context, sys *system.System, s Settings) (*table.Table, error) {
	parts, reason := sys.Split(), "The subsystems share no control, so the largest of their values is the CLVF."
	if s.Direct || len(parts) == 1 || sharesControls(parts) {
		parts, reason = whole(sys), "The system was solved whole, so the table is its CLVF."
	}
	t, err := solveParts(ctx, sys, parts, s)
	if err != nil {
		return nil, err
	}
	t.Reason = reason
	return t, nil
}
