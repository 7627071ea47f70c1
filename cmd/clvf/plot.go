package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"clvf/sim/plot"
	"clvf/solver/table"
)

func init() { register(newPlotCommand) }

type plotFlags struct {
	output, title string
	slice         sliceFlags
	beside        runFlags
}

func newPlotCommand() *cobra.Command {
	var flags plotFlags
	cmd := &cobra.Command{
		Use:   "plot TABLE.npz [OTHER.npz] | RUN.csv  -o OUT.png",
		Short: "Draw a table, two tables against each other, or a run",
		Long: `Draw a table's values, level sets and region, two tables against each other, or the
states, controls and decay of a run or a flight log. The output is PNG, SVG or PDF, by its name.`,
		Example: `  clvf solve double_integrator -o table.npz
  clvf plot table.npz --levels 0.5,1,2 -o table.png
  clvf plot table.npz --axes x1 --at x2=0.5 -o slice.svg
  clvf solve double_integrator --gamma 0.7 -o fast.npz
  clvf plot table.npz fast.npz -o both.pdf
  clvf sim table.npz --from 1,1 -o run.csv
  clvf plot run.csv --table table.npz -o run.png`,
		Args: func(cmd *cobra.Command, args []string) error {
			if len(args) > 1 {
				return arguments("TABLE.npz", "OTHER.npz")(cmd, args)
			}
			return arguments("TABLE.npz or RUN.csv")(cmd, args)
		},
		ValidArgsFunction: completeFiles("npz", "csv"),
		RunE:              flags.run,
	}
	cmd.Flags().StringVarP(&flags.output, "output", "o", "", "the picture to write, a .png, .svg or .pdf `FILE`")
	cmd.Flags().StringVar(&flags.title, "title", "", "the `TEXT` above the picture")
	flags.slice.add(cmd)
	flags.beside.add(cmd)
	_ = cmd.MarkFlagRequired("output") // it was added above
	return cmd
}

func (f *plotFlags) run(cmd *cobra.Command, args []string) error {
	if err := cmp.Or(plot.CheckPath(f.output), checkNotAnInput(f.output, append(args, f.beside.table, f.beside.room)...)); err != nil {
		return err
	}
	figure, err := f.figure(cmd, args)
	if err != nil {
		return err
	}
	figure.Title = cmp.Or(f.title, figure.Title)
	for _, panel := range figure.Panels {
		for _, note := range panel.Notes() {
			if strings.Contains(note, "empty") {
				warnf(cmd, "%s", note)
			}
		}
	}
	return figure.Save(f.output)
}

func (f *plotFlags) figure(cmd *cobra.Command, paths []string) (plot.Figure, error) {
	if len(paths) == 1 && !isTableFile(paths[0]) {
		return f.runFigure(cmd, paths[0])
	}
	if f.beside != (runFlags{}) {
		return plot.Figure{}, usagef("--table and --room go with a run's CSV, and %s is not one", paths[0])
	}
	var tables []*table.Table
	for _, path := range paths {
		if _, err := os.Stat(path); err == nil && !isTableFile(path) {
			return plot.Figure{}, usagef("%s is not a table; to draw a run over a table, use: clvf plot RUN.csv --table TABLE.npz", path)
		}
		t, err := table.Load(path)
		if err != nil {
			return plot.Figure{}, err
		}
		tables = append(tables, t)
	}
	cuts, err := f.slice.resolve(tables[0])
	if err != nil {
		return plot.Figure{}, err
	}
	if len(tables) == 1 {
		return plot.TableFigure(tables[0], cuts...), nil
	}
	return comparison(paths, tables[0], tables[1], cuts)
}

// isTableFile goes by the name, or else by the zip archive's signature.
func isTableFile(path string) bool {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() || strings.EqualFold(filepath.Ext(path), ".npz") {
		return strings.EqualFold(filepath.Ext(path), ".npz")
	}
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer file.Close()
	signature := make([]byte, 4)
	_, err = io.ReadFull(file, signature)
	return err == nil && string(signature) == "PK\x03\x04"
}

func comparison(paths []string, a, b *table.Table, cuts []plot.Slice) (plot.Figure, error) {
	if first, second := a.System.StateNames(), b.System.StateNames(); !slices.Equal(first, second) {
		return plot.Figure{}, fmt.Errorf("%s has the states %s, and %s has %s; compare tables with the same states",
			paths[0], strings.Join(first, ", "), paths[1], strings.Join(second, ", "))
	}
	figure := plot.Figure{Title: "Two tables", Columns: 2}
	for i, t := range []*table.Table{a, b} {
		figure.Notes = append(figure.Notes, fmt.Sprintf("%s: %s (%s, γ = %g, %s)", []string{"First", "Second"}[i], paths[i], t.System.Name, t.System.Gamma, t.Guarantee))
	}
	for _, cut := range cuts {
		figure.Panels = append(figure.Panels, plot.Compare(a, b, cut), plot.Difference(a, b, cut))
	}
	return figure, nil
}

func (f *plotFlags) runFigure(cmd *cobra.Command, path string) (plot.Figure, error) {
	if f.slice.given() && f.beside.table == "" {
		return plot.Figure{}, usagef("--axes, --at and --levels choose a slice of a table; add --table TABLE.npz")
	}
	run, err := f.beside.load(cmd, path)
	if err != nil {
		return plot.Figure{}, err
	}
	var cuts []plot.Slice
	if f.slice.given() {
		if cuts, err = f.slice.resolve(run.Table); err != nil {
			return plot.Figure{}, err
		}
	}
	figure := run.Figure(cuts...)
	figure.Title = filepath.Base(path)
	return figure, nil
}
