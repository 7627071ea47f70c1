// Paper solves the four examples of Gong, Jeong and Herbert on grids of the authors' sizes. It redraws the content
// of their figures, and prints our levels and times beside theirs.
package main

import (
	"context"
	"flag"
	"fmt"
	"io"
	"log"
	"os"
	"path/filepath"
	"text/tabwriter"

	"clvf/sim/plot"
)

func main() {
	log.SetFlags(0)
	folder := flag.String("o", "docs/images", "folder for the pictures")
	flag.Parse()
	if err := redraw(context.Background(), os.Stdout, *folder); err != nil {
		log.Fatal(err)
	}
}

func redraw(ctx context.Context, out io.Writer, folder string) error {
	if err := os.MkdirAll(folder, 0o755); err != nil {
		return err
	}
	report := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	fmt.Fprintln(report, "Example\tQuantity\tOurs\tThe authors'")
	for i, draw := range []func(*example) (plot.Figure, error){first, second, third, quadrotor} {
		figure, err := draw(&example{ctx: ctx, number: i + 1, report: report})
		if err == nil {
			err = figure.Save(filepath.Join(folder, fmt.Sprintf("example-%d.png", i+1)))
		}
		if err != nil {
			return fmt.Errorf("example %d: %w", i+1, err)
		}
	}
	if err := report.Flush(); err != nil {
		return err
	}
	_, err := fmt.Fprintf(out, "\nThe authors' times are from their paper, on other hardware, and their levels from their data files.\n"+
		"Our grids have as many nodes as theirs, placed by the solver over the built-in systems' ranges.\nThe pictures are in %s.\n", folder)
	return err
}
