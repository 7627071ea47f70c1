package sim

import (
	"context"
	"errors"
	"io"
	"testing"
	"testing/synctest"
	"time"

	"gonum.org/v1/gonum/spatial/r3"

	"clvf/control/record"
)

// counter is a process whose time is its number of steps, and whose state is its goal and its shoves.
type counter struct {
	steps, last int
	end         error
	state       [2]float64
}

func (c *counter) Step() (record.Frame, error) {
	if c.end != nil && c.steps == c.last {
		return record.Frame{}, c.end
	}
	c.steps++
	return record.Frame{Time: float64(c.steps), State: c.state[:]}, nil
}
func (c *counter) SetGoal(goal r3.Vec)   { c.state[0] = goal.X }
func (c *counter) Shove(delta []float64) { c.state[1] += delta[0] }
func (c *counter) Reset()                { c.steps = 0 }

// after lets time pass on the test's own clock, and returns the frames of that while.
func after(p *Player, d time.Duration) []record.Frame {
	time.Sleep(d)
	synctest.Wait()
	return p.Drain(nil)
}

func TestPlayerKeepsItsPaceAndObeys(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p := NewPlayer(&counter{}, 10*time.Millisecond)
		go p.RunOn(t.Context(), func(err error) { t.Error(err) })
		for _, c := range []struct {
			what string
			act  func()
			want int
			time float64
		}{
			{"running", func() {}, 101, 101},
			{"paused", func() { p.Pause(true) }, 0, 0},
			{"stepped twice", func() { p.Step(); p.Step() }, 2, 103},
			{"reset while paused", p.Reset, 1, 1},
			{"at double speed", func() { p.SetInterval(5 * time.Millisecond); p.Pause(false) }, 201, 202},
		} {
			c.act()
			if frames := after(p, time.Second); len(frames) != c.want || c.want > 0 && frames[c.want-1].Time != c.time {
				t.Errorf("%s, a second gave %d frames; want %d, ending at %g", c.what, len(frames), c.want, c.time)
			}
		}
		p.SetGoal(r3.Vec{X: 3})
		p.Shove([]float64{4})
		if frames := after(p, time.Minute); len(frames) > backlog || frames[0].State[0] != 3 || frames[0].State[1] != 4 {
			t.Errorf("a minute unread left %d frames, starting with %+v", len(frames), frames[0])
		}
	})
}

func TestPlayerEndsWithItsProcess(t *testing.T) {
	for end, want := range map[error]error{io.EOF: nil, ErrCrashed: ErrCrashed} {
		p := NewPlayer(&counter{last: 3, end: end}, 0)
		if err := p.Run(context.Background()); !errors.Is(err, want) || len(p.Drain(nil)) != 3 {
			t.Errorf("after %v it returned %v", end, err)
		}
	}
}

func TestRunOnPausesAtAFailureAndGoesOnAfterAReset(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		p, failures := NewPlayer(&counter{last: 3, end: ErrCrashed}, time.Millisecond), make(chan error, 10)
		go p.RunOn(t.Context(), func(err error) { failures <- err })
		if frames := after(p, time.Second); len(frames) != 3 || len(failures) != 1 || !p.Paused() {
			t.Errorf("%d frames and %d failures", len(frames), len(failures))
		}
		p.Reset()
		if frames := after(p, time.Second); len(frames) != 3 || len(failures) != 2 {
			t.Errorf("after the reset, %d frames and %d failures", len(frames), len(failures))
		}
	})
}
