//go:build ros

package main

import (
	"math"
	"slices"
	"sync"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/msgs"
	"clvf/nodes/internal/shell"
)

// How long simulated time waits for the controller: for its answer to a state,
// and for its own timer after a state that was lost.
const (
	answerTimeout = 500 * time.Millisecond
	timerTimeout  = 5 * time.Millisecond
)

// news is the latest of what the controller has said. Its slices are never changed in place.
type news struct {
	command []float64 // empty before the first
	status  msgs.Status
	path    []r3.Vec
}

// inbox carries news from the node's loop to the player's goroutine.
type inbox struct {
	answered chan struct{}

	mu        sync.Mutex
	latest    news
	asked     time.Time // the stamp of the last state
	answering bool      // false once an answer has failed to come, until one does
	resetAt   time.Time // the simulated time before the last reset
}

func newInbox() *inbox {
	return &inbox{answered: make(chan struct{}, 1),
		latest: news{status: msgs.Status{Phase: "no controller", Value: math.Inf(1), Envelope: math.Inf(1)}}}
}

func (b *inbox) hearCommand(stamp msgs.Time, command []float64) {
	b.mu.Lock()
	defer b.mu.Unlock()
	at := shell.TimeOf(stamp)
	if at.After(b.asked.Add(50*time.Millisecond)) && !at.After(b.resetAt) {
		return // it was on its way when time went back
	}
	b.latest.command, b.answering = slices.Clone(command), true
	if stamp == (msgs.Time{}) || at.After(b.asked.Add(-time.Microsecond)) {
		select {
		case b.answered <- struct{}{}:
		default:
		}
	}
}

func (b *inbox) hearStatus(m *msgs.Status) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.latest.status = *m
	b.latest.status.Values, b.latest.status.Controls = nil, slices.Clone(m.Controls)
}

func (b *inbox) hearPath(path []r3.Vec) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.latest.path = path
}

func (b *inbox) read(dst *news) {
	b.mu.Lock()
	defer b.mu.Unlock()
	*dst = b.latest
}

// ask notes the stamp of the state that is about to be sent.
func (b *inbox) ask(stamp time.Time) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.asked = stamp
	select {
	case <-b.answered:
	default:
	}
}

// awaitAnswer keeps simulated time in step with the controller, however slow
// or busy the machine is. One that has fallen silent is not waited for.
func (b *inbox) awaitAnswer(sent bool) {
	b.mu.Lock()
	answering := b.answering
	b.mu.Unlock()
	if !answering {
		return
	}
	timeout := timerTimeout
	if sent {
		timeout = answerTimeout
	}
	select {
	case <-b.answered:
	case <-time.After(timeout):
		b.mu.Lock()
		b.answering = !sent
		b.mu.Unlock()
	}
}

// forget drops the command at a reset.
func (b *inbox) forget() {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.latest.command, b.answering = nil, false
	b.resetAt, b.asked = b.asked, time.Unix(0, 0)
}
