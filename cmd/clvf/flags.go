package main

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"clvf/internal/spell"
	"clvf/solver/system"
)

// hintAtFlag adds the likely spelling to an unknown flag, and rewords a bad value without Go's function names.
func hintAtFlag(cmd *cobra.Command, err error) error {
	if unknown, ok := errors.AsType[*pflag.NotExistError](err); ok {
		var names []string
		cmd.Flags().VisitAll(func(flag *pflag.Flag) { names = append(names, flag.Name) })
		if name, ok := spell.Closest(unknown.GetSpecifiedName(), names); ok {
			return usagef("%w; did you mean --%s?", err, name)
		}
	}
	if invalid, ok := errors.AsType[*pflag.InvalidValueError](err); ok {
		if number, ok := errors.AsType[*strconv.NumError](err); ok && number.Func != "ParseBool" {
			kind := "a whole number"
			if number.Func == "ParseFloat" {
				kind = "a number"
			}
			return usagef("--%s: %s is not %s that it can take", invalid.GetFlag().Name, spell.Quote(number.Num), kind)
		}
	}
	return err
}

// addSetFlag adds --set, whose values parseOverrides reads.
func addSetFlag(cmd *cobra.Command, assignments *[]string) {
	cmd.Flags().StringArrayVar(assignments, "set", nil, "change a parameter of the system, as `NAME=VALUE`; may be repeated")
}

func parseOverrides(assignments []string) (system.Overrides, error) {
	var o system.Overrides
	for _, assignment := range assignments {
		name, text, ok := strings.Cut(assignment, "=")
		if !ok {
			return o, usagef("--set %s: write it as NAME=VALUE", spell.Quote(assignment))
		}
		value, err := system.Number(text)
		if err != nil {
			return o, usagef("--set %s: %w", spell.Quote(assignment), err)
		}
		if o.Parameters == nil {
			o.Parameters = map[string]float64{}
		}
		o.Parameters[strings.TrimSpace(name)] = value
	}
	return o, nil
}

// nodesForEachState spreads one count of --nodes over all states.
func nodesForEachState(nodes []int, sys *system.System) ([]int, error) {
	if len(nodes) == 1 {
		nodes = slices.Repeat(nodes, len(sys.States))
	}
	switch {
	case nodes == nil:
	case len(nodes) != len(sys.States):
		return nil, usagef("--nodes has %d numbers; give one for all states, or one for each of %s", len(nodes), strings.Join(sys.StateNames(), ", "))
	case slices.Min(nodes) < 3:
		return nil, usagef("--nodes must be 3 or more, not %d", slices.Min(nodes))
	}
	return nodes, nil
}

// parseShare reads "2%" or "0.02".
func parseShare(flag, text string) (float64, error) {
	digits, percent := strings.CutSuffix(strings.TrimSpace(text), "%")
	share, err := strconv.ParseFloat(strings.TrimSpace(digits), 64)
	if percent {
		share /= 100
	}
	if err != nil || math.IsNaN(share) || share <= 0 || share >= 1 {
		return 0, usagef("--%s %s: give a share between 0 and 100%%, such as 2%% or 0.02", flag, spell.Quote(text))
	}
	return share, nil
}

// completeFiles offers files with these extensions for a command's arguments.
func completeFiles(extensions ...string) cobra.CompletionFunc {
	return cobra.FixedCompletions(extensions, cobra.ShellCompDirectiveFilterFileExt)
}

// completeSystems offers the built-in names that fit, and files if none does.
func completeSystems(_ *cobra.Command, args []string, start string) ([]string, cobra.ShellCompDirective) {
	var names []string
	for _, name := range system.Names() {
		if len(args) == 0 && strings.HasPrefix(name, start) {
			names = append(names, name)
		}
	}
	return names, cobra.ShellCompDirectiveDefault
}
