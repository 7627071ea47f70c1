package viewer

import (
	"errors"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/record"
)

func runAt(times ...float64) *record.Run {
	run := &record.Run{States: []string{"row"}}
	for i, time := range times {
		run.Frames = append(run.Frames, record.Frame{Time: time, State: []float64{float64(i)}})
	}
	return run
}

func replayOf(t *testing.T, run *record.Run, speed float64) *replay {
	t.Helper()
	v, err := newReplay(run, speed, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return v.replay
}

func requireRows(t *testing.T, r *replay, want ...float64) {
	t.Helper()
	var rows []float64
	for range want {
		f, _ := r.Step()
		rows = append(rows, f.State[0])
	}
	if !slices.Equal(rows, want) {
		t.Errorf("shown the rows %v, want %v", rows, want)
	}
}

func TestReplayGoesByTheLogsOwnTimesAndHoldsItsEnd(t *testing.T) {
	r := replayOf(t, runAt(100, 100.01, 100.012, 100.04), 1)
	requireRows(t, r, 0, 1, 2, 2, 3, 3, 3)
	r.Reset()
	requireRows(t, r, 0, 1)
	requireRows(t, replayOf(t, runAt(0, 0.01, 0.02, 0.03, 0.04), 2), 0, 2, 4, 4)
}

func TestReplayPlaysThroughAResetAndSkipsALongSilence(t *testing.T) {
	requireRows(t, replayOf(t, runAt(0, 1, 0, 1, 3600), 100), 0, 2, 3, 3, 4)
}

func TestReplayRecoversEachGoalsPathFromTheReference(t *testing.T) {
	run := runAt(0, 0.01, 0.02, 0.03)
	for i, x := range []float64{0, 1, 1, 1} {
		run.Frames[i].Flight = &record.Flight{Reference: r3.Vec{X: x}, Goal: r3.Vec{Y: float64(i / 2)}}
	}
	r := replayOf(t, run, 1)
	for i, want := range []int{2, 2, 0, 0} {
		if f, _ := r.Step(); len(f.Flight.Path) != want || run.Frames[i].Flight.Path != nil {
			t.Errorf("frame %d has the path %v, want %d points and the run unchanged", i, f.Flight.Path, want)
		}
	}
}

func TestReplayRefusesNoRowsAndABadSpeed(t *testing.T) {
	for _, err := range []error{Replay(t.Context(), runAt(), 1, Options{}), Replay(t.Context(), runAt(0), math.NaN(), Options{})} {
		if err == nil || errors.Is(err, ErrUnavailable) {
			t.Errorf("got %v, want a refusal", err)
		}
	}
}

func TestWithNoDisplayTheViewerSaysSoAtOnce(t *testing.T) {
	t.Setenv("DISPLAY", "")
	err := Replay(t.Context(), runAt(0), 1, Options{})
	if !errors.Is(err, ErrUnavailable) || !strings.Contains(err.Error(), "no display") && !strings.Contains(err.Error(), "-tags gl") {
		t.Errorf("got %v", err)
	}
}

func TestScreenshotsNeverReplaceOneAnotherAndAFailureIsOnlyReported(t *testing.T) {
	var log strings.Builder
	o, picture := Options{Folder: t.TempDir(), Log: &log}, image.NewGray(image.Rect(0, 0, 1, 1))
	report(o, picture)
	report(o, picture)
	o.Folder = filepath.Join(o.Folder, "absent")
	report(o, picture)
	for _, want := range []string{"clvf-001.png\n", "clvf-002.png\n", "not saved"} {
		if !strings.Contains(log.String(), want) {
			t.Errorf("%q is not in: %s", want, &log)
		}
	}
}
