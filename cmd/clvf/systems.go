package main

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"clvf/solver/system"
)

func init() { register(newSystemsCommand) }

func newSystemsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "systems [NAME]",
		Short: "List the built-in systems, or print one as a file to start from",
		Example: `  clvf systems
  clvf systems double_integrator > mine.yaml`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: completeSystems,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) == 0 {
				return listSystems(cmd.OutOrStdout())
			}
			text, err := system.Builtin(args[0])
			if err == nil {
				_, err = cmd.OutOrStdout().Write(text)
			}
			return err
		},
	}
}

// listSystems describes each system by the comment on the first line of its file.
func listSystems(w io.Writer) error {
	columns := tabwriter.NewWriter(w, 0, 0, 2, ' ', 0)
	for _, name := range system.Names() {
		text, err := system.Builtin(name)
		if err != nil {
			return err
		}
		comment, _, _ := strings.Cut(string(text), "\n")
		fmt.Fprintf(columns, "%s\t%s\n", name, strings.TrimPrefix(comment, "# "))
	}
	return columns.Flush()
}
