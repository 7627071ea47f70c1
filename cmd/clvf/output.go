package main

import (
	"encoding/json"
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"
)

func printJSON(cmd *cobra.Command, value any) error {
	encoder := json.NewEncoder(cmd.OutOrStdout())
	encoder.SetIndent("", "  ")
	return encoder.Encode(value)
}

func warnf(cmd *cobra.Command, format string, args ...any) {
	fmt.Fprintf(cmd.ErrOrStderr(), "warning: %s\n", fmt.Sprintf(format, args...))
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
