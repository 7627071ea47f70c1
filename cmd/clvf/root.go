package main

import (
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"clvf/internal/spell"
)

// version is set for a release by the linker: -X main.version=1.2.3.
var version string

var commands []func() *cobra.Command

// register adds a subcommand; each file calls it from init.
func register(newCommand func() *cobra.Command) { commands = append(commands, newCommand) }

// newRootCommand calls started once the command line has been accepted, so that earlier errors count as misuse.
func newRootCommand(started func()) *cobra.Command {
	root := &cobra.Command{
		Use:   "clvf",
		Short: "Stabilize a nonlinear system with a control Lyapunov-value function",
		Long: `clvf turns a system's dynamics, written as text, into a table of values and a controller
that drives the state to its equilibrium at a rate of your choice.

Data goes to standard output, progress and warnings to standard error.
The exit code is 0 for success, 1 for a failure, 2 for a wrong command line and 130 after Ctrl-C.`,
		Example: `  clvf solve double_integrator -o table.npz
  clvf info table.npz
  clvf sim table.npz --from 1,1 -o run.csv`,
		Version:       buildVersion(),
		SilenceErrors: true,
		SilenceUsage:  true,
		Args:          refuseUnknownCommand,
		RunE:          func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			if err := cmd.ValidateRequiredFlags(); err != nil {
				return err
			}
			if err := cmd.ValidateFlagGroups(); err != nil {
				return err
			}
			started()
			return nil
		},
	}
	root.SetFlagErrorFunc(hintAtFlag)
	for _, newCommand := range commands {
		root.AddCommand(newCommand())
	}
	return root
}

// addCompletion comes after the output has been set, because the library's command keeps the writer that it finds.
func addCompletion(root *cobra.Command) {
	root.InitDefaultCompletionCmd()
	if completion, _, err := root.Find([]string{"completion"}); err == nil {
		completion.Example = "  source <(clvf completion bash)"
	}
}

func refuseUnknownCommand(root *cobra.Command, args []string) error {
	if len(args) == 0 {
		return nil
	}
	var names []string
	for _, cmd := range root.Commands() {
		names = append(names, cmd.Name())
	}
	return usagef("unknown command %s; %s", spell.Quote(args[0]), spell.Hint(args[0], names))
}

// arguments accepts exactly the named arguments, and names the one that is missing.
func arguments(names ...string) cobra.PositionalArgs {
	return func(_ *cobra.Command, args []string) error {
		switch {
		case len(args) < len(names):
			return usagef("%s is missing", names[len(args)])
		case len(args) > len(names):
			return usagef("unexpected argument %s; give only %s", spell.Quote(args[len(names)]), strings.Join(names, " and "))
		}
		return nil
	}
}

// buildVersion falls back on what the Go tool recorded of the checkout.
func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && strings.HasPrefix(info.Main.Version, "v") {
		return info.Main.Version[1:]
	}
	return "0.0.0-devel"
}
