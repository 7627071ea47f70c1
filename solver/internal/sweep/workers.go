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
func (c workerPool) inPhases(ctx context.Context, phases, tasks int, work func(m *lanes.Machine, phase, task int)) error {
	var taken, ended atomic.Int64
	drain := func(m *lanes.Machine) {
		for turn := courtesy.Begin(); ctx.Err() == nil; turn.GiveWay() {
			next := int(taken.Load())
			if next >= phases*tasks {
				return
			}
			// A worker takes no task until it can start on it, so one that loses its core while it waits holds up nobody.
			turn.Await(func() bool { return int(ended.Load()) >= next-next%tasks })
			if !taken.CompareAndSwap(int64(next), int64(next+1)) {
				continue
			}
			work(m, next/tasks, next%tasks)
			ended.Add(1)
		}
	}
	var others sync.WaitGroup
	for _, m := range c[1:min(len(c), max(tasks, 1))] {
		others.Go(func() { drain(m) })
	}
	drain(c[0])
	others.Wait()
	return ctx.Err()
}
