package solver

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"clvf/internal/numeric/lqr"
	"clvf/solver/grid"
	"clvf/solver/internal/sweep"
	"clvf/solver/region"
	"clvf/solver/system"
	"clvf/solver/table"
)

// maxQuickStates is the size up to which solving a system whole is a small price for a stronger guarantee.
const maxQuickStates = 4

// solveStrongest solves the system in the way that gives the guarantee asked for, or else the strongest.
func solveStrongest(ctx context.Context, sys *system.System, s Settings) (*table.Table, error) {
	parts, wantsWeaker := sys.Split(), s.Guarantee == table.ExactBelowLevel || s.Guarantee == table.CLF
	if s.Direct || len(parts) == 1 || sharesControls(parts) && slices.ContainsFunc(parts, func(p system.Subsystem) bool { return !s.needsGrid(p.System) }) {
		return solveExact(ctx, sys, whole(sys), s, "The system was solved whole, so the table is its CLVF.")
	}
	if !sharesControls(parts) && !wantsWeaker {
		return solveExact(ctx, sys, parts, s, "The subsystems share no control, so the largest of their values is the CLVF.")
	}
	if !wantsWeaker && s.gainsLittleBySplitting(sys, parts) {
		return solveExact(ctx, sys, whole(sys), s, "The subsystems are large and share controls, so the system was solved whole, and the table is its CLVF.")
	}
	t, obstacle := solveAndCertify(ctx, sys, parts, s)
	if !errors.Is(obstacle, region.ErrNoGuarantee) {
		return t, obstacle
	}
	if wantsWeaker {
		return nil, fmt.Errorf("%w; leave the choice of guarantee to the solver", obstacle)
	}
	t, err := solveExact(ctx, sys, whole(sys), s, fmt.Sprintf("The system was solved whole, so the table is its CLVF; %v.", obstacle))
	if err != nil {
		return nil, fmt.Errorf("%w;\nsolving the system whole failed: %w", obstacle, err)
	}
	return t, nil
}

// gainsLittleBySplitting reports whether parts that share controls are so large that solving and certifying them
// takes longer than solving the system whole on its default grid, which also gives one policy for all the controls.
func (s Settings) gainsLittleBySplitting(sys *system.System, parts []system.Subsystem) bool {
	all := whole(sys)[0]
	byDefault := s.Tolerance == 0 && slices.Max(s.nodesOf(all)) == 0
	isLarge := func(p system.Subsystem) bool { return len(p.States) >= maxQuickStates }
	return byDefault && len(sys.States) <= grid.MaxAxes && len(sys.Disturbances) == 0 && slices.ContainsFunc(parts, isLarge)
}

func solveExact(ctx context.Context, sys *system.System, parts []system.Subsystem, s Settings, reason string) (*table.Table, error) {
	t, err := solveParts(ctx, sys, parts, s)
	if err != nil {
		return nil, err
	}
	t.Reason = reason
	return t, nil
}

func solveAndCertify(ctx context.Context, sys *system.System, parts []system.Subsystem, s Settings) (*table.Table, error) {
	if err := region.Check(sys, s.Guarantee); err != nil {
		return nil, err
	}
	// The parts must agree on a shared control's range, and the certificate's steps follow that range too.
	narrowed := sweep.Narrowed(sys, s.generosity())
	t, err := solveParts(ctx, narrowed, narrowed.Split(), s)
	if err != nil {
		return nil, err
	}
	progress := s.report("finding the guaranteed set", "")
	if err := region.Certify(ctx, t, region.Options{Want: s.Guarantee, Workers: s.Workers, Progress: progress}); err != nil {
		return nil, err
	}
	progress(1)
	if s.Guarantee == "" && t.Tolerance >= sys.Gamma*t.Level && len(sys.States) <= maxQuickStates && lqr.Design(sys.Effective().Linearization()).Decays {
		return nil, fmt.Errorf("%w: their sum would bound the state, but not bring it to the equilibrium", region.ErrNoGuarantee)
	}
	t.System, t.Warnings = sys, append(narrowingWarnings(sys, narrowed), t.Warnings...)
	for i, part := range parts {
		t.Parts[i].Subsystem = part
	}
	return t, nil
}
