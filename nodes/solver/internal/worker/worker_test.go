package worker

import (
	"context"
	"io"
	"os"
	"strings"
	"testing"
	"time"

	"clvf/msgs"
	"clvf/nodes/solver/internal/cache"
	"clvf/solver"
	"clvf/solver/table"
)

func TestMain(m *testing.M) {
	Main()
	os.Exit(m.Run())
}

func TestGoalComesBackAsATableWithItsSettings(t *testing.T) {
	goal := &msgs.SolveGoal{System: "double_integrator", Gamma: 0.25, Nodes: []uint32{21, 31}}
	if _, err := Prepare(goal); err != nil {
		t.Fatal(err)
	}
	var got *table.Table
	reports := 0
	err := Run(t.Context(), goal, Limits{Memory: 1e9, Time: time.Minute}, func(solver.Progress) { reports++ }, func(e cache.Entry, r io.Reader) error {
		file, err := io.ReadAll(r)
		if err == nil {
			got, err = table.Decode(e.Hash, file)
		}
		return err
	})
	if err != nil {
		t.Fatal(err)
	}
	if reports == 0 || got.System.Gamma != 0.25 || got.Parts[0].Grid.Len() != 21*31 {
		t.Errorf("got %d reports, gamma %g and %d nodes", reports, got.System.Gamma, got.Parts[0].Grid.Len())
	}
}

func TestProcessBeyondItsMemoryIsStopped(t *testing.T) {
	ctx, stop := context.WithCancelCause(t.Context())
	watchMemory(ctx, os.Getpid(), 1000, stop)
	if err := context.Cause(ctx); !strings.Contains(err.Error(), "max_memory") {
		t.Errorf("got %v", err)
	}
}
