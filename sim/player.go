package sim

import (
	"context"
	"errors"
	"io"
	"slices"
	"sync"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/record"
)

// Process is a simulation that moves one period at a time: a Loop, a replay, or
// a plant whose controller is elsewhere.
type Process interface {
	// Step returns the present instant, valid until the next call, and moves on
	// by one period. It returns io.EOF when the run is over.
	Step() (record.Frame, error)
	// SetGoal sends a quadrotor to goal. Other systems ignore it.
	SetGoal(goal r3.Vec)
	// Shove adds delta to the state; for a quadrotor, three numbers, in m/s, to the velocity.
	Shove(delta []float64)
	// Reset goes back to the start, and to time zero.
	Reset()
}

const (
	backlog = 4096                   // frames kept for a reader that has fallen behind
	maxLag  = 100 * time.Millisecond // lost time beyond this is given up, not made up in a burst
)

// Player runs a Process against the wall clock. Its methods may be called from
// any goroutine and never wait for the process, so a slow window cannot hold up
// the physics.
type Player struct {
	process Process
	wake    chan struct{}

	mu       sync.Mutex
	interval time.Duration
	paused   bool
	failed   bool // and paused for that reason
	steps    int  // owed while paused
	orders   []func()
	frames   []record.Frame
}

// NewPlayer returns a player that steps p once every interval of wall time.
func NewPlayer(p Process, interval time.Duration) *Player {
	return &Player{process: p, interval: interval, wake: make(chan struct{}, 1)}
}

// Run plays until ctx ends or the process is over, and returns nil for both.
func (p *Player) Run(ctx context.Context) error {
	timer := time.NewTimer(0)
	defer timer.Stop()
	next := time.Now()
	for {
		select {
		case <-ctx.Done():
			return nil
		case <-p.wake:
		case <-timer.C:
		}
		orders, interval, due := p.take(next)
		for _, order := range orders {
			order()
		}
		if !due {
			continue
		}
		frame, err := p.process.Step()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		p.keep(frame.Clone())
		if next = next.Add(interval); time.Since(next) > maxLag {
			next = time.Now().Add(interval)
		}
		timer.Reset(time.Until(next))
	}
}

// RunOn is like Run, but after a failure it calls report and pauses, so that a
// user can look. A reset then plays on.
func (p *Player) RunOn(ctx context.Context, report func(error)) {
	for err := p.Run(ctx); err != nil; err = p.Run(ctx) {
		report(err)
		p.change(func() { p.paused, p.steps, p.failed = true, 0, true })
	}
}

// take hands over the waiting orders and tells whether a step is due.
func (p *Player) take(next time.Time) (orders []func(), interval time.Duration, due bool) {
	p.mu.Lock()
	defer p.mu.Unlock()
	orders, p.orders = p.orders, nil
	due = !time.Now().Before(next) && (!p.paused || p.steps > 0)
	if due && p.steps > 0 {
		p.steps--
	}
	return orders, p.interval, due
}

func (p *Player) keep(frame record.Frame) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(p.frames) == backlog {
		p.frames = slices.Delete(p.frames, 0, backlog/2)
	}
	p.frames = append(p.frames, frame)
}

// Drain appends the frames made since the last call to dst, oldest first. They
// are the caller's to keep. Time goes back at a reset.
func (p *Player) Drain(dst []record.Frame) []record.Frame {
	p.mu.Lock()
	defer p.mu.Unlock()
	dst = append(dst, p.frames...)
	clear(p.frames)
	p.frames = p.frames[:0]
	return dst
}

// Pause stops or resumes time.
func (p *Player) Pause(paused bool) { p.change(func() { p.paused, p.steps = paused, 0 }) }

// Paused tells whether time stands still.
func (p *Player) Paused() bool {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.paused
}

// Step pauses, and moves on by one period.
func (p *Player) Step() { p.change(func() { p.paused, p.steps = true, p.steps+1 }) }

// SetInterval changes the wall time between steps.
func (p *Player) SetInterval(interval time.Duration) { p.change(func() { p.interval = interval }) }

// SetGoal passes the goal to the process before its next step.
func (p *Player) SetGoal(goal r3.Vec) { p.order(func() { p.process.SetGoal(goal) }) }

// Shove passes the shove to the process before its next step.
func (p *Player) Shove(delta []float64) {
	delta = slices.Clone(delta)
	p.order(func() { p.process.Shove(delta) })
}

// Reset resets the process. A paused player then takes one step, to show the start.
func (p *Player) Reset() {
	p.change(func() {
		p.orders = append(p.orders, p.process.Reset)
		if p.paused, p.failed = p.paused && !p.failed, false; p.paused {
			p.steps = 1
		}
	})
}

func (p *Player) order(order func()) { p.change(func() { p.orders = append(p.orders, order) }) }

func (p *Player) change(edit func()) {
	p.mu.Lock()
	edit()
	p.mu.Unlock()
	select {
	case p.wake <- struct{}{}:
	default:
	}
}
