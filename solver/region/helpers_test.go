package region_test

import (
	"context"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"clvf/control"
	"clvf/solver"
	"clvf/solver/system"
	"clvf/solver/table"
)

var solved = map[string]*table.Table{}

// solve returns the table of a built-in system or a file, with default settings. It must not be changed.
func solve(t testing.TB, name string) *table.Table {
	t.Helper()
	if solved[name] == nil {
		solved[name] = solveWith(t, load(t, name), solver.Settings{})
	}
	return solved[name]
}

func solveWith(t testing.TB, sys *system.System, s solver.Settings) *table.Table {
	t.Helper()
	tab, err := solver.Solve(context.Background(), sys, s)
	if err != nil {
		t.Fatal(err)
	}
	return tab
}

// load reads a system, after replacing each old text in it by the new one that follows.
func load(t testing.TB, name string, oldAndNew ...string) *system.System {
	t.Helper()
	sys, err := system.Load(name, system.Overrides{})
	if err == nil && oldAndNew != nil {
		text, _ := sys.Source()
		sys, err = system.Parse(name, []byte(strings.NewReplacer(oldAndNew...).Replace(string(text))), system.Overrides{})
	}
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

func requireGuarantee(t *testing.T, tab *table.Table, want table.Guarantee, low, high float64) {
	t.Helper()
	t.Log(tab.Reason)
	if tab.Guarantee != want || !(low <= tab.Level && tab.Level <= high) {
		t.Fatalf("got %s below %.4g, want %s with a level from %.4g to %.4g", tab.Guarantee, tab.Level, want, low, high)
	}
}

// claimedStates draws states uniformly from the set that the table claims.
func claimedStates(tab *table.Table, count int) (states [][]float64) {
	random := rand.New(rand.NewPCG(4, 4))
	for len(states) < count {
		var x []float64
		for _, s := range tab.System.States {
			x = append(x, s.Equilibrium+(2*random.Float64()-1)*tab.Level/s.Weight)
		}
		if tab.Value(x) < tab.Level {
			states = append(states, x)
		}
	}
	return states
}

// fly runs the real controller from x for a duration, and shows each instant to watch. The rate is 100 Hz, or faster in
// proportion for a system with a gamma above 1.
func fly(t *testing.T, tab *table.Table, start []float64, duration float64, watch func(time float64, x []float64, s control.Status)) {
	t.Helper()
	period := 0.01 / math.Max(1, tab.System.Gamma)
	c, err := control.New(tab, control.Options{Period: period})
	if err != nil {
		t.Fatal(err)
	}
	x, u := append([]float64(nil), start...), make([]float64, len(tab.System.Controls))
	for time := 0.0; time < duration; time += period {
		status, err := c.Step(u, x, nil)
		if err != nil {
			t.Errorf("from %.3f, at %.2f s: %v", start, time, err)
			return
		}
		watch(time, x, status)
		tab.System.Advance(x, u, nil, period)
	}
}
