package main

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"clvf/internal/spell"
	"clvf/sim/plot"
	"clvf/solver/system"
	"clvf/solver/table"
)

// sliceFlags choose where a picture cuts through the states.
type sliceFlags struct{ axes, at, levels []string }

func (f *sliceFlags) add(cmd *cobra.Command) {
	cmd.Flags().StringSliceVar(&f.axes, "axes", nil, "the one or two `STATES` that vary (default: enough pairs to show them all)")
	cmd.Flags().StringSliceVar(&f.at, "at", nil, "where other states are held, as `NAME=VALUE,...` (default: the equilibrium)")
	cmd.Flags().StringSliceVar(&f.levels, "levels", nil, "the `VALUES` whose level sets are drawn (default: round ones)")
}

func (f *sliceFlags) given() bool { return len(f.axes)+len(f.at)+len(f.levels) > 0 }

func (f *sliceFlags) resolve(t *table.Table) ([]plot.Slice, error) {
	at, held, err := f.point(t.System)
	if err != nil {
		return nil, err
	}
	var levels []float64
	for _, text := range f.levels {
		level, err := system.Number(text)
		if err != nil {
			return nil, usagef("--levels %s: %w", spell.Quote(text), err)
		}
		levels = append(levels, level)
	}
	cuts, err := f.planes(t, held)
	for i := range cuts {
		cuts[i].At, cuts[i].Levels = at, levels
	}
	return cuts, err
}

// planes returns the chosen axes, or those of the overview over the states that are not held.
func (f *sliceFlags) planes(t *table.Table, held []int) ([]plot.Slice, error) {
	if len(f.axes) == 0 {
		var free []int
		for i := range t.System.States {
			if !slices.Contains(held, i) {
				free = append(free, i)
			}
		}
		if len(free) == 0 {
			return nil, usagef("--at holds every state; leave one or two to vary")
		}
		return plot.Overview(free), nil
	}
	if len(f.axes) > 2 {
		return nil, usagef("--axes takes one or two states, not %d; hold the others with --at", len(f.axes))
	}
	var axes []int
	for _, name := range f.axes {
		index, err := stateIndex("axes", t.System, name)
		if err != nil {
			return nil, err
		}
		if slices.Contains(axes, index) || slices.Contains(held, index) {
			return nil, usagef("%s is given twice; name each state once in --axes and --at", spell.Quote(name))
		}
		axes = append(axes, index)
	}
	return []plot.Slice{{Axes: axes}}, nil
}

// point returns the state that --at gives, and which of its elements were named.
func (f *sliceFlags) point(sys *system.System) (at []float64, held []int, err error) {
	at, _ = sys.Equilibrium()
	for _, assignment := range f.at {
		name, text, ok := strings.Cut(assignment, "=")
		if !ok {
			return nil, nil, usagef("--at %s: write it as NAME=VALUE", spell.Quote(assignment))
		}
		index, err := stateIndex("at", sys, name)
		if err != nil {
			return nil, nil, err
		}
		if at[index], err = system.Number(text); err != nil {
			return nil, nil, usagef("--at %s: %w", spell.Quote(assignment), err)
		}
		if s := sys.States[index]; !s.Periodic && !s.Range.Contains(at[index]) {
			return nil, nil, usagef("--at %s: the table covers only %g to %g", spell.Quote(assignment), s.Range.Min, s.Range.Max)
		}
		held = append(held, index)
	}
	return at, held, nil
}

func stateIndex(flag string, sys *system.System, name string) (int, error) {
	names := sys.StateNames()
	index := slices.Index(names, strings.TrimSpace(name))
	if index < 0 {
		return 0, usagef("--%s: there is no state %s; %s", flag, spell.Quote(name), spell.Hint(name, names))
	}
	return index, nil
}
