package main

import (
	"fmt"
	"io"

	"github.com/spf13/cobra"

	"clvf/control/identify"
	"clvf/control/record"
)

func init() { register(newIdentifyCommand) }

func newIdentifyCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "identify LOG",
		Short: "Fit a quadrotor's tilt loop, delay and hover thrust to a flight log",
		Long: `Fit a quadrotor's tilt loop, delay and hover thrust to a flight log.

The vehicle's system file goes to standard output, and the report of the fit to
standard error. The log should hold the controller's excitation flight: a log
with too little excitation is refused.`,
		Example:           `  clvf identify flight.csv > vehicle.yaml`,
		Args:              arguments("LOG"),
		ValidArgsFunction: completeFiles("csv"),
		RunE: func(cmd *cobra.Command, args []string) error {
			run, err := record.Read(args[0])
			if err != nil {
				return err
			}
			for _, warning := range run.Warnings {
				warnf(cmd, "%s", warning)
			}
			result, err := identify.Fit(run)
			if err != nil {
				return fmt.Errorf("%s: %w", args[0], err)
			}
			fmt.Fprint(cmd.ErrOrStderr(), result.Report())
			_, err = io.WriteString(cmd.OutOrStdout(), result.System())
			return err
		},
	}
}
