package main

import (
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"clvf/control"
	"clvf/internal/format/atomicfile"
	"clvf/solver/table"
)

func printJSON(cmd *cobra.Command, value any) error {
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

func warnf(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s\n", fmt.Sprintf(format, args...))
}

// checkOutput finds, before any long work, a file that cannot be written or that would replace an input.
func checkOutput(path string, inputs ...string) error {
	if err := checkNotAnInput(path, inputs...); err != nil {
		return err
	}
	return atomicfile.Check(path)
}

func checkNotAnInput(path string, inputs ...string) error {
	if target, err := os.Stat(path); err == nil {
		for _, input := range inputs {
			if source, err := os.Stat(input); err == nil && os.SameFile(source, target) {
				return usagef("the output %s would replace the input; choose another name", path)
			}
		}
	}
	return nil
}

// saveTable writes the table, and then tells the user what it is worth.
func saveTable(cmd *cobra.Command, t *table.Table, path string) error {
	// Saving mostly waits for the disk.
	saved := make(chan error, 1)
	go func() { saved <- t.Save(path) }()
	report, err := reportPromise(t, 0)
	if err := cmp.Or(<-saved, err); err != nil {
		return err
	}
	fmt.Fprintf(cmd.ErrOrStderr(), "wrote %s: %s, gamma %g, %s\n", path, t.System.Name, t.System.Gamma, report.headline(t))
	if report.Basis == control.NoPromise {
		warnf(cmd, "%s", report.Reason)
	}
	for _, warning := range append(report.warnings, t.Warnings...) {
		warnf(cmd, "%s", warning)
	}
	return nil
}

// progress is a bar on standard error if that is a terminal, and nothing otherwise. It is safe for many goroutines.
type progress struct {
	mutex sync.Mutex
	bar   *progressbar.ProgressBar
	stage string
}

const progressSteps = 1000

func newProgress(cmd *cobra.Command) *progress {
	if !isTerminal(cmd.ErrOrStderr()) {
		return &progress{}
	}
	return &progress{bar: progressbar.NewOptions(progressSteps,
		progressbar.OptionSetWriter(cmd.ErrOrStderr()),
		progressbar.OptionSetWidth(30),
		progressbar.OptionSetPredictTime(false),
		progressbar.OptionThrottle(50*time.Millisecond),
	)}
}

func isTerminal(w io.Writer) bool {
	file, ok := w.(*os.File)
	return ok && term.IsTerminal(int(file.Fd()))
}

// show sets the bar's label and how much of the work is done, from 0 to 1.
func (p *progress) show(stage string, fraction float64) {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.bar == nil {
		return
	}
	if stage != p.stage {
		p.stage = stage
		p.bar.Describe(stage)
	}
	// A full bar stops drawing, and another stage may follow. Failing to draw is no reason to stop the work.
	_ = p.bar.Set(min(int(fraction*progressSteps), progressSteps-1))
}

// clear removes the bar; call it before printing anything else.
func (p *progress) clear() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
