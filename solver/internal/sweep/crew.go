package sweep

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"clvf/solver/internal/lanes"
)

// crew shares batches of nodes among goroutines, each with a machine of its own.
type crew []*lanes.Machine

// newCrew returns a crew that can run the programs. Zero workers means one for each core.
func newCrew(workers int, programs ...*lanes.Program) crew {
	if cores := runtime.GOMAXPROCS(0); workers <= 0 || workers > cores {
		workers = cores
	}
	c := make(crew, workers)
	for i := range c {
		c[i] = lanes.NewMachine(programs...)
	}
	return c
}

// each cuts 0 to count into batches of up to lanes.Width and calls work on each, in no set order.
func (c crew) each(ctx context.Context, count int, work func(m *lanes.Machine, first, end int)) error {
	var next atomic.Int64
	drain := func(m *lanes.Machine) {
		for ctx.Err() == nil {
			end := int(next.Add(lanes.Width))
			if end-lanes.Width >= count {
				return
			}
			work(m, end-lanes.Width, min(end, count))
		}
	}
	var others sync.WaitGroup
	for _, m := range c[1:min(len(c), 1+count/lanes.Width)] {
		others.Go(func() { drain(m) })
	}
	drain(c[0])
	others.Wait()
	return ctx.Err()
}
