package sweep

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"clvf/solver/internal/courtesy"
	"clvf/solver/internal/lanes"
)

// workerPool shares batches of nodes among goroutines, each with a machine of its own.
type workerPool []*lanes.Machine

// newWorkerPool returns a pool that can run the programs. Zero workers means one for each core.
func newWorkerPool(workers int, programs ...*lanes.Program) workerPool {
	if cores := runtime.GOMAXPROCS(0); workers <= 0 || workers > cores {
		workers = cores
	}
	c := make(workerPool, workers)
	for i := range c {
		c[i] = lanes.NewMachine(programs...)
	}
	return c
}

// each cuts 0 to count into batches of up to lanes.Width and calls work on each, in no set order.
func (c workerPool) each(ctx context.Context, count int, work func(m *lanes.Machine, first, end int)) error {
	return c.inPhases(ctx, 1, batches(count), func(m *lanes.Machine, _, batch int) {
		work(m, batch*lanes.Width, min((batch+1)*lanes.Width, count))
	})
}

func batches(count int) int { return (count + lanes.Width - 1) / lanes.Width }

// inPhases calls work on each task of each phase. No task starts before all those of earlier phases have ended.
// Each worker begins a phase at the same task as before, so that what it writes tends to stay in its own core's cache.
func (c workerPool) inPhases(ctx context.Context, phases, tasks int, work func(m *lanes.Machine, phase, task int)) error {
	var ended atomic.Int64
	taken := make([]atomic.Int32, tasks) // in how many phases
	drain := func(worker int) {
		turn := courtesy.Begin()
		for phase := range int32(phases) {
			// A worker holds no task while it waits, so one that loses its core then holds up nobody.
			turn.Await(func() bool { return int(ended.Load()) >= int(phase)*tasks || ctx.Err() != nil })
			for k := 0; k < tasks && ctx.Err() == nil; k++ {
				task := (worker*tasks/len(c) + k) % tasks
				if taken[task].Load() == phase && taken[task].CompareAndSwap(phase, phase+1) {
					work(c[worker], int(phase), task)
					ended.Add(1)
					turn.GiveWay()
				}
			}
		}
	}
	var others sync.WaitGroup
	for worker := 1; worker < min(len(c), tasks); worker++ {
		others.Go(func() { drain(worker) })
	}
	drain(0)
	others.Wait()
	return ctx.Err()
}
