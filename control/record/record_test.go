package record

import (
	"bytes"
	"io"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"gonum.org/v1/gonum/num/quat"
	"gonum.org/v1/gonum/spatial/r3"

	"clvf/solver/system"
)

// clashing names its states and its control as some of the file's own columns are named.
func clashing(t *testing.T) *system.System {
	t.Helper()
	sys, err := system.Parse("test", []byte("gamma: 1\nstates:\n  px: {range: [-1, 1], rate: Mode}\n"+
		"  Mode: {range: [-1, 1], rate: thrust}\ncontrols:\n  thrust: {range: [-1, 2]}\n"), system.Overrides{})
	if err != nil {
		t.Fatal(err)
	}
	return sys
}

func sample() Frame {
	return Frame{Time: 0.01, State: []float64{1, -2}, Control: []float64{0.5}, Value: math.Inf(1), Envelope: 3,
		Mode: "flying", Guaranteed: true, Extra: []float64{9.81},
		Flight: &Flight{Position: r3.Vec{X: 1, Y: 2, Z: 3}, Attitude: quat.Number{Real: 0.1, Imag: 0.2, Jmag: 0.3, Kmag: 0.4},
			Reference: r3.Vec{X: 4, Y: 5, Z: 6}, Goal: r3.Vec{X: 7, Y: 8, Z: 9}, Box: r3.Vec{X: 10, Y: 11, Z: 12}}}
}

func readText(t *testing.T, text string) (*Run, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "run.csv")
	if err := os.WriteFile(path, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	return Read(path)
}

func TestRunReadsBackEvenWhenNamesClash(t *testing.T) {
	var file bytes.Buffer
	sys := clashing(t)
	w := NewWriter(&file, sys, true, "thrust")
	if err := w.Write(sample()); err != nil || w.Flush() != nil {
		t.Fatal(err)
	}
	if start := "t,px,Mode,thrust,value,envelope,mode_,guaranteed,px_,py,pz,qx,qy,qz,qw,"; !strings.HasPrefix(file.String(), start) {
		t.Errorf("the file is\n%swant it to start with %s", &file, start)
	}
	got, err := readText(t, file.String())
	want := NewRun(sys)
	want.Extras, want.Frames = []string{"thrust"}, []Frame{sample()}
	if err != nil || !reflect.DeepEqual(got, want) {
		t.Fatalf("read %+v, %v; want %+v", got, err, want)
	}
	if column := got.Extra("thrust"); len(column) != 1 || column[0] != 9.81 || got.Extra("other") != nil {
		t.Errorf("the extra column is %v", column)
	}
}

func TestBareRunIsReadAsStates(t *testing.T) {
	run, err := readText(t, "T;x;u;Value;note\n0;1,5;-1;2;fine\n")
	if err != nil {
		t.Fatal(err)
	}
	f := run.Frames[0]
	if !reflect.DeepEqual(f.State, []float64{1.5, -1}) || f.Value != 2 || !math.IsNaN(f.Envelope) || f.Flight != nil || run.Extras != nil {
		t.Errorf("read %+v", run)
	}
}

func TestBadRunIsRefusedWithItsPlace(t *testing.T) {
	for text, want := range map[string]string{
		"t,x\n0,1\n":                   "value",
		"t,value\n0,1\n":               "no states",
		"t,x,value\n":                  "run.csv",
		"t,x,value\n0,1,1\nnan,1,1\n":  "run.csv:3",
		"t,x,value\n0,1,1\n1,oops,1\n": "run.csv:3",
	} {
		if _, err := readText(t, text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want an error with %q", text, err, want)
		}
	}
}

func TestWritingDoesNotAllocate(t *testing.T) {
	w, frame := NewWriter(io.Discard, clashing(t), true, "thrust"), sample()
	if n := testing.AllocsPerRun(100, func() { _ = w.Write(frame) }); n > 0 {
		t.Errorf("a row takes %g allocations", n)
	}
}
