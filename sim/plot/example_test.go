package plot_test

import (
	"fmt"
	"log"
	"os"
	"path/filepath"

	"clvf/sim/plot"
)

func Example() {
	folder, err := os.MkdirTemp("", "plot")
	if err != nil {
		log.Fatal(err)
	}
	defer os.RemoveAll(folder)

	decay := plot.Lines("Decay", "time (s)", "value", plot.Series{Name: "V", X: []float64{0, 1, 2}, Y: []float64{1, 0.4, 0.1}})
	decay.LogY = true
	figure := plot.Figure{Title: "A run", Panels: []*plot.Panel{decay}}
	fmt.Println(figure.Save(filepath.Join(folder, "run.svg")))
	fmt.Println(plot.CheckPath("run.bmp"))
	// Output:
	// <nil>
	// run.bmp: unknown picture format; end the name with .png, .svg or .pdf
}
