// Package viewer shows a run in an OpenGL window, live or from a file, and lets
// the user steer it with the mouse and the keys.
//
// It needs the build tag gl and an X display. Without either, [Viewer.Run]
// returns [ErrUnavailable] at once, and the caller can run on without it.
package viewer

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"io"
	"runtime"
	"strings"
	"sync"
	"time"

	"clvf/control/plan"
	"clvf/control/record"
	"clvf/sim"
	"clvf/sim/viewer/internal/paint"
	"clvf/sim/viewer/internal/scene"
	"clvf/sim/viewer/internal/window"
	"clvf/solver/table"
)

// ErrUnavailable is wrapped by the error that says why there can be no window.
var ErrUnavailable = window.ErrUnavailable

// Options says what to show beside the run. The zero value works.
type Options struct {
	Table  *table.Table // adds names, bounds and the value function
	Room   *plan.Room
	Title  string    // "" is the system's name
	Folder string    // for screenshots; "" is the working folder
	Log    io.Writer // is told of each screenshot; may be nil
}

// Drawing in software takes its time from the same cores as the control, so it is done less often.
const (
	hardwarePeriod = time.Second / 60
	softwarePeriod = time.Second / 40
)

var windowSize = image.Pt(1280, 720)

// A Viewer is a window on a player. Only one can run at a time in a program.
type Viewer struct {
	player *sim.Player
	replay *replay             // nil for a live run
	shown  func(*paint.Canvas) // lets tests and benchmarks see each picture

	mu      sync.Mutex
	options Options
	changed bool
}

// New returns a viewer of the frames that player makes. The caller runs the player.
func New(player *sim.Player, o Options) *Viewer {
	return &Viewer{player: player, options: o, changed: true}
}

// Run is New(player, o).Run(ctx).
func Run(ctx context.Context, player *sim.Player, o Options) error { return New(player, o).Run(ctx) }

// SetTable changes the table, from any goroutine.
func (v *Viewer) SetTable(t *table.Table) { v.change(func(o *Options) { o.Table = t }) }

// SetRoom changes the room, from any goroutine.
func (v *Viewer) SetRoom(r *plan.Room) { v.change(func(o *Options) { o.Room = r }) }

func (v *Viewer) change(edit func(*Options)) {
	v.mu.Lock()
	defer v.mu.Unlock()
	edit(&v.options)
	v.changed = true
}

// current returns the options, and whether they have changed since the last call.
func (v *Viewer) current() (o Options, changed bool) {
	v.mu.Lock()
	defer v.mu.Unlock()
	changed, v.changed = v.changed, false
	return v.options, changed
}

// Run shows the window until the user closes it or ctx ends, and returns nil for both.
// Any goroutine may call it. The player never waits for the window.
func (v *Viewer) Run(ctx context.Context) error {
	if ctx.Err() != nil {
		return nil
	}
	done := make(chan error)
	go func() {
		// OpenGL belongs to one thread. It is never unlocked, so that it ends here with its low priority.
		runtime.LockOSThread()
		giveWay()
		done <- v.show(ctx)
	}()
	return <-done
}

func (v *Viewer) show(ctx context.Context) error {
	options, _ := v.current()
	setting := v.setting(options)
	w, err := window.Open("clvf: "+setting.Title, windowSize)
	if err != nil {
		return err
	}
	defer w.Close()
	s := scene.New(v.player, setting)
	var canvas paint.Canvas
	var frames []record.Frame
	tick := time.NewTicker(hardwarePeriod)
	if w.Software() {
		tick.Reset(softwarePeriod)
	}
	defer tick.Stop()
	for ; ctx.Err() == nil; <-tick.C {
		if latest, changed := v.current(); changed {
			s.Set(v.setting(latest))
		}
		frames = v.player.Drain(frames[:0])
		for _, f := range frames {
			s.Add(f)
		}
		screenshot, quit := handle(s, w.Events())
		size, scale := w.Size()
		s.Draw(&canvas, size, scale, time.Now())
		w.Draw(&canvas)
		if screenshot {
			s.Tell("%s", report(options, w.Capture()))
		}
		w.Show()
		if v.shown != nil {
			v.shown(&canvas)
		}
		if quit {
			break
		}
	}
	return nil
}

func handle(s *scene.Scene, events []window.Event) (screenshot, quit bool) {
	for _, e := range events {
		order := s.Handle(e)
		screenshot, quit = screenshot || order == scene.Screenshot, quit || order == scene.Quit
	}
	return screenshot, quit
}

// report saves a screenshot, and returns and logs how that went. A failure is no reason to end a flight.
func report(o Options, picture image.Image) string {
	path, err := saveScreenshot(o.Folder, picture)
	message := "Saved " + path
	if err != nil {
		message = "The screenshot was not saved: " + err.Error()
	}
	if o.Log != nil {
		fmt.Fprintln(o.Log, message)
	}
	return message
}

func (v *Viewer) setting(o Options) scene.Setting {
	setting := scene.Setting{Title: o.Title, Table: o.Table, Room: o.Room}
	if v.replay != nil {
		setting.States, setting.Controls = statesOf(v.replay.run), v.replay.run.Controls
		setting.Seek = v.seek
	}
	if o.Table != nil {
		sys := o.Table.System
		setting.States, setting.Controls = sys.States, record.NewRun(sys).Controls
		setting.Title = cmp.Or(o.Title, sys.Name)
	}
	setting.Title = cmp.Or(strings.ReplaceAll(setting.Title, "\x00", ""), "simulator")
	return setting
}
