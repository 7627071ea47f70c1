// Package courtesy lets a solve of low priority step aside for other processes.
//
// Niceness alone limits a solve's share of a core, but Linux takes the core away only at its tick, often 4 ms.
// A controller on the same machine then waits that long, twice its period at 500 Hz.
package courtesy

import (
	"runtime"
	"time"
)

const turn = 200 * time.Microsecond

// A Turn is one goroutine's hold on its core. The zero value never gives way.
type Turn struct {
	yields bool
	began  time.Time
}

// Begin returns a turn that gives way if this process has been made nice.
func Begin() Turn { return Turn{yields: isNice(), began: time.Now()} }

// GiveWay offers the core to whoever waits for it, if the turn is over. Call it between pieces of work.
func (t *Turn) GiveWay() {
	if t.yields && time.Since(t.began) > turn {
		yield()
		t.began = time.Now()
	}
}

// Await returns when done reports true. It spins, since the usual wait is shorter than waking a sleeping thread.
// After a turn it offers its core, for the thread that it waits for may be queued behind it.
func (t *Turn) Await(done func() bool) {
	if done() {
		return
	}
	for began := time.Now(); !done(); t.GiveWay() {
		if time.Since(began) > turn {
			runtime.Gosched()
			yield()
		}
	}
}
