package viewer

import (
	"context"
	"errors"
	"math"
	"sort"
	"sync"
	"time"

	"golang.org/x/sync/errgroup"
	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/record"
	"clvf/sim"
	"clvf/sim/internal/field"
	"clvf/solver/system"
)

const replayInterval = 10 * time.Millisecond

// Replay plays a run or a flight log at speed times real time, and holds its last
// frame until the user closes the window or ctx ends. Any table must be of the run's system.
func Replay(ctx context.Context, run *record.Run, speed float64, o Options) error {
	v, err := newReplay(run, speed, o)
	if err != nil {
		return err
	}
	return v.runWithPlayer(ctx)
}

func newReplay(run *record.Run, speed float64, o Options) (*Viewer, error) {
	if len(run.Frames) == 0 {
		return nil, errors.New("the run has no rows to replay")
	}
	if !(speed > 0) || math.IsInf(speed, 0) {
		return nil, errors.New("the speed of a replay must be a positive number")
	}
	r := &replay{run: run, due: schedule(run.Frames), paths: referencePaths(run.Frames), stride: speed * replayInterval.Seconds()}
	v := New(sim.NewPlayer(r, replayInterval), o)
	v.replay = r
	return v, nil
}

func (v *Viewer) runWithPlayer(ctx context.Context) error {
	ctx, stop := context.WithCancel(ctx)
	var group errgroup.Group
	group.Go(func() error { return v.player.Run(ctx) })
	err := v.Run(ctx)
	stop()
	return errors.Join(err, group.Wait())
}

func (v *Viewer) seek(seconds float64) {
	v.replay.seek(seconds)
	if v.player.Paused() {
		v.player.Step()
	}
}

// A replay is a sim.Process that reads its frames from a run, by their times,
// which in a flight log are not evenly spaced.
type replay struct {
	run    *record.Run
	due    []float64  // when each frame is shown, in s from the start
	paths  [][]r3.Vec // for each frame, the reference's whole way to that frame's goal
	stride float64    // s of the run in a step

	mu    sync.Mutex
	clock float64
}

// schedule gives a time that never goes back, though a log's does at a reset, and that skips long silences.
func schedule(frames []record.Frame) []float64 {
	const longestWait = 2 // s
	due := make([]float64, len(frames))
	for i := 1; i < len(frames); i++ {
		due[i] = due[i-1] + min(max(frames[i].Time-frames[i-1].Time, 0), longestWait)
	}
	return due
}

// referencePaths recovers the planned paths, which a file does not keep, from where the reference went.
func referencePaths(frames []record.Frame) [][]r3.Vec {
	const spacing = 0.03 // m
	paths := make([][]r3.Vec, len(frames))
	for first, end := 0, 0; first < len(frames) && frames[first].Flight != nil; first = end {
		path := []r3.Vec{frames[first].Flight.Reference}
		for end = first + 1; end < len(frames) && frames[end].Flight.Goal == frames[first].Flight.Goal; end++ {
			if at := frames[end].Flight.Reference; r3.Norm(r3.Sub(at, path[len(path)-1])) > spacing {
				path = append(path, at)
			}
		}
		for i := first; i < end && len(path) > 1; i++ {
			paths[i] = path
		}
	}
	return paths
}

func (r *replay) Step() (record.Frame, error) {
	clock := r.seek(r.stride) + 1e-6*r.stride
	i := sort.Search(len(r.due), func(i int) bool { return r.due[i] > clock }) - 1
	f := r.run.Frames[i]
	if r.paths[i] != nil && f.Flight.Path == nil {
		f = f.Clone()
		f.Flight.Path = r.paths[i]
	}
	return f, nil
}

// seek moves the clock within the run, and returns where it was.
func (r *replay) seek(seconds float64) (was float64) {
	r.mu.Lock()
	defer r.mu.Unlock()
	was, r.clock = r.clock, min(max(r.clock+seconds, 0), r.due[len(r.due)-1])
	return was
}

func (r *replay) Reset()          { r.seek(math.Inf(-1)) }
func (r *replay) SetGoal(r3.Vec)  {}
func (r *replay) Shove([]float64) {}

// statesOf gives each state of a run a range that holds zero and all its values.
func statesOf(run *record.Run) []system.State {
	states := make([]system.State, len(run.States))
	values := make([]float64, len(run.Frames))
	for i, name := range run.States {
		for k, f := range run.Frames {
			values[k] = f.State[i]
		}
		spread := field.SpreadOf(values)
		lo, hi := min(spread.Min, 0), max(spread.Max, 0)
		margin := 0.15*(hi-lo) + 1e-3
		states[i] = system.State{
			Name:  name,
			Range: system.Interval{Min: lo - margin, Max: hi + margin}, Limits: system.Interval{Min: math.Inf(-1), Max: math.Inf(1)},
		}
	}
	return states
}
